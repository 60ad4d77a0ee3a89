#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_scsi
# qstctl list, status, log and mode on the simulated SCSI and ATAPI drives.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

# status_and_log MODEL PROFILE VENDOR WORDS COUNTERS
status_and_log() {
	make_tape 'ab!c||'
	profile=$2 vendor=$3 words=$4 counters=$5 on_drive --drive "$1" --set soft-errors=2 <<-'END'
		holds ".drives[0] | .profile == \"$profile\" and (.vendor | test(\"$vendor\"))" list
		[ $profile != tsz05 ] || qstctl mode report-recovered=on
		fails "Input/output" dd if=$TAPE of=got bs=512
		holds "(.state | index(\"ready\")) and (.history[0] | .cause == \"bad-block\" and
			.place.block == 2 and (.text | test(\"$words\")) and
			(.raw | test(\"^f[01] 00 03\")))" status
		holds ".bytes_read == 1024 and .uncorrected.count == 1 and $counters" log
	END
}

list_without_tape_node() {
	on_drive --drive ssc <<-'END'
		mv $TAPE $TAPE.away
		holds '.drives[0] | .driver == "qst" and .profile == "ssc" and .control' list
		fails "$TAPE is missing" qstctl unload
		mv $TAPE.away $TAPE
	END
}

tdc_counts_both_ways() {
	on_drive --drive tdc3640 --set soft-errors=10 <<-'END'
		dd if=/dev/zero of=$TAPE bs=512 count=100
		mt rewind
		dd if=$TAPE of=got bs=512
		holds '.rewrites.count == 10 and .rereads.count == 10 and
			.rewrites.per_megabyte > 190' log
		mt offline
		qstsim --change other.tap
		holds '.rewrites.count == 0 and .rereads.count == 0' log
	END
}

ctt_counts_each_cartridge() {
	make_tape 'abcd|'
	on_drive --drive ctt8000 --set soft-errors=1 <<-'END'
		gets abcd
		holds '.rereads.count + .corrected.count > 0 and .rewrites.count == null' log
		qstsim --change other.tap
		holds '.rereads.count + .corrected.count == 0' log
	END
}

tdc_settings() {
	on_drive --drive tdc3660 <<-'END'
		holds '.settings | .["buffer-size"].value == 120 and .compression == null' mode
		qstctl mode write-threshold=100 forced-streaming=0x123 power-up-delay=2s \
			density=qic120
		qstctl mode --save load-function=retension
		holds '.raw == "00 64 02 78 01 23 08 08 00 04 01 14"' mode --page 0
		fails "would hang" qstctl mode bus-threshold=80
		fails "0 to 15" qstctl mode sense-threshold=96
		fails "steps of 100" qstctl mode power-up-delay=150
		fails "3620 writes QIC-24" qstctl mode density=QIC-24
		fails "no usable sense" qstctl -y mode --page 0 00 64 02 78 01 23 08 08 60 04 01 14
		holds '.raw == "00 64 02 78 01 23 08 08 00 04 01 14"' mode --page 0
		lacks mode --page 0x10
		dd if=/dev/zero of=$TAPE bs=64k count=2
	END
	equal "$(reported eeprom_writes)" 1
}

# In the order in which they were last set, these would not fit the default buffer.
tdc_settings_return_together() {
	on_drive --drive tdc3620 <<-'END'
		qstctl mode bus-threshold=1
		qstctl mode buffer-size=8
		qstctl mode bus-threshold=2
		sg_reset --device --no-escalate $TAPE
		mt rewind
		holds '.raw | startswith("00 02 02 08 00 00 02")' mode --page 0
	END
}

# outlasts_reset MODEL SETTING VALUE NUMBER
outlasts_reset() {
	name=$2 value=$3 number=$4 on_drive --drive "$1" <<-'END'
		qstctl mode $name=$value
		qstsim --change --fault reset
		mt rewind
		holds ".settings[\"$name\"].value == $number" mode $name
	END
}

tsz_settings() {
	make_tape 'abcd|e||'
	on_drive --drive tsz05 --capacity 1K <<-'END'
		holds '.settings.speed.value == 100' mode
		holds '.settings.speed.value == 25' mode speed=25ips
		mt setblk 512
		holds '.settings.speed.value == 25' mode speed
		fails "25, 100, auto" qstctl mode speed=50
		fails "save" qstctl mode --save speed=auto
		qstctl mode report-early-warning=on
		holds '.raw == "00 01 01"' mode --page 0
		mt eod
		at 2 0
		qstctl -y mode --page 0 00 01 02
		holds '.settings["report-recovered"].value == 1' mode report-recovered
	END
}

ctt_settings() {
	on_drive --drive ctt8000 <<-'END'
		holds '.settings | map_values(.value) | .["transfer-limit"] == 52 and
			.["buffer-size"] == 312 and .["max-speed"] == 600 and .partitions == 2 and
			.["can-correct"] == 1 and .["can-lock"] == 0' mode
		qstctl mode speed=450
		holds '.settings["current-speed"].value == 450' mode current-speed
		fails "only be read|read-only" qstctl mode max-speed=300
		fails "2" qstctl -y mode partitions=1
		qstctl -y mode partitions=2
		holds '.raw == "11 06 00 00 80 03 00 00"' mode --page 0x11
		lacks mode --page 0x11 --values default
	END
	equal "$(reported op_15)" 2
}

ssc_pages() {
	on_drive <<-'END'
		qstctl mode deliver-bad-blocks=on compression=on block-size=10k
		holds '.raw | startswith("01 0a 20")' mode --page 1
		mv out page.json
		fails "one page" qstctl -y mode --page 1 11 06 00 00 00 00 00 00
		qstctl -y mode --page 1 01 0a 04 $(jq -r ".raw[9:]" page.json)
		holds '.settings | .["report-recovered"].value == 1 and
			.["block-size"].value == 10240' mode
		holds '.raw | startswith("01 0a 00")' mode --page 1 --values default
		lacks mode --page 0x22
	END
}

ssc_without_options() {
	on_drive --set commands=mandatory <<-'END'
		holds '.settings["report-recovered"].value == null' mode
		holds '.rewrites.count == null and .remaining_bytes == null' log
		lacks verify
	END
}

check "ssc: list, status and log" status_and_log ssc ssc . "read error" \
	'.remaining_bytes > 0 and .rereads.count > 0'
check "tdc3660: list, status and log" status_and_log tdc3660 tdc3600 TANDBERG "24 rereads" \
	'.rereads.count == 1'
check "tsz05: list, status and log" status_and_log tsz05 tsz05 DEC "sense 3/" \
	'.rereads.count == 1'
check "ctt8000: list, status and log" status_and_log ctt8000 ctt8000 CONNER "read error" \
	'.capacity_bytes > 3e9'
check "list shows a drive whose tape node is not in /dev" list_without_tape_node
check "tdc3640: rewrites and rereads are kept apart, for each cartridge" tdc_counts_both_ways
check "ctt8000: a new cartridge clears the counters" ctt_counts_each_cartridge
check "tdc3660: settings are set, saved, and refused if they would hang it" tdc_settings
check "tdc3620: settings return together after a reset" tdc_settings_return_together
check "ssc: a setting outlasts a reset" outlasts_reset ssc report-recovered on 1
check "tdc3640: a setting outlasts a reset" outlasts_reset tdc3640 forced-streaming 7 7
check "tsz05: a setting outlasts a reset" outlasts_reset tsz05 speed auto 0
check "ctt8000: a setting outlasts a reset" outlasts_reset ctt8000 speed 300 300
check "tsz05: speeds and error reporting" tsz_settings
check "ctt8000: speed, partitions and capabilities" ctt_settings
check "ssc: settings and raw pages" ssc_pages
check "ssc: what a drive lacks is unknown, or refused by name" ssc_without_options
finish
