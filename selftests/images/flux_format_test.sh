#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# All that the standard allows a drive to record, from an encoder that is not qstimg's.
# shellcheck source=selftests/images/flux.sh
. "$(dirname "$0")/flux.sh"

ambles() {
	gives "1-5 mark" ones,30000 blank,500 pre=15000 1 pre=120 post=5 2 pre=300 post=20 3 \
		post=7000 4 pre=7000 5 pre=0 m6 blank,450000 noise,3000
	reports '[.format, .good, .rewritten, .warnings]' '["QIC-24",6,0,null]'
}

underrun() {
	gives "1-4 mark" 1 2 post=3200 2:cut,1500 blank,2 pre=3500 post=0 3 pre=0 4 4 4 4 m5 m5
	reports '[.good, .rewritten, .repaired]' '[5,3,0]'
}

rewrites() {
	gives "1-9 mark" 1 2:flip,9 3 2 3 4:drop,900,300 5:cut,2600 4 5 6:flip,1 6:flip,2 6 \
		7:hiss,4000,1300 8 7:flip,3 8 7 8 9 m10
	reports '[.good, .rewritten, .repaired, .missing]' '[10,7,0,0]'
}

control_blocks() {
	gives "2 4/300 5 mark 9/511 fill=00" c1,1,0 2 c3,4,300 c3,4,300 4 5 c6,3,1 m7 c8,4,511 9 \
		nibble=2 c10,4,7 nibble=1 c11,2,0 fill=0 12
	reports '[.control_blocks, .records, .filemarks]' '[6,5,1]'
	reports '.warnings[0] | test("not a filemark")' true
}

# Some of these look like a preamble, or like a filemark a cell late.
plain_data() {
	local words=() records="" n=0

	for fill in 0 255 17 170 153 34 204 238 68; do
		words+=("fill=$fill" "$((n + 1)):drop,2000,200" $((++n)))
		records+=$(printf 'fill=%02x ' "$fill")
	done
	gives "${records}mark" peak=30 flutter=7 "${words[@]}" m10
}

tracks_in_any_order() {
	forge 1-4 >a
	forge track=1 ips=30 width=0 5-6 8-9 >b
	forge track=1 7-8 >again
	forge track=2 10-11 m12 >c
	decode 0 c again a b
	holds "1-11 mark"
	reports '[.tracks[] | [.track, .good, .rewritten]]' '[[0,4,0],[1,5,0],[2,3,0]]'
	decode 3 c a
	holds "1-4 bad bad bad bad bad 10-11 mark"
	reports .gaps '[{"block":5,"record":4,"count":5,"cause":"unseen"}]'
}

twenty_bits() {
	forge track=5 65535-65537 m65538 >capture
	decode 3 capture
	reports '[.blocks, .good, .gaps[0].count]' '[65538,4,65534]'
}

missing_blocks() {
	gives "bad 2 bad bad 5 bad 7 bad" 1:drop,100,900 2 3:flip,7 5 6:hiss,4900,400 7 8:drop,5000,300
	reports '[.gaps[].cause]' '["damaged","damaged","unseen","damaged","damaged"]'
}

two_recordings() {
	forge 1-2 m3 >a
	forge 1 salt=1 2 m3 >b
	decode 3 a b
	holds "1 bad mark"
	reports '.gaps[0].cause' '"conflicting"'
	decode 0 b a a
	holds "1-2 mark"
	forge qic=11 1-2 >c
	fails 'a is QIC-24 but c is QIC-11' qstimg decode a c new.tap
}

qic11_wraps() {
	gives "1-254 bad bad 257-520 mark" qic=11 pre=120 post=5 1-254 257-511 512:flip,0 513 \
		512-520 m521
	reports .format '"QIC-11"'
}

qic11_passes() {
	forge qic=11 1-99 101-300 >a
	forge qic=11 3-298 >a2
	forge qic=11 301-310 312-330 m331 >b
	forge qic=11 309-313 >b2
	decode 0 a a2 b b2
	holds "1-330 mark"
	reports '[.tracks[].good]' '[300,31]'
}

# Nothing in these blocks tells the second track from a second pass.
qic11_same_data() {
	forge qic=11 fill=0 1-300 >a
	forge qic=11 fill=0 301-400 >b
	decode 0 a b
	reports .records 400
}

qic11_filemarks() {
	gives "1 mark 3 mark 5 mark" qic=11 1 m2 3 a4 5-5 a6
	reports .unverified_filemarks 2
	gives "mark mark" qic=11 m1 m2
}

check "preambles and postambles of every length" ambles
check "an underrun's splice, and forced streaming" underrun
check "rewritten blocks, whole and truncated" rewrites
check "control blocks and partial blocks" control_blocks
check "data that repeats one byte" plain_data
check "tracks and passes in any order" tracks_in_any_order
check "an address has twenty bits" twenty_bits
check "a missing block keeps its place" missing_blocks
check "captures of different recordings" two_recordings
check "QIC-11: the address wraps" qic11_wraps
check "QIC-11: tracks and further passes" qic11_passes
check "QIC-11: tracks that hold the same data" qic11_same_data
check "QIC-11: both filemarks" qic11_filemarks
finish
