#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=qic02 debug=no
# Each rule fires, alone, when it is broken, and is silent when it is kept.
# shellcheck source=selftests/sim/qic02.sh
. "$(dirname "$0")/qic02.sh"

slow="--set handshake=slowest"
full="--drive qic02-full"
tested=

breaks_and_keeps() {
	mkblocks 0-3 mark >t.tap
	play "$2" "$3"
	equal "$broke" "$1"
	equal "$exit_status" 3
	grep -q "\"$1\"" report.json

	mkblocks 0-3 mark >t.tap
	play "$2" "$4"
	equal "$broke" ""
	equal "$exit_status" 0
	reports violations 0
}

# rule NAME CASE OPTIONS BREAKING-STEPS KEEPING-STEPS
rule() {
	tested+=" $1"
	check "$1: $2" breaks_and_keeps "$1" "$3" "$4" "$5"
}

rule contention "the bus is held when DIRECTION rises" "" \
	"load=c0 +req ready -req us=100 take=6" \
	"load=c0 +req ready drive=0 -req us=100 take=6"
rule contention "the bus is driven during a read" "" \
	"clear cmd=80 get=9 drive=1" "clear cmd=80 get=9 drive=0"
rule reset-width "25 us in the standard" "" "reset=15 reset=15 reset=15" "reset=25"
rule reset-width "13 us on a Sidewinder" "--drive sidewinder" \
	"reset=5 reset=5 reset=5" "reset=13"
rule request-not-ready "READY still acknowledges the last command" "$slow" \
	"clear load=01 drive=1 +req ready -req +req" \
	"clear load=01 drive=1 +req ready -req us=100 ready +req"
rule request-not-ready "inside a block" "" \
	"clear cmd=40 put=9 +req" "clear cmd=40 write=1 +req"
rule request-not-ready "READY has stuck" "--drive sidewinder" \
	"clear us=3000000 lines load=21 drive=1 +req finish" \
	"clear us=3000000 lines load=c0 drive=1 +req finish take=6"
rule request-release "before READY" "$slow" \
	"clear load=01 drive=1 +req -req" "clear load=01 drive=1 +req ready -req"
rule request-release "READY is stale, for a command" "--set command-slowdown=100" \
	"patient clear load=01 drive=1 +req ready -req" \
	"patient clear load=01 drive=1 +req low ready -req"
rule request-release "READY is stale, for a status byte" "--set command-slowdown=100" \
	"patient cmd=c0 +req us=20 -req" "patient cmd=c0 +req low -req"
rule status-width "20 us" "" \
	"cmd=c0 +req -req ready +req -req ready +req -req" "cmd=c0 +req us=20 -req"
rule online-setup "one access" "" \
	"clear -onl ready load=80 drive=1 +onl+req finish" \
	"clear -onl ready load=80 drive=1 +onl +req finish"
rule online-in-block "writing" "" "clear cmd=40 put=511 -onl" "clear cmd=40 put=512 -onl"
rule online-in-block "reading" "" "clear cmd=80 get=100 -onl" "clear cmd=80 get=512 -onl"
rule online-width "a slow drive" "--set slowdown=10" \
	"patient clear cmd=80 -onl +onl" "patient clear cmd=80 -onl low +onl"
rule command-setup "the bus is released" "" \
	"load=c0 drive=0 +req" "load=c0 drive=1 +req finish"
rule command-setup "late, during a timed read" --timed \
	"clear cmd=80 load=a0 +req us=100" "clear cmd=80 load=a0 +req drive=1 finish"
rule command-hold "the byte changes" "$slow" \
	"load=c0 +req load=01 load=c0 finish" "load=c0 +req ready load=01 finish"
rule xfer-not-ready "no transfer" "" "clear drive=1 +xfr" "clear cmd=40 drive=1 +xfr"
rule xfer-not-ready "between blocks" "" \
	"clear cmd=40 put=512 +xfr" "clear cmd=40 put=512 ready +xfr"
rule xfer-early "writing, ACK is still true" "$slow" \
	"clear cmd=40 drive=1 +xfr ack=1 -xfr +xfr ack=0 ack=1 -xfr +xfr" \
	"clear cmd=40 drive=1 +xfr ack=1 -xfr us=3 +xfr"
rule xfer-early "reading, no byte yet" "$slow" \
	"clear cmd=80 get=1 +xfr" "clear cmd=80 get=1 ack=1 +xfr"
rule xfer-release "writing" "$slow" \
	"clear cmd=40 drive=1 +xfr -xfr" "clear cmd=40 drive=1 +xfr ack=1 -xfr"
rule xfer-release "reading" "$slow" \
	"clear cmd=80 +xfr -xfr ack=0 ack=1 +xfr -xfr" "clear cmd=80 +xfr ack=0 -xfr"
rule data-setup "the bus is released" "" \
	"clear cmd=40 put=9 drive=0 +xfr" "clear cmd=40 put=9 +xfr"
rule data-hold "the byte changes" "$slow" \
	"clear cmd=40 load=01 drive=1 +xfr load=02" "clear cmd=40 load=01 drive=1 +xfr ack=1 load=02"
rule exception-ignored "after power on" "" "cmd=21" "clear cmd=21"
rule unknown-command "an optional one" "" "clear cmd=a3" "clear cmd=27"
rule command-offline "READ" "" "clear -onl cmd=80" "clear -onl cmd=21"
rule command-in-read "READ STATUS" "" "clear cmd=80 read=1 cmd=c0" "clear cmd=80 read=1 cmd=a0"
rule command-in-write "REWIND" "" "clear cmd=40 write=1 cmd=21" "clear cmd=40 write=1 cmd=60 cmd=21"
rule select-mask "two drives" "" "clear cmd=03" "clear cmd=02"
rule select-not-at-bot "after a filemark" "" \
	"clear cmd=a0 clear cmd=02" "clear cmd=a0 clear cmd=01 cmd=21 cmd=02"
rule format-not-at-bot "after a filemark" "$full" \
	"clear cmd=a0 clear cmd=27" "clear cmd=a0 clear cmd=21 cmd=27"
rule partial-count "512 bytes" "$full" "clear cmd=42 cmd=02 cmd=00" "clear cmd=42 cmd=01 cmd=ff"

all_rules_tested() {
	equal "$(tr ' ' '\n' <<<"${tested# }" | sort -u)" \
		"$(sed -n 's/^\t\t"\([a-z-]*\)", ".* },$/\1/p' \
			"$top/tools/qstsim/qic02/violations.c" | sort)"
}
check "no rule is left out" all_rules_tested

blameless() {
	mkblocks 0-3 mark >t.tap
	says "" "clear cmd=80 load=a0 +req us=50000 drive=1 finish status" "8100"
	says "--drive sidewinder" "clear us=3000000 load=21 drive=1 +req finish status" "0088"
	says "--timed --fault write-error=0" \
		"clear cmd=40 write=1 us=2000000 load=60 drive=1 +req finish status" "8488"
}
check "a host that was preempted after seeing READY is not blamed" blameless

finish
