#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# No block is lost at the limits of 3.6, 3.7 and 3.11 together, with the slowest sampling.
# shellcheck source=selftests/images/flux.sh
. "$(dirname "$0")/flux.sh"
blocks=${QST_FLUX_LIMIT_BLOCKS:-12}

# at_limits SHIFT: the fastest flutter is that of 1 kHz, up to which appendix A allows 7%.
at_limits() {
	local seed=0

	for ips in 30 90; do
		for slow in -4 4; do
			for period in $((ips * 10)) 2000 15000; do
				echo "$ips ips, $slow%, period $period"
				gives "1-$blocks mark" seed=$((++seed)) mhz=5 ips="$ips" slow="$slow" \
					flutter=7 period="$period" width=$((seed % 2))e-1 "$1" \
					"1-$blocks" m$((blocks + 1))
			done
		done
	done
}

# through WORD...
through() {
	gives "1-$blocks mark" mhz=5 slow=-4 width=0 "$@" "1-$blocks" m$((blocks + 1))
}

other_courses() {
	through wander=7 period=500 steps=35
	through wander=7 period=1000 uniform=35
	through jump=7 period=1000 jitter=5
}

# With no other data to learn from, AA's shifted intervals pass for those of other cells.
plain_data() {
	for fill in 00 55 99 aa ff; do
		gives "fill=$fill fill=$fill mark" mhz=5 flutter=7 steps=35 fill=$((16#$fill)) 1-2 m3
	done
}

appended_by_other_drives() {
	gives "1-12 mark" mhz=5 flutter=7 steps=35 1-4 blank,2 steps=0 uniform=35 slow=4 5-8 \
		blank,2 uniform=0 peak=-35 slow=-4 9-12 m13
}

own_encoder() {
	gives "1-$blocks mark" "1-$blocks" m$((blocks + 1))
	mv out.tap in.tap
	for speed in 30 90; do
		for error in -4 4; do
			qstimg encode --force --speed "$speed" --speed-error "$error" --flutter 7 \
				--bit-shift 35 --rate 5MHz --seed "$speed" in.tap capture.sr
			decode 0 capture.sr
			cmp in.tap out.tap
			reports ".captures[0] | (.speed_ips * (100 - $error) / 100 | round), .shift_percent > 15" \
				"$speed"$'\n'true
		done
	done
}

check "peak shift that grows with the gap" at_limits peak=35
check "peak shift that is all or nothing" at_limits steps=35
check "random bit shift" at_limits uniform=35
check "transitions early and late by turns" at_limits skew=35
check "peak shift towards the nearer neighbour" through flutter=7 steps=-35
check "speed that wanders or jumps" other_courses
check "data that repeats one byte" plain_data
check "a tape to which other drives have appended" appended_by_other_drives
check "qstimg's own signal" own_encoder
finish
