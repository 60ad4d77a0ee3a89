#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# No block is lost at the limits of 3.6, 3.7 and 3.11 together, with the slowest sampling.
# shellcheck source=selftests/flux/lib.sh
. "$(dirname "$0")/lib.sh"
blocks=${QST_FLUX_LIMIT_BLOCKS:-20}

# at_limits SHIFT
at_limits() {
	local seed=0

	for ips in 30 90; do
		for slow in -4 4; do
			for period in 2000 15000; do
				echo "$ips ips, $slow%, period $period"
				gives "1-$blocks mark" seed=$((++seed)) mhz=5 ips="$ips" slow="$slow" \
					flutter=7 period="$period" width=$((seed % 2))e-1 "$1" \
					"1-$blocks" m$((blocks + 1))
			done
		done
	done
}

# Appendix A counts what such flutter displaces, 10% of a cell, within the 35%.
fastest_flutter() {
	gives "1-$blocks mark" mhz=5 ips=30 slow=4 flutter=7 period=300 peak=15 uniform=10 \
		"1-$blocks" m$((blocks + 1))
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
check "flutter of 1 kHz at 30 ips" fastest_flutter
check "qstimg's own signal" own_encoder
finish
