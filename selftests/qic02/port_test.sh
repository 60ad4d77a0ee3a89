#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first
# qstctl diag on a faulty adapter: the right pins are named, and no others.
# shellcheck source=selftests/lib/control.sh
. "$(dirname "$0")/../lib/control.sh"

# diagnose SETTING: qstctl's findings go to the file "found".
diagnose() {
	exits "${2-1}" qstsim --drive qic02 --set "$1" t.tap -- qstctl diag port
	mv out found
}

# named FAULT PINS
named() {
	local pin fault pins=

	cat found
	while read -r _ pin _ _ fault; do
		[[ $pin =~ ^[0-9]+$ && $fault ]] || continue
		equal "pin $pin is $fault" "pin $pin is $1"
		pins+=${pins:+,}$pin
	done <found
	equal "$pins" "$2"
}

# exact FAULT PINS...
exact() {
	local fault=$1 pins
	shift

	for pins; do
		diagnose "$fault=$pins"
		named "$fault" "$pins"
	done
}

# suspected SETTING PINS ...
suspected() {
	while [ $# -gt 0 ]; do
		diagnose "$1"
		named suspect "$2"
		shift 2
	done
}

# A drive that hides its beginning seems to stand away from it, until a rewind fails.
hidden_beginning() {
	# shellcheck disable=SC2016
	fails "" qstsim --drive qic02 --set "crossed=$1" t.tap -- \
		sh -c 'mt rewind; qstctl diag port >found'
	named crossed "$1"
}

nothing_there() {
	diagnose cable=no-drive
	grep 'does not answer a reset' found
	fails 'did not attach' qstsim --drive qic02 --set cable=no-adapter t.tap -- true
	logged 'pin 13 is high'
}

# The guest's clock is virtual, so these times are the simulator's setting.
speeds() {
	diagnose access-ns=1000 0
	grep '30 ips will stream; 90 ips will stream\.' found
	diagnose access-ns=1800 0
	grep '90 ips will stream if the drive answers quickly' found
	diagnose access-ns=4000 0
	grep -E 'takes 40[0-9]{2} ns: 30 ips will stream; 90 ips will not' found
	diagnose access-ns=8000 0
	grep '30 ips will not stream' found
	exits 0 qstsim --drive qic02 --set access-ns=1000 --set read-ns=4000 t.tap -- qstctl diag port
	has out 'takes 10[0-9]{2} ns, and a read 40[0-9]{2} ns.*90 ips will not stream'
}

check "lines stuck low" exact stuck-low 2 5 9 10 11 12 15
check "lines stuck high" exact stuck-high 3 4 6 7 8 12 15 16
check "crossed control lines" exact crossed 1,14 1,16 14,16 14,17 16,17
check "crossed status lines" exact crossed 10,11 10,12 10,15 11,12 11,15 12,15 13,15
check "crossed data lines" exact crossed 2,3 2,7
check "crossed data lines that hide the beginning" hidden_beginning 5,6
check "faults that look alike" suspected stuck-low=14 14 stuck-high=14 14,16 \
	stuck-low=16 14,16 stuck-high=11 11,14 crossed=2,9 2,3,4,5,6,7,8,9
check "no drive, and no adapter" nothing_there
if [ "${QST_KERNEL-}" = debug ]; then
	skip "the verdict on a port's speed" "KASAN makes each access slower"
else
	check "the verdict on a port's speed" speeds
fi
finish
