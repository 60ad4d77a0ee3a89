#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first sanitize=yes timeout=1200
# qstimg on simulated drives under qst.
# shellcheck disable=SC2016
# shellcheck source=selftests/images/drive.sh
. "$(dirname "$0")/drive.sh"

scattered_bad_blocks() {
	local words=b512

	for gap in 1 0 7 3 9 1 2 30 0 0 5 11 4 8 1 6 2 3; do
		words+=" ${gap}x512 b512"
	done
	images 3 "$words m b512 5x512 m m 512 m" "" --drive qic02
	[[ ! $(<report.json) =~ command_21 ]]
	equal "$(grep -c '"sense": "94 00' out.tap.json)" 20
}

filler_is_not_data() {
	images 3 "512 b512 512 m" "512 b0 512 m" --drive qic02 --set quirks=bad-is-filler
}

abort_at_bad_block() {
	images 4 "2x512 b512 512 m" "2x512" --drive qic02 --set quirks=bad-aborts
}

disk_fills() {
	mktape 20x10240 m b0 20x10240 m >in.tap
	mkdir small
	mount -t tmpfs -o size=600k none small
	trap 'umount small' EXIT
	with_script in.tap <<-'END'
		exits 4 qstimg read small/out.tap
		has small/out.tap.json '"end": "image"'
		exits 0 qstimg list small/out.tap
		mount -o remount,size=2m small
		exits 3 qstimg read --resume small/out.tap
	END
	cmp in.tap small/out.tap
}

signals() {
	mktape 10x512 m 10x512 m 3000x80 >in.tap
	with_script in.tap <<-'END'
		mt fsf 1
		for stop in TERM:4 KILL:137; do
			size=$(stat -c %s out.tap || echo 5204)
			qstimg read $resume out.tap &
			until [ "$(stat -c %s out.tap)" -gt "$size" ]; do kill -0 $!; done
			kill -${stop%:*} $!
			exits ${stop#*:} wait $!
			exits 0 qstimg list out.tap
			resume=--resume
		done
		has out.tap.json '"state": "unfinished"'
		exits 0 qstimg read --resume out.tap
		exits 1 qstimg read out.tap
	END
	holds out.tap @11 10x512 m 3000x80
}

retries() {
	mktape 80 b0 80 m >in.tap
	exits 3 qstsim --report report.json in.tap -- qstimg read --retries 2 out.tap
	cmp in.tap out.tap
	equal "$(grep -c '"cause": "bad-block"' out.tap.json)" 3
}

terminal_and_node() {
	mktape 3x512 m >in.tap
	mkdir -p /dev/pts
	[ -e /dev/pts/ptmx ] || mount -t devpts none /dev/pts
	with_script --drive tsz05 in.tap <<-'END'
		mt setblk 512
		script -qec "qstimg -f ${TAPE/nst/st} read out.tap" /dev/null >out
		has out 'Reading file 0, block 1: 512 bytes, .*/s, 0 errors'
		mt status >out
		has out 'File number=1.*block size 512'
	END
}

fixed_blocks() {
	mktape 2x10240 m >in.tap
	mktape 512 b512 m >bad.tap
	mktape 400x512 m >big.tap
	with_script --drive qic02 --capacity 100k new.tap <<-'END'
		exits 1 qstimg write in.tap
		has err --reblock
		exits 1 qstimg write bad.tap
		has err --allow-bad
		exits 0 qstimg write --reblock in.tap
		exits 0 qstimg verify in.tap
		exits 1 qstimg write big.tap
		has err 'the tape is full'
	END
}

other_formats_play() {
	mktape 100x80 m 3x81 m >in.tap
	qstimg convert in.tap in.het
	qstimg convert in.tap in.tpc
	with_script in.het in.tpc <<-'END'
		for TAPE in $TAPE0 $TAPE1; do
			exits 1 qstimg write in.tap
			has err write-protected
			mt fsf 2; mt bsf 2; mt bsr 70
			qstimg read --force out.tap
			holds out.tap @30 70x80 m 3x81 m
		done
	END
}

check "records of every length, past double filemarks, in one pass" every_length
check "an adapter that carries little" small_adapter
check "qic02: 20 bad blocks keep their places and data, with no rewind" scattered_bad_blocks
check "qic02: a drive's filler is not taken for data" filler_is_not_data
check "qic02: a drive that rewinds at a bad block ends the pass" abort_at_bad_block
check "tdc3660: bad blocks" images 3 "70x512 b0 512 m b0 m 512" "" --drive tdc3660
check "ctt8000: bad blocks" images 3 "70x512 b0 512 m b0 m 512" "" --drive ctt8000
check "tsz05: bad blocks" images 3 "81 b0 65536 m m 80 b0" "" --drive tsz05
check "a drive that fails every read ends the pass" endless_errors --drive qic02
check "a reset ends the pass, and only the same tape resumes it" survives ssc reset
check "qic02: so does the loss of the cartridge" survives qic02 eject
check "a full disk leaves an image and a manifest to resume" disk_fills
check "SIGTERM and SIGKILL leave an image to resume, from mid-tape" signals
check "--retries reads a bad block again" retries
check "a terminal shows progress; position and block size are left alone" terminal_and_node
check "write and verify" round_trip ssc "m 81 65537 m m 80"
check "qic02: write refuses, cuts up and fills the tape" fixed_blocks
check "HET and TPC play, protected, in both directions" other_formats_play
finish
