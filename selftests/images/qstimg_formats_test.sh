#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=1200
# The image formats, through list and convert: against bytes written out by hand,
# against real tapes, and against SIMH's and Hercules' own programs.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# listed IMAGE JQ-FILTER
listed() {
	{ qstimg --json list "$1" || [ $? = 4 ]; } | jq -c -r "$2"
}

bytes_by_hand() {
	printf '\3\0\0\0xyz\0\3\0\0\0\0\0\0\0\2\0\0\0ab\2\0\0\0' >hand.tap
	printf '\3\0\0\0xyz\3\0\0\0\0\0\0\0\2\0\0\0ab\2\0\0\0' >hand.e11
	printf '\3\0xyz\0\0\0\2\0ab' >hand.tpc
	printf '\3\0\0\0\240\0xyz\0\0\3\0\100\0\2\0\0\0\240\0ab' >hand.aws
	for from in tap e11 tpc aws; do
		for to in tap e11 tpc aws; do
			cp hand."$from" "misnamed.$to"
			exits 0 qstimg convert --force "misnamed.$to" out."$to"
			cmp out."$to" hand."$to"
		done
	done
}

real_tape() {
	exits 0 qstimg list "$1"
	equal "$(totals)" "$2"
	for format in tap e11 tpc aws het; do
		qstimg convert "$1" new."$format" || equal "$? $(listed "$1" .totals.bad)" "3 1"
		mv new."$format" nameless
		exits 0 qstimg list nameless
		equal "$(totals | cut -d' ' -f1-4,6-)" "$(cut -d' ' -f1-4,6- <<<"$2")"
		equal "$(<err)" ""
	done
}

e11_shows_late() {
	mktape 500x512 m 81 80 >in.tap
	qstimg convert in.tap out.e11
	mv out.e11 out.tap
	equal "$(listed out.tap '[.format, .totals.records]')" '["E11",502]'
	equal "$(listed in.tap .format)" SIMH
}

extras() {
	{
		printf '\376\377\377\377\376\377\377\377\3\0\0\340abc\0\3\0\0\340\5\0\0\160'
		mktape 80 b7 b0 m 80
		printf '\377\377\377\377'
	} >in.tap
	exits 0 qstimg convert in.tap one.e11
	exits 0 qstimg convert one.e11 two.tap
	cmp in.tap two.tap
	equal "$(listed in.tap '[.gaps, .extras, .totals.bad]')" '[1,2,2]'
	for format in tpc aws het; do
		exits 3 qstimg --json convert in.tap out."$format"
		equal "$(jq -c '[.lost[]]' out)" '[1,1,1,1,1]'
		has err 'no longer marked bad'
		qstimg convert --force out."$format" back.tap
		holds back.tap 80 7 @3 m 80
	done
}

huge_records() {
	{
		mktape 65535 65536 131071 m 20000001
		printf '\0\0\20\0'
		head -c 1M /dev/zero
		printf '\0\0\20\0'
	} >in.tap
	for format in e11 aws het; do
		qstimg convert in.tap out."$format"
		qstimg convert --force out."$format" back.tap
		cmp in.tap back.tap
	done
	exits 1 qstimg convert in.tap out.tpc
	has err 'at most 65535 bytes, not 65536'
	equal "$(echo out.tpc*)" 'out.tpc*'
}

cut_anywhere() {
	mktape 4x81 m 2x81 >in.tap
	qstimg convert in.tap whole."$1"
	mktape 4x81 m 81 >less.tap
	qstimg convert less.tap shorter."$1"
	offset=$(stat -c %s shorter."$1")
	for extra in 1 2 3 5 7 40 82; do
		head -c $((offset + extra)) whole."$1" >part
		exits 4 qstimg convert --force part out.tap
		has err "offset $offset: "
		cmp out.tap less.tap
	done
	cat shorter."$1" - <<<'this is junk at the end' >junk
	exits 4 qstimg --json list junk
	equal "$(jq -c '[.damage.offset, .totals.records]' out)" "[$offset,5]"
}

bytes_after_the_end() {
	{ mktape 80; printf '\377\377\377\377more'; } >in.tap
	exits 0 qstimg list in.tap
	has err 'offset 88: end-of-medium marker, but the file has 4 more bytes'
}

