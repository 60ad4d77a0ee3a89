#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# QIC-120 and QIC-150, as chapter 6 of the TDC 3600's manual describes them.
# shellcheck source=selftests/images/flux.sh
. "$(dirname "$0")/flux.sh"

# is FORMAT CERTAIN
is() {
	reports '[.format, .format_certain]' "[\"$1\",$2]"
}

# Block 4 is rewritten with block 5, and block 8 at once. Block 9 keeps the tape streaming.
qic150() {
	gives "2-6 mark 8-11 mark" qic=150 mhz=5 slow=-2 flutter=6 peak=30 burst,9000 nibble=2 c1 \
		2 3 4:drop,900,200 5 4 5 append 6 m7 append 8:cut,700 8 9 9 9 end track=1 10-11 m12 end
	is QIC-150 true
	reports '[.control_blocks, .rewritten, (.captures[0].speed_ips | round), .warnings]' \
		'[1,4,73,null]'
}

sixteen_rewrites() {
	local words=()

	for byte in {1..16}; do
		words+=("2:flip,$byte" 3)
	done
	gives "1-3 mark" qic=120 width=0 1 "${words[@]}" 2 3 m4
	reports '[.rewritten, .repaired]' '[2,0]'
}

by_track_number() {
	gives "1-3 mark" qic=120 pre=250 1 track=8 2 track=9 3 m4
	is QIC-120 true
	reports '.captures[0].speed_ips | round' 72
	gives "2-3 mark" qic=150 pre=250 track=14 2 track=15 3 m4
	is QIC-150 true
}

by_ambles() {
	gives "1-2 mark" qic=120 1 post=5000 2 post=0 pre=8500 m3
	is QIC-120 true
	gives "1-2 mark" qic=120 pre=250 1-2 post=5500 m3
	is QIC-120 false
	gives "1-2 mark" qic=24 pre=160 1-2 post=5400 m3
	is QIC-24 false
	gives "1-2 mark" qic=120 pre=160 post=5 1-2 m3
	is QIC-120 false
	gives "1-2 mark" qic=24 pre=157 post=5 1-2 m3
	is QIC-24 true
	gives "1-2 mark" qic=24 pre=250 1 pre=3500 2 pre=250 m3
	is QIC-24 true
	# A dropout shortens a preamble, but then that is no clue.
	gives "1-2 mark" qic=120 pre=250 1 ones,60 blank,100 pre=80 2 pre=250 track=9 m3
	is QIC-120 true
}

by_options() {
	gives "1-2 mark" qic=120 pre=250 1-2 m3
	is QIC-24 false
	qstimg decode capture text.tap | grep 'fit another format'
	decode 0 --speed 72 capture
	is QIC-120 true
	decode 0 --speed 90 capture
	is QIC-24 true
	decode 0 --recording QIC-150 --speed 72 capture
	is QIC-150 true
	holds "1-2 mark"
}

lost_control_block() {
	gives "2 mark" qic=150 nibble=2 c1:drop,900,400 2 m3
	is QIC-150 true
	gives "bad 2 mark" qic=120 1:drop,900,400 2 track=9 m3
	is QIC-120 true
	gives "bad 2 mark" qic=150 2 track=9 m3
	is QIC-120 false
	reports '.warnings[0] | test("--recording qic-150")' true
	decode 0 --recording qic-150 capture
	holds "2 mark"
}

# The manual does not say what the control block holds. No byte but a zero is ever dropped.
half_blocks() {
	gives "2 4/256 6/256 8 mark" qic=150 nibble=2 c1 2 nibble=1 c3,4,256 h4 drive=0 c5 h6 c7 8 m9
	forge qic=150 nibble=2 c1 nibble=1 c2,1,0 h3 nibble=7 c4 m5 >capture
	decode 0 capture
	equal "$(jq .totals.bytes out.tap.json)" 512
	reports '.warnings[0] | test("reserved control nibble")' true
}

# ambles CAPTURE: the runs of over 300 transitions, one in every cell.
ambles() {
	awk -F, '$2 == 1 { if ($1 - last > 1.5 / 900000) { if (n > 300) printf "%d ", n; n = 0 }
		 n++; last = $1 } END { print n }' "$1"
}

own_encoder() {
	gives "1-2 mark 4-5" 1-2 m3 4-5
	mv out.tap in.tap
	for format in QIC-120 QIC-150; do
		qstimg encode --force --recording "$format" --rate 5MHz --flutter 6 \
			--bit-shift 30 in.tap a.bin
		decode 0 a.bin
		cmp in.tap out.tap
		is "$format" true
		reports '.captures[0].speed_ips | round' 72
	done
	reports '[.blocks, .control_blocks]' '[6,1]'

	# Long; normal postamble and elongated preamble; append; elongated postamble.
	qstimg encode --recording qic-150 in.tap a.csv
	read -r long first append last < <(ambles a.csv)
	((long >= 15000 && long <= 30000 && first >= 5505 && first <= 8520))
	((append >= 9500 && append <= 13500 && last >= 5500 && last <= 8500))

	gives "2/100 mark" c1,4,100 2 m3
	mv out.tap in.tap
	fails 'QIC-120 holds only whole blocks' qstimg encode --recording qic-120 in.tap b.bin
	qstimg encode --recording qic-150 in.tap b.bin
	decode 0 b.bin
	cmp in.tap out.tap
}

check "a QIC-150 tape, with all that a TDC 3660 may do" qic150
check "a block that was rewritten 16 times" sixteen_rewrites
check "the format is told by the track numbers" by_track_number
check "or by the preambles and postambles" by_ambles
check "or by the options, if the capture cannot tell" by_options
check "a lost QIC-150 control block is no lost record" lost_control_block
check "blocks of 256 bytes" half_blocks
check "encode" own_encoder
finish
