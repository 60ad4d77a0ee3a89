#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=1200
# list, extract, merge and the command line: all that needs no drive.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# record <DATA: a SIMH record of an even length.
record() {
	local len word

	cat >data
	[ $(($(stat -c %s data) % 2)) = 0 ] || printf '\0' >>data
	len=$(stat -c %s data)
	printf -v word '\\%o\\%o\\%o\\0' $((len & 255)) $((len >> 8 & 255)) $((len >> 16))
	# shellcheck disable=SC2059
	{ printf "$word"; cat data; printf "$word"; }
}

contents() {
	echo hello >$'odd\033name'
	echo hello >VOL1
	{
		tar c odd* | record; mktape m
		tar cz VOL1 | record; mktape m
		tar c VOL1 | head -c 512 | record; mktape m
		for format in bin odc newc; do
			echo VOL1 | cpio -o -H "$format" | record; mktape m
		done
		{ printf '\0\0\0\1%020d\0\0\352\154' 0; head -c 996 /dev/zero; } | record; mktape m
		{ printf '\1\0\0\0%020d\154\352\0\0' 0; head -c 996 /dev/zero; } | record; mktape m
		head -n 20 "$top/COPYING" | record; mktape m
		printf 'Hello, world' | dd conv=ebcdic | record; mktape m 512
	} >in.tap
	exits 0 qstimg --json list in.tap
	equal "$(jq -r '[.files[].content] | join(" ")' out)" \
		"tar tar tar cpio cpio cpio dump dump text ebcdic-text data"
	equal "$(jq -c '.files[1] | [.compression, .first_member]' out)" '["gzip","VOL1"]'
	exits 0 qstimg list in.tap
	has out 'tar: odd\\x1bname'
}

labels() {
	{
		printf '%-80s' VOL1TAPE01 | record
		printf '%-80s' 'HDR1PAYROLL.DAT      TAPE01' | record
		mktape m m
		printf '%-80s' "EOF1SYS1.\$A#@        MVS001" | dd conv=ebcdic | record
	} >in.tap
	exits 0 qstimg --json list in.tap
	equal "$(jq -r '.files[] | .file, .marks_before, (.labels[] | .code, .name)' out | xargs)" \
		"0 0 ASCII TAPE01 ASCII PAYROLL.DAT 2 2 EBCDIC SYS1.\$A#@"
}

extraction() {
	{ mktape m; record <<<one; record <<<two; mktape m m; record <<<three; } >in.tap
	exits 0 qstimg --json extract in.tap dir
	equal "$(echo dir/*.bin)" "dir/file0001.bin dir/file0003.bin"
	equal "$(<dir/file0001.bin)" $'one\ntwo'
	equal "$(jq -r '.files[] | .sha256 + "  dir/" + .name' out)" "$(sha256sum dir/*.bin)"

	echo precious >other
	ln -sf ../other dir/file0003.bin
	exits 1 qstimg extract in.tap dir
	exits 0 qstimg extract --force in.tap dir
	equal "$(cat other dir/file0003.bin)" $'precious\nthree'
}

extracting_bad_records() {
	mktape 512 b0 b100 512 >in.tap
	exits 3 qstimg extract in.tap plain
	has err 'block 1, at byte 512, is bad'
	exits 3 qstimg extract --fill 512 in.tap filled
	equal "$(stat -c %s plain/*.bin filled/*.bin | xargs)" "1124 1636"
}

merging() {
	mktape 80 b0 80 b5 b0 2x81 >a.tap
	mktape b0 80 80 b9 m 2x81 m 90 >b.tap
	exits 3 qstimg --json merge a.tap b.tap out.tap
	holds out.tap 3x80 b9 m 2x81 m 90
	equal "$(jq -c '[.mended, .conflict_count, .totals.bad]' out)" '[3,0,1]'
	mktape 4x80 >c.tap
	exits 0 qstimg merge out.tap c.tap all.tap
	holds all.tap 4x80 m 2x81 m 90
	exits 1 qstimg merge --force a.tap b.tap a.tap
}

conflicts() {
	mktape 80 s1 80 s0 80 m 80 >a.tap
	mktape 3x80 m 80 | tee b.tap >c.tap
	exits 3 qstimg merge a.tap b.tap first.tap
	has err 'conflict at file 0, block 1: b.tap has a different record; kept that of a.tap'
	cmp first.tap a.tap
	exits 3 qstimg merge a.tap b.tap c.tap most.tap
	cmp most.tap b.tap
	equal "$(jq -c '.conflicts | map([.record, .other])' most.tap.json)" '[[1,"a.tap"]]'

	mktape 2x80 @3 m b0 >short.tap
	exits 3 qstimg merge short.tap b.tap long.tap
	has err 'short.tap ends the file early'
	cmp long.tap b.tap
}

# manifest IMAGE VERSION STATE FILE BLOCK
manifest() {
	jq -n "{manifest: \"qstimg\", version: $2, state: \"$3\", start: {file: $4, block: $5},
		passes: [{}], errors: [{pass: 0, file: 0, block: 1}]}" >"$1.json"
}

merging_by_manifests() {
	mktape 80 m 80 b0 80 >a.tap
	mktape @3 80 80 m 80 >b.tap
	manifest a.tap 1 stopped 0 0
	manifest b.tap 1 complete 1 1
	exits 0 qstimg merge b.tap a.tap out.tap
	holds out.tap 80 m 3x80 m 80
	equal "$(jq -c '.errors | map([.pass, .file, .block])' out.tap.json)" '[[0,1,2],[1,0,1]]'

	manifest b.tap 1 stopped 1 1
	exits 4 qstimg merge --force a.tap b.tap out.tap
	manifest b.tap 1 complete 5 0
	exits 1 qstimg merge a.tap b.tap gap.tap
	manifest b.tap 2 complete 1 1
	exits 1 qstimg merge a.tap b.tap new.tap
	has err 'has version 2'
}

command_line() {
	exits 2 qstimg
	exits 2 qstimg list
	exits 2 qstimg list --resume x
	exits 2 qstimg list --format iso x
	exits 2 qstimg read --retries many x.tap
	exits 2 qstimg read x.aws
	exits 2 qstimg read --resume --force x.tap
	exits 1 qstimg list missing --json
	equal "$(jq -r .error.errno out)" ENOENT
	exits 1 qstimg -f /dev/null read x.tap
	has err 'not a tape drive'
	equal "$(echo x.*)" 'x.*'
	exits 0 qstimg read --help
	has out --resume
}

check "list tells archives, dumps and text" contents
check "list shows ANSI and EBCDIC labels" labels
check "extract makes its own names, and follows no link" extraction
check "extract names bad records, and fills only if asked" extracting_bad_records
check "merge replaces bad records with good ones" merging
check "merge reports conflicts, and keeps step at filemarks" conflicts
check "merge heeds where each pass began and how it ended" merging_by_manifests
check "the command line" command_line
finish
