#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first timeout=1200
# qstimg on simulated drives under stock st, with and without the kernel's log.
# shellcheck source=selftests/images/drive.sh
. "$(dirname "$0")/drive.sh"

modprobe st
echo 1 >/proc/sys/kernel/dmesg_restrict

without_log() {
	as="setpriv --bounding-set=-syslog,-sys_admin,-sys_rawio"
	"$@"
	[[ ! $(<out.tap.json) =~ "Sense Key" ]]
}

sense_is_kept() {
	images 3 "b0 81 b0 b0 80 m b0 m 80 b0" ""
	only_read
	has out.tap.json '"driver": "st".*Medium Error'
}

check "records of every length, past double filemarks, in one pass" every_length
check "an adapter that carries little" small_adapter
check "bad blocks keep their places and their sense" sense_is_kept
check "tdc3660: bad blocks" images 3 "70x512 b0 512 m b0 m 512" "" --drive tdc3660
check "ctt8000: bad blocks" images 3 "70x512 b0 512 m b0 m 512" "" --drive ctt8000
check "tsz05: bad blocks, with no addresses" images 3 "81 b0 65536 m m 80 b0" "" --drive tsz05
check "no log: addresses tell a bad block from blank tape" \
	without_log images 3 "b0 81 b0 b0 80 m b0 m 80 b0" ""
check "no log, no addresses: what follows tells them apart" \
	without_log images 3 "81 b0 b0 80 m b0 m 80" "" --drive tsz05
check "no log: a reset that st misses does not image the tape twice" \
	without_log images 4 "9x512 m" 5x512 --drive tdc3660 --fault reset=5
check "no log: nor does a lost cartridge make bad blocks" \
	without_log images 4 "9x512 m" 5x512 --drive tsz05 --fault eject=5
check "a drive that fails every read ends the pass" endless_errors
check "a reset ends the pass, and only the same tape resumes it" survives ssc reset
check "no addresses: a block that only spacing passes" only_spacing_passes
check "--mend" mends
check "tdc3620: nothing is read, and nothing replaced" nothing_is_read
check "write and verify" round_trip ssc "m 81 2000001 m m 80"
check "tsz05: write and verify" round_trip tsz05 "81 65535 m 80 m m"
check "tdc3660: write and verify" round_trip tdc3660 "5x512 m 512"
finish
