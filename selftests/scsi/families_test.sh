#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=last group=families needs=dummy_hcd,usb_f_fs
# The rows of the table of families, each on its simulated model, in virtual time.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

modprobe -a qst_bridge qst_sim_ata usb_f_fs

# are_named 'VENDOR/PRODUCT/PROFILE'...: up to seven drives of these names get these profiles.
are_named() {
	local drive vendor product profile options=() expected=()

	for drive; do
		IFS=/ read -r vendor product profile <<<"$drive"
		options+=(--set "vendor=$vendor" --set "product=$product" "${#expected[@]}.tap")
		expected+=("$profile")
	done
	equal "$(qstsim "${options[@]}" -- sh -c 'cat /sys/class/scsi_tape/nst?/profile' | xargs)" \
		"${expected[*]}"
}

names() {
	are_named 'ARCHIVE/VIPER 60   21116/viper' 'ARCHIVE/VIPER 150  21531/viper' \
		'ARCHIVE/VIPER 2525 25462/viper2525' 'WANGTEK/5099ES SCSI/wangtek5099' \
		'WANGTEK/5125ES SCSI/wangtek5099' 'WANGTEK/5150ES SCSI-36/wangtek5150' \
		'WANGTEK/5525ES SCSI/wangtek5525'
	are_named 'WANGTEK/51000  SCSI/wangtek51000' 'TANDBERG/ TDC 3600/tdc3600-scsi2' \
		'TANDBERG/ TDC 3800/tdc3800' 'TANDBERG/ TDC 4100/tdc4100' 'TANDBERG/ SLR5 4/slr' \
		'TANDBERG/SLR5 4/slr' 'TANDBERG/MLR3/slr'
	are_named 'CONNER/CTT8000-S/travan' 'Seagate/STT8000N/travan' 'HP/T4000s/travan' \
		'SEAGATE/STT20000A/stt8000a' 'HP/COLORADO 8GB/colorado' 'ARCHIVE/Python 25601/dds' \
		'HP/C5683A/dds'
	are_named 'SONY/SDT-9000/dds' 'SONY/SDX-500C/ait' 'EXABYTE/EXB-8200/exb8200' \
		'EXABYTE/EXB-8505HE/exb8500' 'EXABYTE/EXB-8900/mammoth' 'Quantum/DLT4000/dlt' \
		'BNCHMARK/DLT1/dlt'
	are_named 'QUANTUM/SuperDLT1/sdlt' 'KENNEDY/96X2/reel' 'M4 DATA/123107 SCSI/m4' \
		'HPE/Ultrium 8-SCSI/lto' 'IBM/HH LTO Gen 6/lto' 'OnStream/ADR50 Drive/ssc' \
		'NCR H621/0-STD1-01-46C632/ssc'
}

onstream_is_refused() {
	on_drive --drive onstream <<-'END'
		soon logged "not binding an OnStream"
		[ ! -e /dev/nst0 ]
		qstbind qst all
	END
}

# last_block_is_lost PROFILE QSTSIM-OPTION...: close() waits for the filemark, and hears of it.
last_block_is_lost() {
	PROFILE=$1 on_drive --fault write-error=2 --set settle=200 "${@:2}" <<-'END'
		fails "Input/output" put abc
		equal "$(attribute profile)" "$PROFILE"
		logged "write error"
	END
}

# The name suggests ATAPI, but neither the transport nor a mode page does.
name_alone_is_not_atapi() {
	on_drive --set vendor=Seagate --set product=STT20000X <<-'END'
		printf abc | dd of=$TAPE status=none
		mt rewind
		equal "$(dd if=$TAPE status=none)" abc
		equal "$(qstctl quirks atapi | head -n 1)" "atapi = no"
	END
}

# A SCSI host carries no ATAPI, unless the owner says that there is a converter.
converter() {
	on_drive --drive stt8000a --set adapter=scsi --set vendor=ACME --set product=TR4 \
		--fault write-error=2 --set settle=200 <<-'END'
		mt status
		equal "$(qstctl quirks atapi | head -n 1)" "atapi = no"
		qstctl quirks atapi=yes
		fails "Input/output" put abc
	END
}

two_block_sizes() {
	on_drive --drive stt3401a <<-'END'
		mt setblk 1024
		head -c 2048 /dev/urandom >data
		dd if=data of=$TAPE bs=1024
		mt rewind
		mt fsr 1
		dd if=$TAPE bs=1024 | cmp - data 0 1024
		fails "Invalid" mt setblk 2048
	END
}

