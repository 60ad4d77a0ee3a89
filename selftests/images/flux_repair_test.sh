#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# Repairs are right, are reported, and are not made where the CRC alone would have to vouch.
# shellcheck source=selftests/images/flux.sh
. "$(dirname "$0")/flux.sh"
batch=1000
damaged=${QST_FLUX_DAMAGED:-$batch}

retiming() {
	gives "1-7 mark" jitter=3 1 2:move,1000,62 3:move,70,-58:move,3000,66 4:drop,2222,8 5:add,800 \
		6:drop,1500,5 7 m8:drop,2000,300
	reports '[.repairs[] | select(.method == "retiming" and .risk > 0 and .risk <= 0.01).block]' \
		'[2,3,4,5,6,8]'
	qstimg decode capture text.tap | grep 'block 2: repaired by retiming.* below 1 in [0-9]'
	decode 3 --no-repair capture
	holds "1 bad bad bad bad bad 7 bad"
}

# vote WORD...: no pass has a good block 2, 3 or 4.
vote() {
	forge "$@" seed=1 1 2:drop,500,400 3:hiss,100,300:drop,3000,90 4:drop,4900,300 5 m6 >a
	forge "$@" seed=2 1 2:drop,3000,700 3:hiss,1000,500 4:hiss,2000,60 5 m6 >b
	decode 3 a
	decode 0 a b
	reports '[.repairs[] | [.block, .method, .copies]]' \
		'[[2,"voting",2],[3,"voting",2],[4,"voting",2]]'
}

dropouts() {
	vote "$@"
	holds "1-5 mark"
}

plain_dropouts() {
	vote fill=0 flutter=7 jitter=4
	holds "fill=00 fill=00 fill=00 fill=00 fill=00 mark"
}

majority() {
	gives "1-3 mark" 1 2:flip,5:flip,90 2:flip,200 2:flip,300:flip,301 3 m4
	reports '[.repairs[] | [.block, .copies]]' '[[2,3]]'
}

no_good_block() {
	for pass in 1 2 3; do
		forge "$1" seed="$pass" "1-12:drop,${pass}000,200" >"$pass"
	done
	decode 0 1 2 3
	holds "1-12"
}

heavy_jitter() {
	for pass in 1 2 3; do
		forge seed="$pass" 1 jitter=15 2-6 >"$pass"
	done
	decode 3 1
	decode 0 1 2 3
	holds "1-6"
}

# Some filling of five lost bytes satisfies any CRC.
no_invention() {
	gives "1 bad 3 mark" 1 2:drop,1000,50 3 m4
}

# damage_batch SEED COUNT: add a line of figures to the file "batches".
damage_batch() {
	forge seed="$1" width=0 jitter=4 flutter=3 1 "2-$(($2 + 1)):any" m$(($2 + 2)) >capture
	decode 3 capture
	reports .blocks $(($2 + 2))
	forge list out.tap | awk '$1 != NR && $1 != "bad" && $1 != "mark" { print NR }' | sort >wrong
	jq '.repairs[].block' report.json | sort >repaired
	equal "$(comm -23 wrong repaired)" ""
	jq -c --argjson wrong "$(wc -l <wrong)" \
		'{good: (.good - 2), repaired, missing, $wrong, bound: ([.repairs[].risk] | add)}' \
		report.json >>batches
}

never_wrong_unnoted() {
	for ((n = 0; n < damaged; n += batch)); do
		damage_batch $((n + 1)) "$batch"
	done
	jq -sc 'map(to_entries[]) | group_by(.key) | map({(.[0].key): map(.value) | add}) | add' \
		batches >report.json
	echo "# $(<report.json)" >&3
	reports ".wrong < .bound + 1 and .repaired > $damaged / 5" true
}

exec 3>&1
check "retiming one copy" retiming
check "voting across dropouts and noise" dropouts jitter=4
check "the same with flutter, which makes a dropout's length unsure" dropouts flutter=7 period=1500 peak=20
check "the same in QIC-11" dropouts qic=11 flutter=4
check "the same in blocks of zeros" plain_dropouts
check "a majority of three rewrites" majority
check "passes without one good block" no_good_block qic=24
check "the same in QIC-11" no_good_block qic=11
check "passes that jitter has spoilt" heavy_jitter
check "lost bytes are not invented" no_invention
check "of $damaged damaged blocks, none is wrong without a note" never_wrong_unnoted
finish
