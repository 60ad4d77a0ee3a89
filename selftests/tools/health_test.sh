#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_drive
# TapeAlert flags, cleaning requests, error counters, missing keys and the medium type.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

alerts_are_kept() {
	make_tape 'a|' other.tap
	on_drive --drive lto --set alert=3,20,47 <<-'END'
		chmod a+r /dev/qstctl0
		setpriv --reuid 65534 qstctl status >out
		has out 'wants-cleaning.*critical: the drive must be cleaned now \(flag 20, clean-now\)'
		holds '[.alerts[] | [.flag, .severity]] == [[3, "warning"], [20, "critical"], [47, null]]
			and .wants_cleaning and .health_is_current' log
		holds '(.alerts | length) == 3 and (.health_is_current | not)' status 3<$TAPE
		qstsim --change other.tap
		holds '.alerts == [] and (.wants_cleaning | not)' status
	END
	equal "$(reported op_01) $(reported op_08) $(reported op_11) $(reported op_2b)" "0 0 0 0"
}

# cleaning MODEL
cleaning() {
	on_drive --drive "$1" --set cleaning=yes <<-'END'
		holds '.wants_cleaning and (.state | index("wants-cleaning")) and .error_count == 0' status
	END
}

error_logs() {
	on_drive --drive dds --set soft-errors=2 <<-'END'
		put abcdef
		holds '(.write_error_log | map({(.name): .count}) | add | .retries == 3 and .bytes == 3072)
			and (.read_error_log | length) == 7 and .sense_counter == null' log
		qstctl status >out
		has out 'Write log:.* 3 +rewrites or rereads'
	END
	on_drive --drive ctt8000 <<-'END'
		holds '.read_error_log[5].name == "retries-odd-tracks" and .write_error_log == null and
			.alerts == null and .medium_type == 182 and .length_feet == 740' status
	END
}

# sense_counter MODEL NAME
sense_counter() {
	on_drive --drive "$1" --set soft-errors=2 <<-END
		put abcdef
		holds '.sense_counter == {name: "$2", count: 3}' log
		qstctl status >out
		has out 'Soft errors: +3 '
	END
}

# A command that fails costs neither the position nor an entry in the history.
failures_are_harmless() {
	make_tape 'abc|'
	on_drive --drive odd <<-'END'
		gets a count=1
		for rule in 4d:4/44/00 4d:3/11/00 4d:2/04/00 4d:5/20/00; do
			qstsim --change --set fail=none --set fail=$rule
			qstctl status >out
			has out 'Position: +file 0, block 1.*Errors: +none'
		done
		gets b count=1
	END
}

# reaches_the_program SENSE: which the drive gives to the LOG SENSE of qstctl status.
reaches_the_program() {
	make_tape 'abc|'
	on_drive --drive odd <<-END
		gets a count=1
		qstsim --change --set fail=4d:$1:once
		holds '(.state | index("$2")) and (.health_is_current | not)' status
		fails "Input/output" put x
	END
	tape_is 'abc|'
}

missing_key() {
	make_tape 'a!b|'
	on_drive --drive odd --set bad-sense=7/74/01 --set bad-read=stops <<-'END'
		qstimg read copy.tap >out 2>&1 || equal $? 3
		has out 'encryption key is missing'
		qstsim --change --set fail=0a:7/74/07
		fails "encryption key is missing" qstimg write --yes --allow-bad copy.tap
		holds '(.history[0].text | test("encryption key is missing.*7/74/07")) and
			(.state | index("write-protected") | not)' status
		logged 'encryption key is missing or wrong, sense 7/74/01'
		logged 'encryption key is missing or wrong, sense 7/74/07'
		equal "$(dmesg | grep -c write-protected)" 0
	END
}

medium_types() {
	on_drive --drive tdc3660 <<-'END'
		holds '.medium_type == 0 and .length_feet == 600' status
		qstsim --change --fault eject
		holds '.medium_type == null and .length_feet == null' status
	END
	equal "$(reported op_4d)" 0
	on_drive --drive tsz05 <<-'END'
		holds '.medium_type == 0 and .medium_type_name == null and .alerts == null' status
	END
}

check "TapeAlert flags are kept until the cartridge is changed" alerts_are_kept
check "lto: 0/82/82 asks for cleaning" cleaning lto
check "dds: 0/00/17 asks for cleaning" cleaning dds
check "exb8505: sense byte 21 asks for cleaning" cleaning exb8505
check "the error log pages are shown in full" error_logs
check "viper-scsi: the count in sense bytes 12 and 13" sense_counter viper-scsi retries
check "exb8200: the count in sense bytes 16 to 18" sense_counter exb8200 data-errors
check "mt02: the count in sense bytes 9 and 10" sense_counter mt02 retries
check "a drive that fails the questions is none the worse" failures_are_harmless
check "a reset is not taken from the program" reaches_the_program 6/29/00 position-lost
check "nor is a deferred error" reaches_the_program 3/0c/00+deferred write-failed
check "a missing key is called that" missing_key
check "the medium type and the cartridge's length" medium_types
finish
