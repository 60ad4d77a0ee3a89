#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl sanitize=yes
# What a drive's owner sends in: qstctl selftest and qstctl report.
# shellcheck source=selftests/tools/qstctl.sh
. "$(dirname "$0")/qstctl.sh"

# verdicts VERDICT STEPS: a condition, that just those steps have it.
verdicts() {
	echo "([.steps | to_entries[] | select(.value.verdict == \"$1\").key] | join(\" \")) == \"$2\""
}

# passes FIRST-STEPS VERIFY
passes() {
	local steps="$1 write read space-files space-blocks seek reopen ${2:+$2 }append"

	[[ $1 == adapter* ]] || steps+=" probe"
	steps+=" stream rewind"
	json 0 "$(verdicts passed "$steps") and .steps.stream.read_bytes_per_second > 0 and
		.report.drives[0].status.position.record == 0" selftest --yes 30k
}

# The image is left with the long file alone: three records, and a filemark or two.
whole_test() {
	on "$1" passes "${@:2}"
	[[ $(qstimg --json list t.tap) =~ \"bytes\":\ *30720, ]]
}

on_every_transport() {
	whole_test "--drive qic02" "adapter diagnostics"
	whole_test "--drive tsz05" diagnostics verify
	whole_test "--drive ctt8000" diagnostics
	whole_test "--set commands=mandatory" diagnostics
	whole_test "--drive tdc3660 --set adapter=euscsi" diagnostics verify
}

# answer TEXT STATUS: type TEXT at a terminal. The result goes to a file.
answer() {
	asks 'destroys everything on the tape in nst0 \(.+\)' "$@" 'qstctl selftest 10k >result'
}

# shellcheck disable=SC2094
refuses() {
	next_block 0
	ends 1 'destroys everything .*; give --yes' selftest <<<yes
	answer 'n\n' 1
	[ ! -s result ]
	ends 1 'another program is using the drive' selftest --yes 3<"$TAPE"
	next_block 1
	qstsim --change --read-only spare.tap
	ends 1 'the tape is write-protected' selftest --yes
	qstsim --change --fault eject
	ends 1 'is empty' selftest --yes
}

refusals() {
	local model

	mkblocks 0-9 mark | tee before.tap spare.tap >t.tap
	for model in qic02 tdc3660; do
		on "--drive $model" refuses
		cmp t.tap before.tap
	done
	on "" answer 'y\n' 0
	equal "$(tail -n 1 result)" "Result: 12 passed, 0 failed, 0 not run."
}

failed_write() {
	json 1 "$(verdicts failed write) and .steps.stream.verdict == \"not-run\" and
		.report.drives[0].status.history[0].cause == \"write-error\"" selftest --yes
	ends 1 "save it with 'qstctl recover'" selftest --yes
	qstctl recover unwritten
	[ -s unwritten ]
}

faults() {
	mkblocks 0-9 mark | tee before.tap >t.tap
	on "--drive qic02 --set stuck-high=12" json 1 \
		"$(verdicts failed adapter) and $(verdicts passed "")" selftest --yes
	cmp t.tap before.tap
	on "--drive tdc3660 --fault write-error=30" failed_write
	on "--capacity 200k" json 1 "$(verdicts failed stream) and
		.steps.stream.error.errno == \"ENOSPC\"" selftest --yes
	on "" spoilt
}

# No simulated drive gives wrong data without an error, as a bad cable can.
spoilt() {
	ASAN_OPTIONS=${ASAN_OPTIONS-}:verify_asan_link_order=0 \
		LD_PRELOAD=$top/build/selftests/tools/preload/corrupt_read.so \
			qstctl selftest --yes >result || true
	grep '^FAILED   read, .* byte 10239 of record 0 of file 0 is 0x' result
	grep -x 'Result: 3 passed, 9 failed, 0 not run.' result
}

reports() {
	next_block 0
	fails '' dd if="$TAPE" of=/dev/null bs=512 count=1
	echo '<6>usb 9-9: SerialNumber: s3cret' >/dev/kmsg
	echo '<6>eth0: s3cret' >/dev/kmsg
	json 0 ".machine.version == \"$(<"$top/VERSION")\" and
		.machine.files[\"/sys/module/qst/parameters/names\"] == \"st\" and
		(.machine.kernel | startswith(\"$(uname -r) \")) and
		(.kernel_log.lines | any(test(\"nst0: .*file 0, block 1\"))) and
		(tostring | test(\"s3cret\") | not) and
		(.drives[0] | .status.history[0].cause == \"bad-block\" and .log.bytes_read > 0 and
		 .mode.settings.density != null and .sysfs.profile == \"$1\" and
		 .host.path[0].driver == \"$2\")" report
	# shellcheck disable=SC2094
	ends 0 'State: +ready, in-use.*mode.Missing: .*another program.*sysfs' report 3<"$TAPE"
	next_block 2
}

report_with_drives() {
	mkblocks 0 bad1 2-9 mark >t.tap
	on "--drive qic02" reports qic02 qst_qic02
	counted command_21 0
	on "--drive tdc3660" reports tdc3600 qst_scsi
}

report_without_drives() {
	json 0 '.drives == [] and .machine.version != null' report
	ends 0 'kernel_log.*Missing: /dev/null is not a tape drive' -f /dev/null report
}

# Step 5 of "First power", and each signal on the pin that the page gives it.
first_power() {
	local wiring

	wiring=$(awk '$4 ~ /^U[0-9]$/ && NF == 7 { sub("RUN", "adapter"); print $3, $1 }' \
		"$top/Documentation/adapter.rst" | sort -n)
	on "--drive qic02" qstctl diag >found
	equal "$(head -n 1 found)" "port: passed"
	equal "$(awk '$1 == "pin" { print $2, $3 }' found)" "$wiring"
	equal "$(awk '$1 == "pin" && $4 == "low" { print $2 }' found | xargs)" "11 13 17"
}

[ -e /dev/pts/ptmx ] || mount --mkdir -t devpts devpts /dev/pts
check "diag shows a good adapter as its page says" first_power
check "selftest passes on QIC-02, SCSI, ATAPI and USB" judged on_every_transport
check "selftest moves no tape without a yes, or one that is not spare" refusals
check "selftest names a bad cable, a write error, a short tape and wrong data" judged faults
check "report has the last error, no private line, and moves no tape" judged report_with_drives
check "report needs no drive" judged report_without_drives
finish
