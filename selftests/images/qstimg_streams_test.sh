#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# Compressed images, images from a pipe, and files that are not images.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# pack METHOD FILE: to standard output.
pack() {
	if [ "$1" = zip ]; then zip -q - "$2" | cat; else "$1" -1 -c "$2"; fi
}

same_as_plain() {
	mktape 81 m 30x10240 b7 m 80 >in.tap
	pack "$1" in.tap >nameless
	exits 0 qstimg convert nameless file.tap
	cmp in.tap file.tap
	pack "$1" in.tap | exits 0 qstimg convert - pipe.tap
	cmp in.tap pipe.tap
	exits 0 qstimg convert - redirected.tap <nameless
	cmp in.tap redirected.tap
	: >blank.tap
	pack "$1" blank.tap >blank
	exits 0 qstimg convert blank empty.tap
	cmp blank.tap empty.tap
}

# damaged PATTERN: the file "bad" gives an error that matches, and no success.
damaged() {
	local status=0

	qstimg list bad >out 2>err || status=$?
	[ "$status" = 4 ] || equal "$status" 1
	has err "$1"
}

damage_is_told() {
	mktape 30x10240 m >in.tap
	pack "$1" in.tap >whole
	size=$(stat -c %s whole)
	for length in 12 $((size / 2)) $((size - 9)) $((size - 1)); do
		head -c "$length" whole >bad
		damaged "the $1 data is cut off"
	done
	cp whole bad
	printf 'wrong' | dd of=bad bs=1 seek=$((size / 2)) conv=notrunc
	damaged "the $1 data is corrupt"
	[ "$1" != zip ] || return 0

	cat whole whole >twice
	qstimg convert twice twice.tap
	cat in.tap in.tap | cmp - twice.tap
	{ cat whole; head -c 2 whole; } >bad
	damaged "the $1 data is"
	{ cat whole; printf X; tail -c +2 whole; } >bad
	damaged "the $1 data is"
}

checksum_behind_the_end_marker() {
	{ mktape 80; printf '\377\377\377\377'; mktape 200000; } | gzip | head -c -8 >bad
	printf 'not this' >>bad
	damaged 'gzip data is corrupt'
}

every_format() {
	mktape 81 m 700x10240 m 80 >in.tap
	for format in e11 tpc aws; do
		qstimg convert in.tap in."$format"
		# shellcheck disable=SC2002
		cat in."$format" | exits 0 qstimg convert --force - out.tap
		cmp in.tap out.tap
	done
}

endless_pipe_needs_no_room() {
	{ printf '\0\0\20\0'; head -c 1M /dev/zero; printf '\0\0\20\0'; } >piece.tap
	for _ in {1..80}; do cat piece.tap; done |
		(ulimit -f 40000; TMPDIR=$PWD exits 0 qstimg convert - out.het)
}

zip_members() {
	mktape 80 >a.tap
	mktape 81 >b.tap
	echo text >README
	zip -q one.zip README a.tap
	exits 0 qstimg convert one.zip out.tap
	cmp a.tap out.tap
	zip -q two.zip a.tap b.tap
	exits 1 qstimg list two.zip
	has err 'holds 2 images, not one'
	zip -q -P secret locked.zip a.tap
	exits 1 qstimg list locked.zip
	has err 'cannot be decompressed: Passphrase'
}

record_that_starts_like_gzip() {
	mktape 559903 m >in.tap
	exits 0 qstimg convert in.tap out.tap
	cmp in.tap out.tap
}

not_images_are_named() {
	tar cf backup.tap -C "$top" COPYING
	gzip <backup.tap >backup.gz
	# The first block of a dump: type 1, and the magic number 60012 at byte 24.
	{ printf '\1\0\0\0'; head -c 20 /dev/zero; printf '\154\352\0\0'; head -c 996 /dev/zero; } >dump
	for pair in backup.tap:'tar archive' backup.gz:'tar archive' dump:'dump file' .:directory; do
		exits 1 qstimg list "${pair%:*}"
		has err "${pair#*:}.*qstimg create"
	done
	: | exits 1 qstimg list -
	has err 'standard input: .*no data'
}

scsi2pi_end_marker() {
	{ mktape 3x80 m m; printf P2Ss; } >ended.tap
	cp ended.tap fixed.tap
	truncate -s 1M fixed.tap
	exits 0 qstimg --json list fixed.tap
	equal "$(jq -c '[.totals.records, .totals.marks]' out)$(<err)" '[3,2]'
	exits 0 qstimg convert fixed.tap out.tap
	cmp ended.tap out.tap
	mktape 80 | cat ended.tap - >reused.tap
	exits 0 qstimg list reused.tap
	has err 'has 88 more bytes'
	{ printf P2Ss; head -c 64k /dev/zero; } | exits 0 qstimg --json list -
	equal "$(jq -c '[.format, .totals.marks]' out)" '["SIMH",0]'
}

aws_flags_without_meaning() {
	printf '\3\0\0\0\274\177xyz\0\0\3\0\340\1\1\0\0\0\220\0a\1\0\1\0\050\100b' >odd
	printf '\3\0\0\0\240\0xyz\0\0\3\0\100\0\2\0\0\0\240\0ab' >plain.aws
	exits 0 qstimg convert odd out.aws
	cmp plain.aws out.aws
}

for method in gzip bzip2 xz zstd zip; do
	peer=$method check "$method: from a file or a pipe, whatever its name" same_as_plain $method
	peer=$method check "$method: a cut or a wrong byte is never a success" damage_is_told $method
done
check "the checksum is tested even after the tape has ended" checksum_behind_the_end_marker
check "every format is recognised in a pipe" every_format
check "a long pipe needs only a small temporary file" endless_pipe_needs_no_room
peer=zip check "a zip file gives its one image" zip_members
check "a record whose length starts like gzip" record_that_starts_like_gzip
check "an archive, a dump and a directory are named for what they are" not_images_are_named
check "SCSI2Pi's end marker ends the tape" scsi2pi_end_marker
check "AWS flags that Hercules ignores are ignored" aws_flags_without_meaning
finish
