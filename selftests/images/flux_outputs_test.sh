#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# What decode and encode leave behind when they succeed, and when they do not; and the map.
# shellcheck source=selftests/images/flux.sh
. "$(dirname "$0")/flux.sh"

well_formed() {
	python3 -c 'import sys, xml.dom.minidom as d; d.parse(sys.argv[1])' "$1"
}

manifest() {
	forge 1 2:move,1000,62 m3 4 5:drop,100,900 8 9:drop,2222,8 m10 >capture
	decode 3 --label 'Tape 1' --operator me capture
	reports .bad_ranges '[{"file":1,"block":1,"count":3}]'
	qstimg check out.tap
	cp out.tap.json report.json
	reports '[.label, .operator, .recording, .state, .sources[].name]' \
		'["Tape 1","me","QIC-24","complete","capture"]'
	reports '[.repairs[] | [.file, .block, .record, .address, .method, .risk > 0]]' \
		'[[0,1,1,2,"retiming",true],[1,5,8,9,"retiming",true]]'
	reports '[.errors[] | [.file, .block, .count, .cause]]' '[[1,1,1,"damaged"],[1,2,2,"unseen"]]'
	gives 1 1
	equal "$(jq -c '[.state, .label, .repairs]' out.tap.json)" '["stopped",null,[]]'
}

no_good_block() {
	gives "1 mark" 1 m2
	sha256sum out.tap out.tap.json >sums
	forge 900000-900003:drop,100,900 >capture
	decode 1 --svg plot.svg capture
	reports '.captures[0].damaged_readings' 4
	sha256sum -c sums
	well_formed plot.svg
	grep -q 'within blocks' plot.svg
	fails 'no good block' qstimg decode capture new.tap
	forge 1 m3 >capture
	fails 'AWS cannot mark bad records' qstimg decode capture new.aws
	equal "$(echo new.*)" 'new.*'
}

# peaks SVG: the cells at which the last histogram has bars over 60% of its height.
peaks() {
	sed '1,/all intervals/d' "$1" |
		awk -F"'" '$10 == "#4292c6" && $8 > 108 { printf "%.0f\n", ($2 - 80) / 132 }' |
		uniq | xargs
}

histogram_without_blocks() {
	for width in 0 0.3; do
		forge mhz=24 width="$width" 1-3 >'<capture>'
		decode 1 --speed 30 --svg plot.svg '<capture>'
		well_formed plot.svg
		grep -q 'most common interval, 1.11 ' plot.svg
		equal "$(peaks plot.svg)" "1 2 3"
	done
	grep -q 'between rising edges' plot.svg
	printf 'Time [s],RD\n0,0\n1,0\n' >capture
	decode 1 --svg plot.svg capture
	grep -q 'there is no signal' plot.svg
}

stray_byte() {
	forge file=csv-logic2 mhz=5 1 m2 >whole
	for byte in 00 01; do
		sed "1s/Channel/\\x$byte&/" whole >capture
		fails "stray byte, 0x$byte, at offset 9" qstimg decode capture new.tap
	done
	sed '1s/^/\xff/' whole >capture
	fails 'no column is headed Time' qstimg decode capture new.tap
	equal "$(echo new.*)" 'new.*'
}

wild_addresses() {
	for words in "900000-900003:drop,100,900" 900000 "m3 900000"; do
		# shellcheck disable=SC2086
		forge 1 2 $words m3 >capture
		decode 3 capture
		holds "1-2 mark"
		reports '.warnings[0] | test("doubtful address")' true
	done
	forge 1048575 >capture
	decode 1 capture
	# These are to be believed, but the gaps are not filled.
	forge 1 3 100000 m100001 >capture
	decode 3 capture
	equal "$(forge list out.tap | uniq -c | xargs)" "1 1 1 bad 1 3 99996 bad-empty 1 100000 1 mark"
	forge track=1 2000 >capture
	decode 3 capture
	reports '[.blocks, .good]' '[2000,1]'
}

outputs_are_kept_apart() {
	forge 1 m2 >capture
	cp capture new.tap.json
	ln -s . here
	ln capture link.svg
	for svg in ./out.tap here/out.tap out.tap.json link.svg; do
		decode 1 --svg "$svg" capture
	done
	fails new.tap.json qstimg decode --force new.tap.json new.tap
	equal "$(echo out.* new.*)" 'out.* new.tap.json'
	decode 0 capture
	ln -s out.tap same.bin
	fails same.bin qstimg encode --force out.tap same.bin
	holds "1 mark"
	cmp capture new.tap.json
}

# The limit on the size of a file stops encode with a signal.
interrupted() {
	gives "1-2 mark" 1-2 m3
	mkdir new
	echo old >new/a.sr
	for name in a.sr a.vcd; do
		fails '' bash -c "ulimit -c 0 -f 1; qstimg encode --force --jitter 9 out.tap new/$name"
	done
	equal "$(ls -A new) $(<new/a.sr)" "a.sr old"
}

compressed_input() {
	gives "1-2 mark" 1-2 m3
	qstimg encode out.tap a.bin
	gzip -k out.tap
	qstimg encode out.tap.gz b.bin
	gzip <out.tap | qstimg encode - c.bin
	cmp a.bin b.bin
	cmp a.bin c.bin
}

escaped_names() {
	forge 1 m2 >$'a\e[2J\nb'
	qstimg decode a* out.tap | grep -F 'a\x1b[2J\x0ab: Logic 2'
}

# Of 100,000 records, only the last but one is bad.
map_of_a_large_image() {
	python3 -c 'good = b"\2\0\0\0ab\2\0\0\0"
open("a&b.tap", "wb").write(good * 99998 + b"\0\0\0\x80" * 2 + good + bytes(4))'
	qstimg list --svg map.svg 'a&b.tap'
	well_formed map.svg
	grep -q '100000 records (1 bad), 1 filemark' map.svg
	equal "$(grep -c "height='20.0' fill='#a00018'" map.svg)" 1
	grep -q "<rect x='73[0-9].0' y='637.0' width='[12].0' height='20.0' fill='#a00018'" map.svg
}

check "the manifest has the repairs and the losses" manifest
check "no good block gives no image, but a histogram" no_good_block
check "the histogram of a capture in which no block is found" histogram_without_blocks
check "a stray byte in a heading" stray_byte
check "a wild address makes no huge image" wild_addresses
check "no output replaces an input or another output" outputs_are_kept_apart
check "an interrupted encode leaves nothing" interrupted
check "encode reads compressed images and standard input" compressed_input
check "names are escaped" escaped_names
check "one bad record shows on the map of a large image" map_of_a_large_image
finish
