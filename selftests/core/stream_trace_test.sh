#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=last group=stream
# The tracepoints and the counters tell the same story.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

tracing=/sys/kernel/tracing
modprobe qst
mountpoint -q "$tracing" || mount -t tracefs tracefs "$tracing"

# traced SCRIPT QSTSIM_OPTION...: leaves the files trace and stats/*.
traced() {
	: >"$tracing/trace"
	echo 1 >"$tracing/events/qst/enable"
	qstsim "${@:2}" a.tap -- sh -ec "$1
		cp -r /sys/class/scsi_tape/\${TAPE##*/}/stats ."
	echo 0 >"$tracing/events/qst/enable"
	cp "$tracing/trace" .
}

# sum PATTERN FIELD: over the lines of the trace that match.
sum() {
	sed -n "/$1/s/.* $2=\([0-9]*\).*/\1/p" trace | awk '{ n += $1 } END { printf "%.0f", n }'
}

commands_and_fill() {
	# shellcheck disable=SC2016
	traced 'dd if=/dev/zero of=$TAPE bs=10k count=30; mt rewind; dd if=$TAPE of=/dev/null bs=10k'
	for kind in read write; do
		equal "$(<"stats/${kind}_byte_cnt")" 307200
		equal "$(sum "qst_command: .* $kind bytes" bytes)" 307200
		equal "$(sum "qst_command: .* $kind bytes" ns)" "$(<"stats/${kind}_ns")"
	done
	equal "$(grep -c 'qst_ring: .* stopped' trace)" "$(<stats/ring_run_cnt)"
	grep -q 'qst_ring: .* running fill=[1-9][0-9]* limit=8388608' trace
}

underruns() {
	# shellcheck disable=SC2016
	traced 'for n in 1 2 3; do head -c 2k /dev/zero; sleep 3; done >$TAPE; mt status' \
		--drive qic02 --timed --report report
	[ "$(<stats/underrun_cnt)" -ge 2 ]
	equal "$(<stats/underrun_cnt)" "$(jq .repositions report)"
	equal "$(sum qst_underrun count)" "$(<stats/underrun_cnt)"
}

check "commands and the ring's fill" commands_and_fill
check "a drive's underruns" underruns
finish
