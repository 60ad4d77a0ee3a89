# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2016
# What must hold under either driver.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "${BASH_SOURCE[0]}")/qstimg.sh"

# images STATUS TAPE-WORDS IMAGE-WORDS QSTSIM-OPTION...: qstimg runs under $as, if that is set.
images() {
	# shellcheck disable=SC2086
	mktape $2 >in.tap
	# shellcheck disable=SC2086
	exits "$1" qstsim --report report.json --read-only "${@:4}" in.tap -- ${as-} qstimg read out.tap
	# shellcheck disable=SC2086
	holds out.tap ${3:-$2}
}

# Neither REWIND, SPACE nor LOCATE.
only_read() {
	[[ ! $(<report.json) =~ \"op_(01|11|2b)\" ]]
}

every_length() {
	images 0 "m m 1 81 65535 65537 m m m 2097152 7" ""
	only_read
	has out.tap.json '"state": "complete"'
}

small_adapter() {
	mktape 65536 70000 80 m >in.tap
	with_script --set max-transfer=65536 in.tap <<-'END'
		exits 1 qstimg write in.tap
		has err 'the tape has not moved'
		exits 3 qstimg read out.tap
	END
	holds out.tap 65536 b0 80 m
	has out.tap.json '"cause": "too-long"'
}

survives() {
	mktape 40x512 m 20x512 m >in.tap
	mktape 30x512 s1 10x512 m 20x512 m >other.tap
	with_script --drive "$1" --fault "$2=45" in.tap <<-'END'
		exits 4 qstimg read out.tap
		cmp -n $(stat -c %s out.tap) out.tap in.tap
		has out.tap.json '"state": "stopped"'
		cp out.tap kept.tap
		qstsim --change other.tap
		exits 1 qstimg read --resume out.tap
		has err 'not the tape of out.tap: their records differ at file 0, block 30'
		cmp out.tap kept.tap
		qstsim --change in.tap
		exits 0 qstimg read --resume out.tap
	END
	cmp out.tap in.tap
	has out.tap.json '"pass": 0'
}

endless_errors() {
	images 4 "512 5000xb0" "512 32xb0" "$@"
	has err '32 reads in a row failed'
}

round_trip() {
	# shellcheck disable=SC2086
	mktape $2 >in.tap
	mktape 3x512 m 81 >odd.tap
	mktape 512 3000000 >long.tap
	with_script --drive "$1" new.tap <<-'END'
		exits 1 qstimg write long.tap
		has err 'the tape has not moved'
		[ ! -s new.tap ]
		exits 0 qstimg write in.tap
		exits 0 qstimg verify in.tap
		exits 1 qstimg verify odd.tap
	END
	cmp in.tap new.tap
}

# The odd drive with these settings has no block addresses, and READ stays at a bad block.
stalling=(--drive odd --set level=1 --set bad-read=stops --set fail=02:5/20/00 --set fail=34:5/20/00)

only_spacing_passes() {
	images 3 "2x800 b0 2x800 b0 b0 800 m 800 m" "" "${stalling[@]}"
	counted records_backward 1
}

# Bad records stand for one block, for several, and for a filemark.
mends() {
	mktape 300x512 m 300x512 m 99x512 m >tape.tap
	mktape s1 300x512 m 300x512 m 99x512 m >other.tap
	mktape 100x512 b0 @103 197x512 b0 149x512 b0 b0 149x512 m 99x512 m >out.tap
	cp out.tap kept.tap
	with_script --read-only "$@" other.tap <<-'END'
		exits 1 qstimg read --mend out.tap
		has err 'not the tape of out.tap: their records differ at file 0, block 0'
		cmp out.tap kept.tap
		[ ! -e out.tap.json ]
		qstsim --change --read-only tape.tap
		exits 0 qstimg read --mend out.tap
		has out 'Mended 6 blocks: file 0, blocks 100-102, 300; file 1, blocks 149-150'
	END
	cmp out.tap tape.tap
}

# A TDC 3620 lacks QIC-150.
nothing_is_read() {
	mktape 4x512 m >in.tap
	mktape 3x80 m >old.tap
	cp old.tap kept.tap
	with_script --drive tdc3620 --set format=qic150 --read-only in.tap <<-'END'
		exits 1 qstimg read --force old.tap
		has err 'old.tap is unchanged: .*blank, or in a format that the drive lacks'
		qstsim --change --fault eject
		exits 1 timeout 60 qstimg verify in.tap
		has err 'no cartridge'
	END
	cmp old.tap kept.tap
	[ ! -e old.tap.json ]
}
