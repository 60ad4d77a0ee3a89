#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# The TSZ05 profile, on a simulated drive.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

variable_blocks() {
	head -c 65539 /dev/urandom >data
	on_drive --drive tsz05 --set identity="$1" <<-'END'
		equal "$(attribute profile)" tsz05
		mt stsetoptions sili
		dd if=data of=$TAPE bs=64k
		fails "Invalid argument" dd if=data of=$TAPE bs=65537
		mt rewind
		dd if=$TAPE bs=64k | cmp - data
		equal "$(mt tell)" "At block 3."
	END
	equal "$(reported op_15)" 1
}

appends_between_the_marks() {
	on_drive --drive tsz05 --set reel="$1" <<-'END'
		put ab
		put c
		mt rewind
		mt eod
		at 2 0
		put d
		mt seek 3
		gets c
		mt eod
		at 3 0
		gets ""
		mt rewind
		gets ab
		mt fsf 1
		gets d
	END
}

# appends_behind_a_single_mark LAYOUT NR-SPACES
appends_behind_a_single_mark() {
	make_tape "$1"
	on_drive --drive tsz05 <<-'END'
		mt eod
		put x
	END
	tape_is "$1x||"
	equal "$(reported op_11)" "$2"
}

erases() {
	make_tape 'ab|cd|e||'
	on_drive --drive tsz05 <<-'END'
		mt stsetoptions no-wait
		mt fsf 2
		mt erase 0
		at 2 0
		mt bsf 2
		mt fsf 1
		mt erase
		at 0 0
		gets ab
	END
	tape_is 'ab|'
}

busy_while_rewinding() {
	make_tape 'a|b||'
	on_drive --drive tsz05 --set settle=300 <<-'END'
		mt stsetoptions no-wait
		mt fsf 1
		mt rewind
		gets a
		fails "Input/output" mt lock
	END
}

reel_fills() {
	on_drive --drive tsz05 --capacity 50K <<-'END'
		head -c 200000 /dev/urandom >data
		fails "No space left" dd if=data of=$TAPE bs=10k
		put t
		mt rewind
		dd if=$TAPE of=got bs=10k
		equal "$(wc -c <got)" 51200
		cmp -n 51200 got data
		gets t
		mt rewind
		mt eod
		at 2 0
	END
}

marks_refused_at_the_end() {
	on_drive --drive tsz05 --capacity 50K --set eot-marks=refuse <<-'END'
		head -c 200000 /dev/urandom >data
		fails "No space left" dd if=data of=$TAPE bs=10k
		mt rewind
		dd if=$TAPE of=got bs=10k count=5
		cmp -n 51200 got data
		mt eod
	END
	equal "$(reported bytes_lost)" 0
}

buffered_data_is_missed() {
	on_drive --drive tsz05 --capacity 20K --set room=1K --fault write-error=1 <<-'END'
		fails "Input/output" dd if=/dev/zero of=$TAPE bs=1k count=5
		logged "write error"
	END
}

bad_block_and_new_reel() {
	make_tape 'a!b||'
	make_tape 'c||' other.tap
	on_drive --drive tsz05 <<-'END'
		fails "Input/output" dd if=$TAPE of=got bs=512
		at 0 2
		gets b
		qstsim --change other.tap
		at 0 0
		exec 3<$TAPE
		qstsim --change --fault reset
		fails "Input/output" dd bs=512 <&3
		logged "power-on occurred"
	END
}

check "as DEC TSZ05, it takes any block up to 64 KiB" variable_blocks dec
check "as NCR H621 too" variable_blocks ncr
check "eod stops between two filemarks" appends_between_the_marks fresh
check "eod stops short of an older recording" appends_between_the_marks reused
check "an append behind one filemark comes back from the blank tape" \
	appends_behind_a_single_mark 'ab|' 5
check "an append behind no filemark does too" appends_behind_a_single_mark 'ab' 4
check "a blank reel is written from its beginning" appends_behind_a_single_mark '' 3
check "a short erase stays, and a long one rewinds" erases
check "a command waits for an immediate rewind" busy_while_rewinding
check "a reel fills, and takes a trailer" reel_fills
check "no data is lost if filemarks are refused past the reflector" marks_refused_at_the_end
check "an error in buffered data fails the write" buffered_data_is_missed
check "a bad block, a new reel and a reset, by the drive's own codes" bad_block_and_new_reel
finish
