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
