#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=qic02 debug=no
# Drives that are slower than the standard, or busy for minutes.
# shellcheck source=selftests/sim/qic02.sh
. "$(dirname "$0")/qic02.sh"

# "edge=N" prints how many times N us a step took, and the lines after it.
command_steps() {
	says "--set command-slowdown=1000" "patient load=c0 drive=1 lap +req edge=1000 edge=100000 \
		drive=0 lap -req edge=10000 edge=10000 edge=10000 lap +req edge=1000 \
		lap -req edge=10000 take=5 lap edge=10000" \
		"1[] 5[R] 10[] 2[D] 2[RD] 1[D] 2[RD] 8900000000 4[R]"
}
check "each step of a command and its status is slowed" command_steps

data_steps() {
	mkblocks 0 mark >t.tap
	says "--set slowdown=1000" "patient clear cmd=80 lap +xfr \
		edge=1000 edge=1000 lap -xfr edge=10000 lap reset=25 edge=1000 edge=1000 clear \
		cmd=40 drive=1 lap +xfr edge=1000 edge=10000 lap -xfr edge=1000 reset=25 ready \
		clear lap -onl edge=10000" \
		"1[DA] 2[D] 10[DA] 1[D] 2[E] 1[] 10[A] 3[] 10[]"
}
check "so is each step of a transfer, a reset and the fall of ONLINE" data_steps

single_steps() {
	says "--set command-slowdown=10 --set ready-drop-us=7000 --set ready-low-us=3000 \
		--set ack-release-ns=5000000" "patient clear load=40 drive=1 +req low ready \
		lap -req edge=1000 edge=1000 +xfr ack=1 lap -xfr edge=1000" "7[] 3[R] 5[]"
}
check "a single step can be set" single_steps

round_trip() {
	says "--set slowdown=10" "patient clear cmd=40 write=1 cmd=60 offline cmd=80 get=512 \
		ready lines status" "[ED] 8100"
	holds 0 mark
}
check "a patient host works at a tenth of the speed, where DIRECTION outlasts a read" round_trip

missed_pulses() {
	play "--set command-slowdown=100" "patient cmd=c0 +req us=20 -req us=5000 take=2"
	equal "$said $broke" "0089 request-release"
	play "--set slowdown=100" "patient clear cmd=40 -onl +onl us=50000 reset=25"
	equal "$broke" online-width
	holds
	# The second byte's XFER is over before the first one's ACK.
	play "--set ack-release-ns=100000" "clear cmd=40 drive=1 +xfr ack=1 -xfr +xfr ack=1 -xfr \
		ack=0 put=510 us=1000 lines put=1 us=1000 lines"
	equal "$said $broke" "[] [R] xfer-early"
}
check "a host that runs ahead has its pulse missed" missed_pulses

retensions() {
	says "--set busy-at-start=200" "lap lines ready lap=10000 status reset=25 status" \
		"[] t20 0089 0089"
	says "--set busy-at-start=200" "lap reset=25 status lap=10000" "0081 t0"
	reports resets 1
}
check "a drive is met in a retension, which RESET ends" retensions

abort_rewind() {
	local options="--set abort-rewind=2 --fault write-error=0"
	local steps="clear cmd=40 put=512 lap ready lap=1000 send=c0 lap=1000 take=6 lap=1000"

	says "$options" "$steps" "t0 t2 848800000000 t0"
	says "$options --set quirks=status-after-rewind" "$steps" "t2 t0 848800000000 t0"
	says "$options --set quirks=accepts-in-rewind" "$steps" "t0 t0 848800000000 t2"
}
check "the rewind after an abort delays READ STATUS, EXCEPTION or the status" abort_rewind

first_rewind() {
	says "--set first-rewind=2" "clear lap cmd=40 lap=1000 write=1 cmd=60 cmd=21 cmd=80 \
		lap=1000 reset=25 clear cmd=80 lap=1000 read=1 reset=25 clear cmd=a0 lap=1000" \
		"t2 t0 t2 b0 t2"
}
check "the first motion after a reset rewinds first" first_rewind

marginal() {
	mkblocks 0-4 mark >t.tap
	says "--read-only --set soft-errors=2 --set quirks=marginal-exception" \
		"clear cmd=80 read=9 counters cmd=80 read=9 status cmd=80 read=9 status" \
		"b0-1 9090 0001 0000 b2-3 9090 b4 9100"
}
check "a marginal block raises an exception, and the read goes on" marginal

operand() {
	mkblocks 0-2 mark >t.tap
	says "--drive viper --set operand-exception-at=2" "clear cmd=ad cmd=00 lines cmd=22 lines \
		status cmd=ad cmd=00 cmd=00 cmd=02 cmd=80 read=1" "[R] [E] 0088 b2"
	counted command_22 0
	says "--drive qic02-full --set quirks=operand-exception" \
		"clear cmd=42 cmd=00 cmd=22 lines clear cmd=22" "[E]"
	holds
}
check "an exception before an operand makes a repeated operand a command" operand

bad_settings() {
	local qstsim=(qstsim --drive qic02 --set driver=none)

	fails "slowdown: at most 8000" "${qstsim[@]}" --set slowdown=8001 t.tap -- true
	fails "ready-low-us: at least 1" "${qstsim[@]}" --set ready-low-us=0 t.tap -- true
	fails "give seconds" "${qstsim[@]}" --set first-rewind=1m t.tap -- true
	fails "from 1 to 3" "${qstsim[@]}" --set operand-exception-at=4 t.tap -- true
}
check "a time that is out of range is refused by name" bad_settings

finish
