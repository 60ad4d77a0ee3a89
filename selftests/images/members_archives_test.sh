#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# --members on archives, sound and damaged.
# shellcheck source=selftests/images/members.sh
. "$(dirname "$0")/members.sh"

# Six files of 3584 bytes, so that in a tar archive each takes eight blocks of 512.
six_files() {
	mkdir src
	for name in a b c d e f; do
		seq -f "$name%06g" 448 >src/"$name"
	done
}

# archive FORMAT: of all in src.
archive() {
	case $1 in
	v7 | ustar | gnu | pax) (cd src && tar c --sort=name --format="$1" -- *) ;;
	zip) (cd src && zip -qry0 ../src.zip -- *) && cat src.zip && rm src.zip ;;
	*) (cd src && find -- * | sort | cpio --quiet -o -H "$1") ;;
	esac
}

# intact DIRECTORY NAME...
intact() {
	for name in "${@:2}"; do
		cmp "src/$name" "$1/$name"
	done
}

every_format() {
	local number=0 dir

	mkdir -p src/sub/empty
	seq 3000 >src/sub/numbers
	echo odd >src/ab
	: >src/nothing
	ln src/sub/numbers src/twin
	ln -s ../ab src/sub/link
	chmod 751 src/ab
	touch -d '1991-03-04 05:06:08' src/ab src/sub
	{
		for format in v7 ustar gnu pax bin odc newc crc hpbin zip; do
			archive "$format" | blocks 512
		done
		for format in v7 ustar bin odc; do
			archive "$format" | dd conv=swab status=none | blocks 5120
		done
		for program in gzip bzip2 xz zstd; do
			archive gnu | $program | dd bs=512 iflag=fullblock conv=sync status=none | blocks 512
		done
		archive newc | gzip | dd conv=sync,swab iflag=fullblock status=none | blocks 512
	} >in.tap
	exits 0 qstimg --json extract --members in.tap dir
	for ((number = 0; number < 19; number++)); do
		printf -v dir dir/file%04d "$number"
		diff -r --no-dereference src "$dir"
		equal "$(stat -c '%a %Y' "$dir/ab" "$dir/sub")" "$(stat -c '%a %Y' src/ab src/sub)"
	done
	equal "$(find dir -name '*.bin')" ""
	equal "$(stat -c %h dir/file000[06]/twin | xargs)" "2 2"
	equal "$(jq -c '[.files[] | select(.byte_swapped) | .file]' out)" '[10,11,12,13,18]'
	sums_hold dir
	members '[.name, .bytes] | tostring' >extracted
	exits 0 qstimg --json list --members - <in.tap
	equal "$(members '[.name, .bytes] | tostring')" "$(<extracted)"
	exits 0 qstimg list --members in.tap
	has out "-rwxr-x--x +4  1991-03-0. ..:..  ab"
}

# No header of this archive is wrong when swapped, until its trailer.
swapped_cpio_with_even_names() {
	mkdir src
	echo hello >src/ab
	archive bin | dd conv=swab status=none | blocks 512 >in.tap
	exits 0 qstimg extract --members in.tap dir
	diff -r src dir/file0000
}

sparse_and_long_names() {
	mkdir src
	truncate -s 1M src/holes
	echo middle | dd of=src/holes bs=4096 seek=100 conv=notrunc status=none
	echo long >"src/$(printf 'n%.0s' {1..200})"
	echo unicode >src/$'gr\303\274n'
	echo latin >src/$'gr\374n'
	for format in gnu pax; do
		LC_ALL=C.UTF-8 tar cS --format="$format" -C src . | blocks 10240
	done >in.tap
	exits 0 qstimg extract --members in.tap dir
	diff -r src dir/file0000
	diff -r src dir/file0001
}

bad_block_in_data() {
	six_files
	for damage in 10:0 10:100 10:512 10/100; do
		archive v7 | blocks 512 "$damage" >in.tap
		exits 3 qstimg --json extract --members --force in.tap dir
		equal "$(damaged_members)" b
		equal "$(members '.bad_ranges[] | .block, .count')" "10 1"
		intact dir/file0000 a c d e f
		cmp -i 1024 src/b dir/file0000/b
		has err 'file 0: b: damaged: bad block 10'
		test -e dir/file0000.bin
	done
	exits 3 qstimg list --members in.tap
	has out $'  b\n +damaged: bad block 10'
}

lost_headers() {
	six_files
	archive ustar | blocks 512 0:0 16:0 >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	equal "$(members .name)" "b d e f"
	equal "$(damaged_members)" ""
	intact dir/file0000 b d e f
	has out '4096 bytes at offset 8192 belong to no member that can be named: bad block 16'

	for format in bin odc newc zip; do
		archive "$format" | blocks 512 14:0 >in.tap
		exits 3 qstimg --json extract --members in.tap "$format"
		equal "$(members .name)" "a b d e f"
		intact "$format"/file0000 a d e f
	done
}