status_leaves_a_ctt8000_alone() {
	make_tape 'ab|'
	on_drive --drive ctt8000 --set unprimed=hang <<-'END'
		at 0 0
		equal "$(mt tell)" "At block 0."
		qstctl status
	END
	counted op_08 0
}

# The driver is bound anew at the beginning of partition 1, which the capacity log cannot show.
assumed_beginning_is_checked() {
	make_tape 'ab|'
	on_drive --drive ctt8000 --set unprimed=hang <<-'END'
		mt setpartition 1
		mt tell
		address=$(basename "$(readlink /sys/class/scsi_tape/nst0/device)")
		echo $address >/sys/bus/scsi/drivers/qst_scsi/unbind
		echo $address >/sys/bus/scsi/drivers/qst_scsi/bind
		fails "Input/output" put x
		[[ $(mt status) == *partition=1* ]]
		put i
	END
	tape_is 'ab|'
	tape_is 'i|' tape.tap.p1
}

# The commands that come before the first WRITE, from the last READ on, are $1.
write_follows() {
	make_tape 'ab|'
	FIRST=$2 on_drive --drive ctt8000 --set unprimed=hang <<-'END'
		qstctl --json trace --output trace -- bash -ec "$FIRST; put x"
	END
	equal "$(jq -r '[.commands[].cdb[0:2] | select(test("01|08|0a|2b"))] |
		.[:index("0a")] | .[rindex("08"):] | join(" ")' trace)" "$1"
}

never_spaces_back() {
	make_tape 'abcd|ef|'
	on_drive --drive wangtek-es <<-'END'
		qstctl trace --output trace -- bash -ec \
			'mt fsf 1; gets e count=1; mt bsf 1; mt bsr 2; at 0 2; gets c count=1'
		grep -q " 11 0[01] 00 00" trace
		fails "" grep " 11 0. ff" trace
	END
}

viper_spaces_back_if_it_can() {
	make_tape 'abcd|ef|'
	on_drive --drive viper-scsi --set backward=all <<-'END'
		mt fsf 2
		mt bsf 2
		at 0
	END
	counted op_01 0
}

mt02_finds_the_format() {
	make_tape 'ab|c|'
	FIRST=$1 on_drive --drive mt02 --set format=qic11 <<-'END'
		eval "$FIRST"
		logged "the tape has density 0x84"
		qstsim --change blank.tap
		put x
		[[ $(qstctl status) == *"QIC-24 (0x05)"* ]]
	END
}

mt02_keeps_a_chosen_format() {
	make_tape 'ab|'
	on_drive --drive mt02 --set format=qic11 <<-'END'
		qstctl mode density=QIC-24
		fails "Input/output" dd if=$TAPE
		qstsim --change blank.tap
		fails "Input/output" dd if=$TAPE
		put x
		[[ $(qstctl status) == *"QIC-24 (0x05)"* ]]
	END
	tape_is 'x|' blank.tap
}

# Its UNIT ATTENTION is the same for a reset and for a new cartridge.
reset_without_asc() {
	make_tape 'abc|'
	on_drive --drive wangtek-es --fault reset=2 <<-'END'
		fails "Input/output" mt fsf 1
		fails "Input/output" put x
		mt eod
		qstsim --change blank.tap
		put y
		echo 1 >/sys/class/scsi_tape/nst0/strict_position
		qstsim --change --fault reset
		fails "Input/output" put z
	END
	tape_is 'abc|'
	tape_is 'y|' blank.tap
}

selects_fixed_blocks() {
	on_drive --drive wangtek-es --set block=0 <<-'END'
		put ab
	END
	tape_is 'ab|'
}

reel_ends_in_two_filemarks() {
	on_drive --drive "$1" --set reel=reused <<-'END'
		put ab
		mt rewind
		mt eod
		put c
		mt rewind
		gets ab
		gets c
		gets ""
	END
}

# Its buffer holds more than fits after the early warning.
m4_loses_nothing() {
	head -c 1M /dev/urandom >data
	on_drive --drive m4 --timed --capacity 300k <<-'END'
		fails "No space" dd if=data of=$TAPE bs=10k status=none
		written=$(attribute stats/write_byte_cnt)
		mt rewind
		dd if=$TAPE of=back bs=10k status=none
		cmp back <(head -c $written data)
	END
	counted bytes_lost 0
}

