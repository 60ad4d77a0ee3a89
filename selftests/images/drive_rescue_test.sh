#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first sanitize=yes timeout=1200
# qstimg on worn, blank and reused tapes, under qst.
# shellcheck disable=SC2016
# shellcheck source=selftests/images/drive.sh
. "$(dirname "$0")/drive.sh"

manifest_survives() {
	mktape 4x512 m >in.tap
	mktape 40xb512 >noise.tap
	: >blank.tap
	with_script --drive tdc3660 --set format=qic24 in.tap <<-'END'
		exits 0 qstimg read old.tap
		has old.tap.json '"format": "QIC-24"'
		qstsim --change noise.tap
		exits 1 qstimg read --force old.tap
		qstsim --change blank.tap
		exits 1 qstimg read new.tap
		qstctl status >out
		has out 'Recording: .*blank, or in a format that the drive lacks'
	END
	[ ! -e new.tap ]
	has new.tap.json '"end": "nothing-read".*blank, or in a format that the drive lacks'
	has old.tap.json '"state": "complete".*"end": "end-of-data".*"end": "nothing-read"'
	cmp in.tap old.tap
	exits 0 qstimg check old.tap
}

bad_bytes() {
	mktape 512 b512 b80 512 m >in.tap
	mktape 3000x80 >long.tap
	with_script in.tap <<-'END'
		exits 3 qstimg read out.tap
		has out 'Bad: file 0, blocks 1-2'
		has out.tap.json '"serial": "SIM0"'
		exits 1 qstimg verify long.tap
		has out 'Unreadable on the tape: file 0, blocks 1-2'
		qstsim --change long.tap
		qstimg read killed.tap &
		until [ -s killed.tap ]; do kill -0 $!; done
		kill -KILL $!
		exits 137 wait $!
		has <(qstctl mode deliver-bad-blocks) off
	END
	cmp in.tap out.tap
}

# The first pass ends in a run of bad blocks, and the second finds another one.
resume_mends() {
	mktape 60x512 m 9x512 m >tape.tap
	mktape 5x512 b0 @8 12x512 40xb0 m 9x512 m >dirty.tap
	mktape 2x512 b0 57x512 m 9x512 m >cleaned.tap
	with_script --drive tdc3660 dirty.tap <<-'END'
		exits 4 qstimg read out.tap
		qstsim --change cleaned.tap
		exits 0 qstimg read --resume --files 1 out.tap
		holds out.tap 60x512 m
		has out.tap.json '"state": "stopped".*"end": "file-limit"'
		at 1 0
		exits 0 qstimg read --resume out.tap
	END
	cmp out.tap tape.tap
	exits 0 qstimg check out.tap
}

