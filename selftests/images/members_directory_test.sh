#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# What extract does to the directory, and with names from a tape.
# shellcheck source=selftests/images/members.sh
. "$(dirname "$0")/members.sh"

# tape_of <ENTRIES: in.tap with a tar archive. Each line is a Python tuple of name, type, and
# data or link target.
tape_of() {
	python3 -c '
import ast, io, sys, tarfile
with tarfile.open("in.tar", "w", format=tarfile.GNU_FORMAT) as tar:
    for line in sys.stdin:
        name, kind, text = ast.literal_eval(line)
        info = tarfile.TarInfo(name)
        info.type, info.mode = kind.encode(), 0o6755
        info.size, info.linkname = (len(text), "") if kind == "0" else (0, text)
        tar.addfile(info, io.BytesIO(text.encode()))'
	blocks 10240 <in.tar >in.tap
}

names_stay_inside() {
	mkdir outside
	echo precious >outside/file
	tape_of <<-END
		"$PWD/outside/absolute", "0", "1"
		"../../outside/climbing", "0", "2"
		"door", "2", "../../outside"
		"door/through", "0", "3"
		"root", "2", "$PWD/outside/file"
		"root", "0", "4"
		"hard", "1", "../../outside/file"
		"harder", "1", "$PWD/outside/file"
		"deep/up", "2", ".."
		"trick", "2", "deep/up/../.."
		"deep/up/followed", "0", "5"
		"moved", "1", "deep/up"
		"tty", "3", ""
		"disk", "4", ""
		"pipe", "6", ""
	END
	exits 3 qstimg --json extract --members in.tap dir
	equal "$(echo outside/*) $(stat -c %h outside/file) $(<outside/file)" "outside/file 1 precious"
	equal "$(members 'select(.left_out) | .name')" "door root hard harder trick moved tty disk pipe"
	equal "$(find dir ! -type f ! -type d)" dir/file0000/deep/up
	equal "$(find dir -perm /7000)" ""
	equal "$(cd dir/file0000 && cat ".$OLDPWD/outside/absolute" __/__/outside/climbing \
		door/through root deep/up~dir/followed)" 12345
	has err 'pipe: left out: it is a FIFO'
	cmp in.tar dir/file0000.bin
}

equal_names() {
	tape_of <<-'END'
		"same", "0", "1"
		"same~3", "0", "2"
		"./same", "0", "3"
		"link", "1", "same"
		"same/below", "0", "4"
		"dir", "5", ""
		"dir", "0", "5"
	END
	exits 0 qstimg --json extract --members in.tap dir
	equal "$(members '.path[9:]')" "same same~3 same~4 link same~dir/below dir dir~7"
	equal "$(cd dir/file0000 && cat same same~3 same~4 link same~dir/below dir~7)" 123345
}

odd_names() {
	tape_of <<-END
		"new\\nline", "0", "1"
		"back\\\\slash", "0", "2"
		"\\x1b[2J\\udcff", "0", "3"
		" *star", "0", "4"
		"$(printf 'n%.0s' {1..300})", "0", "5"
		"$(printf 'deep/%.0s' {1..1000})end", "0", "6"
		".", "0", "7"
	END
	exits 0 qstimg --json extract --members in.tap dir
	iconv -f ascii out >/dev/null
	equal "$(find dir/file0000 -type f -exec cat {} + | fold -w1 | sort | xargs)" "1 2 3 4 5 6 7"
	sums_hold dir
	exits 0 qstimg extract --members --force in.tap dir
	exits 0 qstimg list --members in.tap
	has out 'new\\x0aline.*\\x1b\[2J\\xff'
}

force() {
	tape_of <<-'END'
		"sub/old", "0", "1"
		"empty", "5", ""
		"link", "2", "sub/old"
	END
	mktape 80 m >>in.tap
	mktape 81 >small.tap
	qstimg extract --members in.tap dir
	exits 1 qstimg extract small.tap dir
	has err 'already exists'
	echo mine >dir/notes
	for make in touch mkdir 'ln -s old'; do
		$make dir/file0000/sub/mine
		exits 1 qstimg extract --force small.tap dir
		has err 'sub/mine: qstimg did not make this'
		rm -r dir/file0000/sub/mine
		(cd dir && sha256sum --check --quiet SHA256SUMS)
	done
	exits 0 qstimg extract --force small.tap dir
	equal "$(find dir -mindepth 1 -printf '%P\n' | LC_ALL=C sort | xargs)" \
		"SHA256SUMS file0000.bin notes"
}

