#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_scsi
# qstctl diag and firmware on the simulated SCSI and ATAPI drives.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

# tests_pass MODEL NAMES
tests_pass() {
	make_tape 'abc|'
	names=$2 on_drive --drive "$1" <<-'END'
		mt fsr 1
		holds "[.tests | to_entries[] | select(.value.verdict == \"passed\").key] |
			sort == $names" diag
		gets bc
	END
}

# test_fails MODEL TEST WORDS
test_fails() {
	name=$2 words=$3 on_drive --drive "$1" --set self-test=fail <<-'END'
		fails_with ".tests[\"$name\"] | .verdict == \"failed\" and (.text | test(\"$words\"))" \
			-y diag $name
	END
}

tdc_acceptance_test() {
	make_tape 'ab|'
	on_drive --drive tdc3620 <<-'END'
		fails "yes" qstctl diag self-test-2 </dev/null
		gets ab
		holds '.tests["self-test-2"].verdict == "passed"' -y diag self-test-2
		at 0 0
	END
	equal "$(reported self_tests)" 1
}

ctt_diagnostic() {
	make_tape 'ab|'
	on_drive --drive ctt8000 --set unprimed=hang <<-'END'
		mt fsr 1
		holds '.tests["ata-diagnostic"].verdict == "passed"' diag ata-diagnostic
		gets ab
	END
	equal "$(reported ata_90)" 1
	on_drive --drive ctt8000 --set adapter=scsi <<-'END'
		lacks diag ata-diagnostic
	END
}

# make_firmware BYTES: it names itself as revision 3.14.
make_firmware() {
	{ echo -n 3.14; head -c $(($1 - 4)) /dev/urandom; } >firmware
}

# gzip ends its output with the CRC-32 of its input, and the length.
firmware_crc() {
	gzip <firmware | tail -c 8 | od -An -N4 -tu4 | tr -d ' '
}

downloads() {
	make_firmware $((0x26800))
	make_tape 'ab|'
	on_drive --set revision=1.00 --set settle=300 "$@" <<-'END'
		holds '.dry_run and .old_revision == "1.00"' firmware --dry-run firmware
		holds '.old_revision == "1.00" and .new_revision == "3.14"' -y firmware firmware
		holds '.revision == "3.14"' status
		mt load
		gets ab
	END
	equal "$(reported op_3b)" 1
	equal "$(reported firmware_bytes)" $((0x26800))
	equal "$(reported firmware_crc32)" "$(firmware_crc)"
}

ctt_other_size() {
	make_firmware 4096
	on_drive --drive ctt8000 --set firmware-size=4096 <<-'END'
		fails "157696 bytes, not 4096" qstctl -y firmware firmware
		qstsim --change --fault eject
		holds '.new_revision == "3.14"' -y firmware --any-size firmware
	END
	equal "$(reported op_3b)" 1
}

too_large() {
	make_firmware $((0x26800))
	on_drive --drive "$1" --set max-transfer=128K <<-'END'
		fails "carries 131072" qstctl -y firmware firmware
	END
	equal "$(reported op_3b)" 0
	equal "$(reported op_1b)" 0
}

bad_checksum() {
	make_firmware $((0x26800))
	on_drive --drive "$1" --set revision=1.00 --set firmware-crc=1 <<-'END'
		fails_with '.error.text | test("sense")' -y firmware firmware
		holds '.revision == "1.00"' status
	END
}

no_firmware() {
	make_firmware 4096
	on_drive --drive "$1" <<-'END'
		lacks firmware firmware
	END
	equal "$(reported op_3b)" 0
}

check "ssc: its tests pass, and keep the place" tests_pass ssc '["buffer", "self-test"]'
check "tdc3660: its tests pass, and keep the place" tests_pass tdc3660 '["buffer", "self-test-1"]'
check "tsz05: its tests pass, and keep the place" tests_pass tsz05 '["buffer", "inquiry"]'
check "ssc: a failed self test" test_fails ssc self-test "sense 4/"
check "tdc3640: a failed self test, in the manual's words" test_fails tdc3640 self-test-1 \
	"hardware error: "
check "tdc3640: a wrong bit in the buffer" test_fails tdc3640 buffer "came back wrong"
check "tsz05: a wrong bit in the buffer" test_fails tsz05 buffer "came back wrong"
check "ctt8000: a failed diagnostic" test_fails ctt8000 ata-diagnostic "failed, with code"
check "tdc3620: self test 2 runs only when told to" tdc_acceptance_test
check "ctt8000: the diagnostic needs an ATA adapter" ctt_diagnostic
check "ssc: firmware is downloaded whole, once" downloads --drive ssc
check "ctt8000: firmware is downloaded whole, once" downloads --drive ctt8000
check "ctt8000: likewise with no status register" downloads --drive ctt8000 --set adapter=scsi
check "ctt8000: another size takes an option" ctt_other_size
for model in ssc ctt8000; do
	check "$model: firmware that the adapter cannot carry is not sent" too_large $model
	check "$model: firmware that the drive rejects is a failure" bad_checksum $model
done
for model in tdc3660 tsz05; do
	check "$model: firmware is refused by name" no_firmware $model
done
finish
