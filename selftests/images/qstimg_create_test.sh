#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# qstimg create, and the manifests of create and convert.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# fill BYTES FILE...
fill() {
	for file in "${@:2}"; do head -c "$1" /dev/urandom >"$file"; done
}

# in_manifest IMAGE JQ-FILTER
in_manifest() {
	jq -c -r "$2" "$1.json"
}

names() {
	in_manifest "$1" '[.sources[].name | sub(".*/"; "")] | join(" ")'
}

bytes_by_hand() {
	printf abcde >one
	printf xy | exits 0 qstimg create --block-size 3 out.tap one -
	printf '\3\0\0\0abc\0\3\0\0\0\2\0\0\0de\2\0\0\0\0\0\0\0\2\0\0\0xy\2\0\0\0\0\0\0\0' | cmp - out.tap
	equal "$(in_manifest out.tap .image.sha256)  out.tap" "$(sha256sum out.tap)"
}

natural_order() {
	mkdir a b c
	fill 512 a/{1,02,3,4,5,6,7,8,9,10,README.md,MD5SUMS,label.jpg,notes.txt,.hidden}
	fill 512 b/{01-boot,02-about.txt,04-usr.tar} c/{a.txt,file2,z}
	exits 0 qstimg --json create a.tap a/
	equal "$(names a.tap)" "1 02 3 4 5 6 7 8 9 10"
	equal "$(jq '.left_out | length' out)" 5
	has err 'a/label.jpg is left out'
	exits 0 qstimg create b.tap b c
	equal "$(names b.tap)" "01-boot 02-about.txt 04-usr.tar a.txt file2 z"
	has err 'jump from 02-about.txt to 04-usr.tar'
	mkdir c/more
	exits 3 qstimg create c.tap c
	has err 'c/more is left out'
	exits 1 qstimg create d.tap c/more
}

block_sizes() {
	local sizes='[.sources[].block_size]'

	mkdir d
	fill 2048 a d/{1,2,3}
	qstimg create 1.tap a --block-size 1k d --block-size 80 a
	equal "$(in_manifest 1.tap "$sizes")" '[512,1024,1024,1024,80]'
	equal "$(in_manifest 1.tap '[.files[].records]')" '[4,2,2,2,26]'
	qstimg create 2.tap d a --block-size 512,2k
	equal "$(in_manifest 2.tap "$sizes")" '[512,2048,2048,2048]'
	for wrong in 0 16M 512,,512 '512,' 1,2,3,4; do
		exits 2 qstimg create --block-size "$wrong" 3.tap d
	done
	exits 2 qstimg create 3.tap a --block-size 512 a --block-size 1k
	equal "$(echo 3.tap*)" '3.tap*'
}

short_last_block() {
	fill 700 odd
	exits 0 qstimg create kept.tap odd
	has err '1 file ends in a short block.*--pad'
	qstimg extract kept.tap kept
	cmp odd kept/file0000.bin
	exits 0 qstimg create --pad padded.tap odd
	has err 'odd: the last block is padded with 324 zero bytes'
	equal "$(in_manifest padded.tap '.sources[0] | [.bytes, .padding]')" '[700,324]'
	qstimg extract padded.tap padded
	head -c 324 /dev/zero | cat odd - | cmp - padded/file0000.bin
}

back_from_extract() {
	mktape m 3x512 m m 512 100 m >in.tap
	qstimg extract in.tap files
	(cd files && sha256sum file*.bin >SHA256SUMS)
	exits 0 qstimg create out.tap files
	cmp in.tap out.tap
	sed -i '1s/^/\xef\xbb\xbf/; s/$/\r/; $a other' files/SHA256SUMS
	echo more >>files/file0001.bin
	exits 3 qstimg create changed.tap files
	has err 'file0001.bin does not match SHA256SUMS'
	has err 'cannot use 1 line'
	rm files/file0001.bin
	exits 3 qstimg create missing.tap files
	has err 'file0001.bin is in SHA256SUMS, but is missing'
}

empty_file() {
	: >empty
	exits 0 qstimg create out.tap empty empty
	has err 'empty is empty'
	holds out.tap m m
}

compressed_files() {
	mkdir plain packed
	fill 1024 plain/{1,2}
	gzip <plain/1 >packed/1.gz
	cp plain/2 packed
	qstimg create plain.tap plain
	exits 0 qstimg create --decompress unpacked.tap packed
	cmp plain.tap unpacked.tap
	exits 0 qstimg create packed.tap packed
	has err '1 compressed file is stored unchanged'
	qstimg extract packed.tap files
	cmp packed/1.gz files/file0000.bin
	truncate -s -1 packed/1.gz
	exits 1 qstimg create --decompress cut.tap packed
	has err '1.gz: the gzip data is cut off'
	[ ! -e cut.tap ]
}

convert_continues_the_manifest() {
	fill 512 one
	qstimg create --label 'Tape 1' --operator me a.tap one
	gzip a.tap
	exits 0 qstimg convert --notes copy a.tap.gz b.aws
	equal "$(in_manifest b.aws '[.label, .operator, .notes, .format, .sources[].name]')" \
		'["Tape 1","me","copy","AWS","one","a.tap.gz"]'
	equal "$(in_manifest b.aws .image.sha256)  b.aws" "$(sha256sum b.aws)"
	printf wrong | dd of=b.aws bs=1 seek=100 conv=notrunc
	exits 3 qstimg convert b.aws c.tap
	has err 'not what its manifest describes'
	equal "$(in_manifest c.tap '[.sources[1:][].matches_manifest]')" '[true,false]'

	mktape 80 m 80 b7 b0 >bad.tap
	exits 3 qstimg convert --force bad.tap b.aws
	has err 'file 1, blocks 1-2'
	equal "$(in_manifest b.aws '[.label, .unmarked[][]]')" '[null,1,1,2]'
}

check "files become blocks and filemarks, and the manifest has the image's hash" bytes_by_hand
check "a directory gives its tape files in natural order, and names the rest" natural_order
check "a block size for each file" block_sizes
check "a short last block is kept, or padded openly" short_last_block
check "extract's directory gives the image again, and is held against SHA256SUMS" back_from_extract
check "an empty file is a filemark" empty_file
check "compressed files are decompressed only on request" compressed_files
check "convert carries the manifest over, and records what is lost" convert_continues_the_manifest
finish
