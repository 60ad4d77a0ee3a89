#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# The TDC 3600 profile, on simulated drives and with each reading of the manual.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

appends_only_at_the_end() {
	make_tape 'abc|de|'
	on_drive --drive tdc3660 "$@" <<-'END'
		equal "$(attribute profile)" tdc3600
		mt fsf 1
		fails "Input/output" put x
		logged "only at the beginning of the tape or the end of data"
		at 1 0
		gets de
		put f
		gets ""
		mt bsf 2
		mt fsf 1
		gets f
		mt weof 1
		mt rewind
		fails "Input/output" mt fsf 7
		mt status | grep "File number=4,"
		put g
	END
	tape_is 'abc|de|f||g|'
	equal "$(reported op_15)" 0
}

blank_tape() {
	on_drive --drive tdc3640 --set blank="$1" <<-'END'
		mt eod
		put a
	END
	tape_is 'a|'
}

blocks_to_blank_tape() {
	make_tape 'a|bcd'
	on_drive --drive tdc3640 --set space-info="$1" <<-'END'
		mt fsf 1
		fails "Input/output" mt fsr 10
		at 1 3
	END
}

# writes_density MODEL TAKEN REFUSED WORDS
writes_density() {
	taken=$2 refused=$3 words=$4 on_drive --drive "$1" <<-'END'
		mt setdensity $taken
		fails "Input/output" mt setdensity $refused
		logged "$words"
		put a
		mt status | grep "Density code $taken"
		fails "Input/output|Invalid" mt setblk 0
	END
}

older_format_is_read() {
	make_tape 'ab|'
	on_drive --drive tdc3660 --set format=qic24 <<-'END'
		gets ab
		mt status | grep "Density code 0x5"
		mt drvbuffer 0
	END
}

# 23 in the place of ASC and ASCQ would ask for cleaning.
retries_are_counted() {
	on_drive --drive tdc3620 --set soft-errors=2 <<-'END'
		dd if=/dev/zero of=$TAPE bs=512 count=46
		mt rewind
		equal "$(attribute stats/soft_error_cnt)" 23
		dd if=$TAPE of=/dev/null bs=512
		[[ $(mt status) != *CLN* ]]
		[ "$(attribute stats/soft_error_cnt)" -ge 46 ]
		[ "$(attribute stats/soft_error_cnt)" -le 47 ]
	END
}

immediate_commands() {
	on_drive --drive tdc3660 --set settle=300 --set rewinding="$1" <<-'END'
		mt stsetoptions no-wait
		put ab
		mt stsetoptions 0x8000	# MT_ST_NOWAIT_EOF
		mt weof 1
		mt rewind
		gets ab
		mt retension
		gets ab
		mt seek 2
		gets b
		mt erase
		at 0 0
	END
	tape_is ''
}

addresses_and_erase() {
	make_tape 'abc|de|'
	on_drive --drive tdc3660 --set revision=U07: <<-'END'
		equal "$(mt tell)" "At block 1."
		mt fsf 1
		gets d count=1
		equal "$(mt tell)" "At block 6."
		mt seek 2
		gets bc
		mt seek 0
		at 0 0
		fails "Input/output" mt erase 0
		logged "only the whole tape"
		fails "Input/output" mt wset 1
		mt lock
		mt unlock
	END
	tape_is 'abc|de|'
}

bad_blocks_are_passed() {
	make_tape 'abc!de|f|'
	on_drive --drive tdc3660 <<-'END'
		fails "Input/output" dd if=$TAPE of=got bs=512
		logged "unreadable block at file 0, block 3 .*24 rereads"
		gets de
		mt rewind
		gets abc count=3
		at 0 3
		mt fsr 2
		at 0 5
		mt bsr 4
		gets b count=1
		mt eod
		mt status | grep "File number=2,"
	END
}

tape_fills() {
	on_drive --drive tdc3640 --capacity 100K --set room=200K --set physical-end="$1" <<-'END'
		head -c 1000000 /dev/urandom >data
		fails "No space left" dd if=data of=$TAPE bs=10k 2>&1
		mt rewind
		dd if=$TAPE of=got bs=10k
		[ "$(wc -c <got)" -ge 102400 ]
		cmp -n "$(wc -c <got)" got data
	END
	equal "$(reported bytes_lost)" 0
}

physical_end() {
	on_drive --drive tdc3640 --capacity 1K --set room=2K --set physical-end="$1" <<-'END'
		echo 0 >/sys/class/scsi_tape/${TAPE##*/}/ring_bytes
		exec 3>$TAPE
		taken=0
		for _ in {1..16}; do
			printf '%512s' x >&3 && taken=$((taken + 512))
		done
		exec 3>&-
		logged "end of the tape .*insufficient capacity"
		mt rewind
		equal "$(dd if=$TAPE bs=512 | wc -c)" $taken
	END
}

reset_erases_nothing() {
	make_tape 'ab|'
	make_tape 'c|' other.tap
	on_drive --drive tdc3660 <<-'END'
		mt eod
		qstsim --change --fault reset
		fails "Input/output" put x
		logged "reset or the cartridge changed in mid-tape"
		fails "Input/output" mt weof 1
		gets ab
		qstsim --change other.tap
		gets c
		qstsim --change blank.tap
		put d
	END
	tape_is 'ab|'
	tape_is 'd|' blank.tap
}

check "writing starts only at the end of data, and no read follows it" appends_only_at_the_end
check "likewise, if the drive must have met blank tape" \
	appends_only_at_the_end --set append=end-seen --set space-info=done
check "a blank tape that is a BLANK CHECK" blank_tape blank-check
check "a blank tape that is a MEDIUM ERROR" blank_tape no-data
check "spacing into blank tape, with a residue" blocks_to_blank_tape residue
check "spacing into blank tape, with a count" blocks_to_blank_tape "done"
check "the 3620 writes QIC-24" writes_density tdc3620 0x5 0xf "3640 or 3660 writes QIC-120"
check "the 3640 writes QIC-120" writes_density tdc3640 0xf 0x10 "3660 writes QIC-150"
check "the 3660 writes QIC-150" writes_density tdc3660 0x10 0x5 "3620 writes QIC-24"
check "a format that was found is not selected" older_format_is_read
check "bytes 12 and 13 of the sense are a count" retries_are_counted
check "immediate commands, with BUSY meanwhile" immediate_commands busy
check "immediate commands, with the next one queued" immediate_commands queue
check "addresses count from 1, and there is no short erase" addresses_and_erase
check "reading and spacing go on after a bad block" bad_blocks_are_passed
check "a tape fills with nothing lost" tape_fills overflow
check "the physical end as VOLUME OVERFLOW" physical_end overflow
check "the physical end as MEDIUM ERROR" physical_end medium-error
check "a reset, which looks like a new cartridge, erases nothing" reset_erases_nothing
finish