spoilt_compression() {
	for _ in 1 2 3; do printf '\0\4\0\0%01024d\0\4\0\0' 0; done >in.tap
	qstimg convert in.tap in.het
	span=$(($(stat -c %s in.het) / 3))
	printf X | dd of=in.het bs=1 seek=$((2 * span - 1)) conv=notrunc
	exits 3 qstimg convert in.het out.tap
	has err "offset $span: a record cannot be decompressed"
	equal "$(listed out.tap '[.totals.records, .totals.bad, .totals.bytes]')" '[3,1,2048]'
}

ambiguous() {
	head -c 8 /dev/zero >zeros.tap
	cp zeros.tap zeros.tpc
	exits 0 qstimg list zeros.tap
	has err 'ambiguous: read as SIMH, but TPC fits too'
	equal "$(listed zeros.tap .totals.marks) $(listed zeros.tpc .totals.marks)" "2 4"
	exits 0 qstimg list --format tpc zeros.tap
	has out '4 filemarks'
	equal "$(<err)" ""
}

not_images() {
	tar cf archive -C "$top" tools
	gzip <archive >packed
	mktape 1000000 | tail -c +9 >noise
	yes | head -c 300001 >repeats || :
	for file in archive packed noise repeats "$top/COPYING" /bin/sh; do
		exits 1 qstimg list "$file"
		has err 'is this a tape image'
	done
}

nothing_is_overwritten() {
	mktape 80 >in.tap
	echo precious >out.aws
	exits 1 qstimg convert in.tap out.aws
	exits 1 qstimg convert --force out.aws out.aws
	exits 1 qstimg convert --force missing out.aws
	mktape 100x10240 >big.tap
	(ulimit -f 100; exits 1 qstimg convert --force big.tap out.aws)
	equal "$(cat out.aws*)" precious
	exits 2 qstimg convert in.tap out.iso
}

mtdump_accepts() {
	mktape 81 m 3x10240 m m >in.tap
	qstimg convert in.tap in.aws
	for pair in tap:-s e11:-e tpc:-c; do
		qstimg convert in.aws "out.${pair%:*}"
		mtdump "${pair#*:}" "out.${pair%:*}" >dump
		equal "$(grep -oE 'length = [0-9]+|end of' dump | xargs)" \
			"length = 81 end of length = 10240 length = 10240 length = 10240 end of end of"
	done
}

hercules_accepts() {
	{ mktape 81 m 65535; printf '\0\100\0\0%016384d\0\100\0\0' 0; mktape m; } >in.tap
	for format in aws het; do
		qstimg convert in.tap out."$format"
		hetmap -f out."$format" >map
		has map 'Files +: 2.Blocks +: 3.Uncompressed bytes +: 82000'
	done
	[ "$(stat -c %s out.het)" -lt 70000 ]

	# Its own compression, in chunks, must read back too. Its bzip2 fails on random data.
	{ printf '\0\100\0\0'; head -c 16k "$top/COPYING"; printf '\0\100\0\0'; mktape m; } >in.tap
	qstimg convert --force in.tap out.het
	for option in -z -b -d; do
		hetupd "$option" -c 4096 out.het theirs"$option"
		qstimg convert --force theirs"$option" back.tap
		cmp in.tap back.tap
	done
}

check "each format's bytes, whatever the file's name" bytes_by_hand
each_real_tape "its counts and hash, in every format" real_tape
check "E11 is told at an odd record far into the file" e11_shows_late
check "gaps, extended classes and bad records are kept, or their loss is told" extras
check "records of up to 20 MB" huge_records
for format in tap e11 tpc aws het; do
	check "$format: a cut or junk loses no whole record, and is named" cut_anywhere $format
done
check "bytes behind the end of the medium are named" bytes_after_the_end
check "damaged compression loses one record" spoilt_compression
check "an ambiguous file is said to be, and --format chooses" ambiguous
check "other files are refused" not_images
check "a conversion that fails changes nothing" nothing_is_overwritten
peer=mtdump check "mtdump reads SIMH, E11 and TPC" mtdump_accepts
peer=hetmap check "hetmap reads AWS and HET, and hetupd's output is read" hercules_accepts
finish