# 20 bad blocks in two files of 600, of which the last is still bad.
twenty_places() {
	local half="" last="59x512 b512 m"

	for _ in {1..9}; do
		half+=" 59x512 b512"
	done
	# shellcheck disable=SC2086
	mktape $half $last $half $last >out.tap
	# shellcheck disable=SC2086
	mktape 600x512 m 540x512 $last >tape.tap
	exits 3 qstsim --report report.json --read-only --drive "$1" tape.tap -- \
		qstimg read --mend out.tap
	has out 'Mended 19 blocks'
	cmp out.tap tape.tap
	counted records_backward 0
	# A QIC-02 drive spaces by reading, so any second pass shows in the bytes.
	[ "$(reported bytes)" -le $((1200 * 512)) ]
	[ "$1" = qic02 ] || [ "$(reported op_11)" -ge 10 ]
	[[ ! $(<report.json) =~ \"(op_(01|2b)|command_(21|88|89|a8|ad))\" ]]
}

# The image has a gap, and a block in two pieces. SPACE fails on the way there.
pieces_and_gap() {
	mktape 100x80 1000 9x80 m >tape.tap
	{
		mktape 100x80
		printf '\376\377\377\377'
	} | tee expected.tap >out.tap
	mktape @100 1000 9x80 m >>expected.tap
	{
		mktape @100 b600
		printf '\220\1\0\0'
		mktape @100 1000 | tail -c 404 | head -c 400
		printf '\220\1\0\0'
		mktape @101 9x80 m
	} >>out.tap
	exits 0 qstsim --drive odd --set fail=11:3/11/00:at=60 tape.tap -- qstimg read --mend out.tap
	cmp out.tap expected.tap
}

# The drive is busy between two places, so the first has been read when the program is killed.
mend_is_killed() {
	mktape 200x512 m >tape.tap
	mktape 20x512 b0 150x512 b0 28x512 m >out.tap
	cp out.tap kept.tap
	chmod 640 out.tap
	with_script --read-only --fault busy=100 tape.tap <<-'END'
		qstimg read --mend out.tap &
		until [[ $(qstctl status) =~ in-use.*block\ 1[0-9][0-9] ]]; do kill -0 $!; done
		kill -KILL $!
		exits 137 wait $!
		cmp out.tap kept.tap
		equal "$(echo out.*)" out.tap
		qstsim --change --read-only --fault reset=100 tape.tap
		exits 4 qstimg read --mend out.tap
		holds out.tap 171x512 b0 28x512 m
	END
	equal "$(stat -c %a out.tap)" 640
	exits 0 qstimg check out.tap
}

# past_end MODEL WORDS PATTERN OPTION...: what that drive gets, and what the manifest says.
past_end() {
	mktape 3x512 m 2x512 m >in.tap
	with_script --drive "$1" --set old-data=4 "${@:4}" --read-only in.tap <<-'END'
		exits 0 qstimg read --past-end --max-errors 2 out.tap
	END
	# shellcheck disable=SC2086
	holds out.tap $2
	has out.tap.json "$3"
}

write_asks() {
	mktape 3x512 m >one.tap
	mktape s1 81 m >two.tap
	gzip -k two.tap
	mkdir -p /dev/pts
	[ -e /dev/pts/ptmx ] || mount -t devpts none /dev/pts
	with_script new.tap <<-'END'
		exits 0 script -qec "qstimg write one.tap" /dev/null <<<n
		mt rewind
		exits 1 script -qec "qstimg write two.tap" /dev/null <<<n
		has out 'is recorded. Overwrite it'
		cmp one.tap new.tap
		exits 0 script -qec "qstimg write two.tap.gz" /dev/null <<<y
		exits 0 qstimg verify - < <(cat two.tap.gz)
		mt rewind
		exits 0 qstimg write - < <(cat one.tap)
		exits 1 qstimg read --force ./new.tap
		qstsim --change --fault eject
		exits 1 timeout 20 qstimg write one.tap
		has err 'no cartridge'
	END
	cmp one.tap new.tap
}

# Each MODEL is one drive of a bus, or of a cable.
directory_round_trip() {
	local model drives=()

	mkdir files
	mktape 1016 >files/a
	mktape s1 10232 >files/b
	qstimg create in.tap files
	for model; do
		drives+=(--drive "$model" "$model.tap")
	done
	with_script "${drives[@]}" <<-END
		unit=0
		for model in $*; do
			node=TAPE\$((unit++))
			export TAPE=\${!node}
			qstimg write in.tap
			mt rewind
			qstimg read \$model.out.tap
			mt rewind
			qstimg extract \$model.out.tap \$model
			cmp files/a \$model/file0000.bin
			cmp files/b \$model/file0001.bin
			cmp in.tap \$model.out.tap
		done
	END
}

check "tdc3620: nothing is read, and nothing replaced" nothing_is_read
check "a pass that read nothing is added to the old image's manifest" manifest_survives
check "a bad block's bytes are kept, and the setting is restored after SIGKILL" bad_bytes
check "no addresses: a block that only spacing passes" only_spacing_passes
check "no addresses, no spacing back: likewise" \
	images 3 "800 b0 800 m" "" "${stalling[@]}" --set fail=11:5/24/00:back
check "no addresses: a run of bad blocks is not taken for one" images 3 "80 5xb80 80 m" "" \
	--drive odd --set fail=34:5/20/00
check "an encrypted block is spaced over" images 3 "80 b0 80 m" "" \
	--drive odd --set bad-sense=7/74/01 --set bad-read=stops
check "--resume keeps what now reads well, and --files ends a pass" resume_mends
check "--mend refuses another tape, and follows the right one" mends --drive tsz05
for model in ssc tdc3660 qic02; do
	check "$model: mending 20 places never takes the tape back" twenty_places $model
done
check "--mend joins a block in two pieces, keeps a gap, and survives a failed SPACE" pieces_and_gap
check "--mend leaves the image whole after SIGKILL, and keeps its gains at a reset" mend_is_killed
for model in tdc3660 qic02; do
	check "$model: --past-end finds an older recording" \
		past_end $model "3x512 m 2x512 m" '"record": 4,[^}]*"cause": "past-end"'
done
check "ctt8000: nothing passes its end of data; its serial number is recorded" \
	past_end ctt8000 "3x512 m" '"serial": "CT1"' --set serial=CT1
check "write asks only at a terminal, and takes pipes and compressed images" write_asks
for models in "ssc tdc3620 tdc3640 tdc3660 tsz05" ctt8000 qic02 qic02-full sidewinder viper wangtek; do
	# shellcheck disable=SC2086
	check "$models: a directory comes back unchanged" directory_round_trip $models
done
finish
