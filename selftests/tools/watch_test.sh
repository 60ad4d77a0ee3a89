#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first timeout=300 sanitize=yes
# qstctl watch, and qstctl log while a backup runs.
# shellcheck source=selftests/tools/qstctl.sh
. "$(dirname "$0")/qstctl.sh"

# Virtual time races ahead while a file is first read, so do that now.
for program in qstsim qstctl mt dd grep script stty; do
	"$program" --version >/dev/null
done

# writes_zeros NR-RECORDS
writes_zeros() {
	dd if=/dev/zero of="$TAPE" bs=10k count="$1" status=none
}

# shown PATTERN: watch must come to print it in the file "lines".
shown() {
	soon grep -qE -- "$1" lines
}

# watch_drive ARGUMENT...: start watch, and wait for its first line. Sets $watcher.
watch_drive() {
	qstctl "$@" watch >lines 2>errors &
	watcher=$!
	shown .
}

cause_events() {
	watch_drive --json
	fails 'No space left' writes_zeros 40
	shown early-warning
	qstsim --change --fault write-error=0 bad.tap
	shown cartridge-in
	fails '' writes_zeros 2
	shown '"event": "error"'
}

json_events() {
	on "--capacity 30k" cause_events
	shown failure
	jq -Rn '[inputs | fromjson] | (map(.event) | join(" ")) as $names |
		if ($names | test("^listening early-warning cartridge-out cartridge-in error")) and
		   ($names | endswith("drive-removed failure")) and all(.device == "/dev/nst0") and
		   .[0].state == ["ready"] and .[0].position.file == 0 and
		   .[1].sequence + 1 == .[2].sequence and .[-1].error.errno == "ENODEV" and
		   (.[4] | .cause == "write-error" and (.text | test("Write error")) and .raw > "")
		then empty else halt_error end' lines
}

overflow() {
	watch_drive --json
	kill -STOP "$watcher"
	for _ in {1..70}; do
		mt setdensity 0xfe 2>/dev/null || :
	done
	kill -CONT "$watcher"
	shown '"event": "overflow".*"lost_events": [1-9].*"state": \[ "ready"'
}

# It must end without another event.
reader_exits() {
	timeout 60 qstctl --json watch | head -n 1 >lines
	has lines listening
}

refusals() {
	exits 1 qstctl --json -f missing watch
	equal "$(wc -l <out)" 1
	has out '"event": "failure".*ENOENT'
	chmod a+rw "$TAPE"
	chmod 600 "$CONTROL"
	answers 1 'qstctl0: Permission denied' setpriv --reuid 65534 qstctl watch
}

beside_job() {
	watch_drive
	for _ in {1..15}; do
		mt status >/dev/null
		sleep 0.07
	done
	writes_zeros 60
	qstsim --change --fault eject
	shown '^[0-9:]{8} the cartridge was unloaded'
	kill "$watcher"
	grep -E 'in-use.*; at file 0, block [0-9]+; writing [789].\.. kB/s' lines |
		grep -E 'ring [0-9.]+ kB of 8.4 MB' |
		grep -E 'underruns 0; rewrites [0-9]+ \(9[0-9.]+ per MB\); room at least'
	fails '' grep $'\e' lines
}

on_pipe() {
	on "--drive tdc3660 --timed --set soft-errors=20" with_capacity beside_job
	counted repositions 0
}

with_capacity() {
	qstctl mode capacity=100M
	"$@"
}

# on_terminal COLUMNS ROWS: Ctrl-C ends it. The last whole screen is left in the file "screen".
on_terminal() {
	local status=0 command="stty cols $1 rows $2; exec qstctl watch" text

	: >lines
	{ shown Position; qstsim --change b.tap; sleep 4; printf '\3'; sleep 1; } |
		TERM=vt100 script -qefc "$command" /dev/null >lines || status=$?
	equal "$status" 130
	text=$(<lines)
	text=${text##*$'\e[H'}
	text=${text%$'\e[J'*}
	printf %s "${text//$'\e[K\r'/}" >screen
}

screens() {
	on_terminal 80 24
	has screen "^Drive: +nst0.*State: +ready.Position: +file 0, block 0.Rate: .*Ring: .*"
	has screen "Underruns: .*Rewrites: +0.Room left: [0-9.]+ GB.Events: .*loaded.*unloaded$"
	qstsim --change t.tap
	on_terminal 20 5
	equal "$(wc -lL <screen | xargs)" "4 19"
}

# log_in_backup NR-RECORDS CONDITION
log_in_backup() {
	writes_zeros "$1" &
	sleep 3
	json 0 "$2" log
	qstctl log >text
	wait $!
	json 0 '.counters_are_current and .sampled_bytes_written == .bytes_written' log
	fails '' grep Age: <(qstctl log)
}

# fresh_log MODEL NR-RECORDS REWRITES-PER-MB: every 20th block is rewritten.
fresh_log() {
	on "--drive $1 --timed --set soft-errors=20" log_in_backup "$2" \
		".counters_are_current and .bytes_written < $2 * 10240 and .rewrites.count > 0 and
		 (.rewrites.per_megabyte / $3 | . > 0.7 and . < 1.05) and
		 (.rewrites.count * 1e6 / .sampled_bytes_written - .rewrites.per_megabyte |
		  fabs) < 0.01"
	counted repositions 0
}

after_first_file() {
	writes_zeros 10
	log_in_backup "$@"
}

# READ STATUS is illegal in a transfer, so the counts are those of the first file.
dated_log() {
	on "--drive qic02 --timed --set soft-errors=20" after_first_file 45 \
		'(.counters_are_current | not) and .counters_age_ms > 2000 and
		 .sampled_bytes_written == 102400 and .bytes_written > 102400 and
		 .rewrites.count > 0 and
		 (.rewrites.count * 1e6 / 102400 - .rewrites.per_megabyte | fabs) < 0.01'
	has text 'Age: .* [0-9]+ s ago, at 0 bytes read and 102.4 kB written'
}

[ -e /dev/pts/ptmx ] || mount --mkdir -t devpts devpts /dev/pts
check "--json prints the state, each event as it comes, and the drive's removal" json_events
check "it says how many events were lost, and gives the state again" on "" overflow
check "it ends when its reader does" on "" reader_exits
check "a failure is one line, and the tape node is never used" on "" refusals
check "a pipe gets lines, and the job opens the drive and streams" on_pipe
check "a terminal gets a screen that fits it" on "" screens
check "log asks a TDC during a backup" judged fresh_log tdc3660 60 97.66
check "log asks a generic drive during a backup" judged fresh_log ssc 200 4.88
check "log gives the age of a QIC-02 drive's counts" judged dated_log
finish