exabyte_goes_past_the_end() {
	make_tape 'ab|cd|'
	on_drive --drive exb8200 --set old-data=3 <<-'END'
		mt eod
		mt fsr 1
		gets d
	END
}

exabyte_blames_itself() {
	make_tape 'a!c|'
	on_drive --drive exb8505 <<-'END'
		exec 3<$TAPE
		dd bs=512 count=1 of=/dev/null <&3
		fails "Input/output" dd bs=512 count=1 <&3
		exec 3<&-
		at 0 2
		gets c
		qstctl --json status | grep -q '"cause": *"bad-block"'
	END
}

# density_is_named MODEL NAME CODE
density_is_named() {
	NAME=$2 CODE=$3 on_drive --drive "$1" <<-'END'
		qstctl mode "density=$NAME"
		put a
		[[ $(qstctl status) == *"$NAME ($CODE)"* ]]
	END
}

densities() {
	density_is_named dds DDS-2 0x24
	density_is_named dlt DLT7000C 0x85
	density_is_named lto LTO-4 0x46
	density_is_named hp88780 1600bpi 0x02
}

# capacity_is BYTES QSTSIM-OPTION...
capacity_is() {
	BYTES=$1 on_drive --capacity "$1" "${@:2}" <<-'END'
		[[ $(qstctl --json log) =~ \"capacity_bytes\":\ *$BYTES[,\}[:space:]] ]]
	END
}

capacity_units() {
	capacity_is $((300 << 20)) --drive lto --set 'product=HH LTO Gen 5'
	capacity_is $((300 << 20)) --drive ait
}

lto_may_take_39_minutes() {
	make_tape 'ab|'
	on_drive --drive lto --set slow=08:2340:1 <<-'END'
		gets ab
	END
}

# A thread that has never run is in state D. It adds to the load, and is reported as hung.
idle_thread_sleeps() {
	on_drive --drive lto <<-'END'
		sleep 1
		equal "$(grep -h ' (qst/0) ' /proc/[0-9]*/stat | cut -d ' ' -f 3)" S
	END
}

check "each name gets its family's profile" names
check "an OnStream is not bound" onstream_is_refused
for adapter in ata usb-atapi scsi; do
	check "an STT8000A's lost last block is reported, with adapter=$adapter" \
		last_block_is_lost stt8000a --drive stt8000a --set adapter=$adapter
done
check "so is a Colorado's" last_block_is_lost colorado --drive colorado
for adapter in ata usb-atapi; do
	check "an unknown drive with page 2Ah is ATAPI, with adapter=$adapter" last_block_is_lost \
		atapi --drive ctt8000 --set unprimed=hang --set vendor=ACME --set product=TR4 \
		--set adapter=$adapter
done
check "a name alone makes no drive ATAPI" name_alone_is_not_atapi
check "behind a converter, the owner can say that it is" converter
check "an STT3401A has blocks of 1024 bytes too" two_block_sizes
check "status does not start a CTT8000's tape" status_leaves_a_ctt8000_alone
check "a BOT that only its capacity log has shown is checked" assumed_beginning_is_checked
check "its first WRITE follows a REWIND, not a READ of 0 blocks" write_follows "08 01" true
check "in partition 1, a LOCATE" write_follows "08 2b" "mt setpartition 1"
check "a Wangtek 5150ES is never sent a backward SPACE" never_spaces_back
check "a Viper is, when a program asks" viper_spaces_back_if_it_can
check "an MT-02's format is found by a read" mt02_finds_the_format "gets ab"
check "and by spacing" mt02_finds_the_format "mt fsf 1; gets c"
check "and by eod" mt02_finds_the_format "mt eod; at 2"
check "but not against the user's choice, or on a blank tape" mt02_keeps_a_chosen_format
check "a reset with no ASC is not taken for a new cartridge" reset_without_asc
check "fixed blocks are selected on a drive that has no others" selects_fixed_blocks
check "an HP 88780's data ends at two filemarks" reel_ends_in_two_filemarks hp88780
check "so does an M4's" reel_ends_in_two_filemarks m4
check "an M4 loses nothing at the end of the tape" m4_loses_nothing
check "mt fsr takes an EXB-8200 past the end of the data" exabyte_goes_past_the_end
check "an Exabyte's HARDWARE ERROR in a read is a bad block" exabyte_blames_itself
check "densities have their family's names" densities
check "the capacity log has its family's unit" capacity_units
check "an LTO's slowest read is waited for" lto_may_take_39_minutes
check "the thread of a drive that has not been used does not look hung" idle_thread_sleeps
finish
