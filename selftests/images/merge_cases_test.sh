#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# qstimg merge on passes with one kind of damage each, and its handling of files.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

merges() {
	python3 -B "$top/selftests/images/merge/cases.py" "$@"
}

real_tape() {
	qstimg convert "$1" whole.tap
	merges real_tape whole.tap
}

two_passes() {
	mktape 10x512 b0 @13 27x512 m >a.tap
	mktape 20x512 2xb0 18x512 m >b.tap
}

other_formats() {
	two_passes
	gzip a.tap
	xz <b.tap | exits 0 qstimg merge a.tap.gz - out.tap
	holds out.tap 40x512 m

	# The pieces are compared after the passes have been read to their ends.
	mktape 5x2048 m >whole.tap
	qstimg convert whole.tap whole.het
	mktape 2048 1024 b0 @2 3x2048 m | bzip2 >split.tap.bz2
	exits 0 qstimg merge split.tap.bz2 whole.het again.tap
	cmp again.tap whole.tap
}

inputs_stay() {
	two_passes
	qstimg merge a.tap b.tap c.tap
	mkdir dir
	ln -s a.tap link.tap
	ln b.tap hard.tap
	ln -s c.tap.json new.tap.json
	sha256sum ./?.tap c.tap.json >sums
	for name in ./a.tap dir/../b.tap link.tap hard.tap new.tap; do
		exits 1 qstimg merge --force a.tap b.tap c.tap "$name"
	done
	sha256sum --quiet -c sums
}

refusal_changes_nothing() {
	two_passes
	mktape s1 40x512 m >other.tap
	qstimg merge a.tap b.tap old.tap
	sha256sum old.tap old.tap.json >sums
	exits 1 qstimg merge --force a.tap other.tap old.tap
	has err 'not passes over one tape'
	sha256sum --quiet -c sums
	exits 1 qstimg merge a.tap other.tap new.tap
	equal "$(echo new* .new*)" 'new* .new*'
}

losses_are_named() {
	mktape 5x80 4xb0 5x80 m >a.tap
	mktape 5x80 4xb0 80 s1 80 s0 3x80 m >$'b\033.tap'
	exits 3 qstimg merge a.tap b?.tap out.tap
	has out 'file 0, blocks 5-8'
	has err 'b\\x1b.tap has a different record'
}

# More entries than one round of the hash table takes, and an overlap of one record.
long_passes() {
	mktape 9x8 b0 @30 700000x8 >a.tap
	mktape 100x8 >b.tap
	mktape @700029 5x8 m >c.tap
	exits 0 qstimg merge c.tap a.tap b.tap out.tap
	holds out.tap 700034x8 m
}

check "a bad record may stand for several blocks, for none, or for a filemark" merges lost_count
check "a piece of a block is never taken for a block" merges split_blocks
check "a block that came twice is kept once" merges doubled_blocks
check "a run of equal blocks is mended only if its length is known" merges equal_blocks
check "one period is not taken for another" merges hidden_periods
check "two copies of a file are kept apart" merges two_copies
check "a continuation is placed by its content, and then by its origin" merges continuations
check "records in an unknown order are kept, but marked bad" merges unknown_order
check "other tapes are refused" merges other_tapes
check "passes may be compressed, piped, or in different formats" other_formats
check "no pass or manifest is replaced, under any name" inputs_stay
check "a refusal leaves no file, and replaces none" refusal_changes_nothing
check "bad blocks are given as ranges, and names are escaped" losses_are_named
check "indexes that do not fit in memory" long_passes
each_real_tape "two passes that lose count give it back" real_tape
finish