one_bad_record_for_several_blocks() {
	six_files
	for format in ustar bin odc newc; do
		{
			archive "$format" | blocks 512 9:0 10- 11-
			archive "$format" | blocks 512 10- 11-
		} >in.tap
		exits 3 qstimg --json extract --members in.tap "$format"
		equal "$(damaged_members)" "b b"
		intact "$format"/file0000 a c d e f
		intact "$format"/file0001 a c d e f
	done
	# As many blocks are missing as c has, so a header does follow where b should end.
	echo short >src/c
	archive ustar | blocks 512 9:0 10- 11- >in.tap
	exits 3 qstimg extract --members in.tap dir
	intact dir/file0000 a c d e f
}

# The header after it is lost, which must not pass for blocks missing from it.
nested_archive() {
	six_files
	tar c -C src a b >src/c
	archive ustar | blocks 512 37:0 >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	equal "$(members '.name, .damaged')" "a false b false c false e false f false"
	archive ustar | blocks 512 18:0 >in.tap
	exits 3 qstimg --json list --members in.tap
	equal "$(members '.name, .damaged')" "a false b false c true d false e false f false"
}

other_archives() {
	six_files
	mv src/a src/a_name_too_long_for_a_header
	ar rc in.a src/*
	tar c -M -L 10 -b 1 -f one -f two -f three -C src b c d
	{ blocks 512 <in.a; blocks 512 <two; } >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	diff -r src dir/file0000
	equal "$(members 'select(.damaged) | .name, .damage')" "d it begins on another volume"
}

damage_that_the_drive_missed() {
	six_files
	archive ustar >whole
	printf X | dd of=whole bs=1 seek=8192 conv=notrunc status=none
	printf X | dd of=whole conv=notrunc status=none
	{
		blocks 10240 <whole
		archive crc | sed s/c000100/c000101/ | blocks 512
	} >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	intact dir/file0000 b d e f
	cmp whole dir/file0000.bin
	equal "$(members 'select(.damaged) | .name, .damage')" "c its checksum is wrong"
}

cut_short() {
	six_files
	archive ustar >whole
	head -c 6144 whole | blocks 512 >in.tap
	exits 3 qstimg --json extract --members in.tap inside
	equal "$(damaged_members)" b
	cmp <(head -c 1536 src/b) inside/file0000/b
	head -c 8192 whole | blocks 512 >in.tap
	exits 3 qstimg extract --members in.tap between
	has err 'no end marker'
}

damaged_compression() {
	six_files
	archive ustar | gzip >whole
	blocks 512 6:0 <whole >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	intact dir/file0000 a b
	equal "$(members 'select(.damaged) | .bad_ranges[].block')" 6
	has err 'decompression failed'

	printf '\1\2\3\4' | dd of=whole bs=1 seek=$(($(stat -c %s whole) - 8)) conv=notrunc status=none
	blocks 512 <whole >in.tap
	exits 3 qstimg extract --members in.tap crc
	has err 'incorrect data check'
}

# bzip2 -1 makes a block of each 100 kB, so the damage is within c and d.
damaged_bzip2() {
	mkdir src
	for name in a b c d e f; do
		seq -f "$name%06g" 11000 >"src/$name"
	done
	archive ustar | bzip2 -1 >whole
	block=$(($(stat -c %s whole) * 45 / 100 / 512))
	blocks 512 "$block:0" <whole >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	equal "$(damaged_members)" c
	intact dir/file0000 a b e f
}

after_the_end() {
	six_files
	tar c -C src a b c >one
	{
		cat one one | blocks 10240
		# The second record ends with what the first had there, the header of c included.
		{ head -c 13312 one; head -c 10240 one | tail -c 7168; } | blocks 10240
	} >in.tap
	exits 0 qstimg --json extract --members in.tap dir
	equal "$(members .name)" "a b c a b c a b c"
	equal "$(echo dir/*.bin)" dir/file0001.bin
}

other_content() {
	{
		{ printf '\1\0\0\0%020d\154\352\0\0' 0; head -c 996 /dev/zero; tar c -C "$top" VERSION; } |
			blocks 10240
		gzip <"$top/COPYING" | blocks 512
		printf '%%PDF-1.2\n%0600d' 0 | blocks 512
	} >in.tap
	exits 0 qstimg --json extract --members in.tap dir
	equal "$(cd dir && echo *)" "SHA256SUMS file0000.bin file0001.bin file0002.bin"
	equal "$(jq -c '[.files[].reader]' out)" '["restore","gzip -d",null]'
	exits 0 qstimg list in.tap
	has out 'read it with restore.*PDF document'
}

check "tar, cpio and zip come out whole, compressed or byte-swapped too" every_format
check "a binary cpio archive that only its trailer shows to be swapped" swapped_cpio_with_even_names
check "sparse files, and long and foreign names" sparse_and_long_names
check "an empty, short or split bad record damages one member only" bad_block_in_data
check "the next header is found after a lost one" lost_headers
check "members survive blocks that are missing without a trace" \
	one_bad_record_for_several_blocks
check "an archive inside an archive stays one member" nested_archive
check "ar, and a later volume of GNU tar" other_archives
check "damage in good records is found" damage_that_the_drive_missed
check "an archive that is cut short is a loss" cut_short
check "a compressed archive is read up to its damage" damaged_compression
check "bzip2 goes on with the block after its damage" damaged_bzip2
check "a second archive is read, but not the stale end of a record" after_the_end
check "other content is described, with its reader, and extracted raw" other_content
finish