other_sums_are_kept() {
	mktape 80 m >one.tap
	mktape 81 m >two.tap
	mkdir foreign
	sha256sum one.tap | tee sums >foreign/SHA256SUMS
	for image in one.tap two.tap; do
		exits 0 qstimg extract --force "$image" foreign
		has err 'the hashes are in SHA256SUMS.qstimg'
		cmp sums foreign/SHA256SUMS
		(cd foreign && sha256sum --check --quiet SHA256SUMS.qstimg)
	done

	qstimg extract one.tap emptied
	cp emptied/SHA256SUMS sums
	for image in one.tap two.tap; do
		rm emptied/*.bin
		exits 0 qstimg extract "$image" emptied
		cmp sums emptied/SHA256SUMS
	done
	exits 0 qstimg create again.tap emptied
	cmp two.tap again.tap
}

input_is_kept() {
	mktape 80 m >inner.tap
	tar c inner.tap | blocks 512 >in.tap
	qstimg extract --members in.tap dir
	cp inner.tap dir/file0007.bin
	for image in dir/file0000/inner.tap ./dir/../dir/file0007.bin; do
		exits 1 qstimg extract --force "$image" dir
		exits 1 qstimg extract --force - dir <"$image"
		cmp inner.tap "$image"
	done
}

has_begun() {
	[ -e dir/.qstimg-partial/file0001.bin ]
}

interrupted() {
	mktape 80 >old.tap
	qstimg extract old.tap dir
	mkfifo pipe
	for signal in TERM KILL; do
		qstimg extract --force - dir <pipe &
		exec 4>pipe
		mktape 512 m 400x10240 >&4
		soon has_begun
		kill -"$signal" $!
		wait $! || equal "$(kill -l $?)" "$signal"
		exec 4>&-
		equal "$(cd dir && echo *) $(stat -c %s dir/file0000.bin)" "SHA256SUMS file0000.bin 80"
		[ "$signal" = KILL ] || sums_hold dir
	done
	exits 0 qstimg extract --force old.tap dir
	sums_hold dir

	mktape 512 m 100x512 >in.tap
	(ulimit -f 20 && exits 1 qstimg extract in.tap full)
	equal "$(ls -A full)" ""
}

ranges_and_map() {
	mktape 512 50xb512 512 b0 m >in.tap
	exits 0 qstimg list --svg map.svg in.tap
	has out 'bad blocks: 1-50, 52'
	has map.svg '53 records \(51 bad\)'
	gzip in.tap
	exits 3 qstimg extract in.tap.gz dir
	sums_hold dir
}

# peak_kib ARGUMENT...
peak_kib() {
	command time -o peak -f %M qstimg "$@" >/dev/null
	cat peak
}

# Memory must not grow with the number of files. QST_MANY_FILES=1000000 is the full test.
many_files() {
	local count=${QST_MANY_FILES:-30000}

	perl -e 'print pack("Va2VV", 2, "ab", 2, 0) x $ARGV[0]' "$count" >many.tap
	head -c $((14 * 3000)) many.tap >few.tap
	[ "$(peak_kib --json list --members many.tap)" -lt \
		$(($(peak_kib --json list --members few.tap) + 1024)) ]
	if [ "${QST_MANY_FILES-}" ]; then
		[ "$(peak_kib --json extract --members many.tap dir)" -lt 65536 ]
		[ "$(peak_kib --json extract --force many.tap dir)" -lt 65536 ]
	fi
}

check "no name leaves the directory, follows a link or makes a device" names_stay_inside
check "members of equal name lose nothing" equal_names
check "odd names are kept, escaped in output, and in SHA256SUMS" odd_names
check "--force removes all of the old extraction, and nothing else" force
check "a SHA256SUMS that is in the way is kept, and is no obstacle" other_sums_are_kept
check "--force does not remove the image" input_is_kept
check "an interrupted extraction leaves the old one, and no partial file" interrupted
check "bad blocks as ranges and on the map; a compressed image" ranges_and_map
if [ "${QST_BUILD-}" ]; then
	skip "memory does not grow with the number of files" "ASan holds on to freed memory"
else
	check "memory does not grow with the number of files" many_files
fi
finish
