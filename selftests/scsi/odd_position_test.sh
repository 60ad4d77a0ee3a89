#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=odd
# On simulated drives: memory never stands in for the drive, and only evidence loses the position.
# shellcheck source=selftests/scsi/odd.sh
. "$(dirname "$0")/odd.sh"

# These take the odd drive's settings.
unannounced_cartridge() {
	make_tape 'ab|cd|' other.tap
	make_tape 'xy|' third.tap
	on_odd attentions=none "$@" <<-'END'
		put m
		qstsim --change other.tap
		mt eod
		put e
		mt eod
		qstsim --change third.tap
		gets xy
	END
	tape_is 'ab|cd|e|' other.tap
}

eod_after_a_move() {
	make_tape 'ab|cd|'
	on_drive "$@" <<-'END'
		mt eod
		through_sg 11 01 ff ff fe 00
		mt eod
		put e
	END
	tape_is 'ab|cd|e|'
}

changed_under_the_ring() {
	make_tape 'abcdefghijklmnop|'
	make_tape 'xy|' other.tap
	on_odd <<-'END'
		exec 3<$TAPE
		next ab
		soon ring_filled
		qstsim --change other.tap
		next cdef
		exec 3<&-
		gets xy
	END
}

rewound_between_programs() {
	on_drive "$@" <<-'END'
		put ab
		fails "Illegal Request" through_sg 4d 00 6e 00 00 00 00 00 00 00
		sg_rewind
		at 0 0
		gets ab
	END
}

rewound_under_the_ring() {
	make_tape 'abcdefghijklmnop|'
	on_odd "$@" <<-'END'
		exec 3<$TAPE
		next abc
		soon ring_filled
		sg_rewind
		next abc
		soon ring_filled
		through_sg 2b 00 00 00 00 00 02 00 00 00
		next "$([ "$first" = 1 ] && echo b || echo c)"
	END
}

moved_under_a_writer() {
	on_odd <<-'END'
		exec 3>$TAPE
		printf '%512s' '' | tr ' ' a >&3
		sg_rewind
		fails "Input/output" sh -c "dd if=/dev/zero bs=512 count=1 conv=fsync >&3"
		logged "position not confirmed"
	END
	tape_is a
}

harmless_attentions() {
	make_tape 'abc|def|'
	on_odd level=3 <<-'END'
		mt fsf
		qstsim --change --set attention=6/ee/12 --set attention=6/3f/0e
		exec 3<$TAPE
		next d
		qstsim --change --set attention=6/5d/00
		next ef
		exec 3<&-
		at 1 3
	END
}

reset_told_to_sg() {
	make_tape 'ab|'
	on_odd "$@" <<-'END'
		mt eod
		qstsim --change --fault reset
		fails "Unit Attention" test_unit_ready "$(sg_node)"
		fails "Input/output" put c
	END
	tape_is 'ab|'
}

# The ring holds no block, only the end of data.
reset_behind_the_last_block() {
	make_tape 'abc'
	on_odd <<-'END'
		exec 3<>$TAPE
		dd bs=512 count=3 of=/dev/null <&3
		sleep 1
		qstsim --change --fault reset
		fails "Unit Attention" test_unit_ready "$(sg_node)"
		fails "Input/output" sh -c "dd if=/dev/zero bs=512 count=1 >&3"
	END
	tape_is 'abc'
}

no_evidence() {
	make_tape 'abcd|'
	on_odd level=1 <<-'END'
		refused() { fails "Illegal Request" through_sg 4d 00 6e 00 00 00 00 00 00 00; }
		gets a count=1
		refused
		gets b count=1
		refused
		gets c count=1
		equal "$(dmesg | grep -c 'going on as st does')" 1
		echo 1 >/sys/class/scsi_tape/${TAPE##*/}/strict_position
		refused
		fails "Input/output" gets d count=1
		logged "position not confirmed"
	END
}

strict_by_default() {
	echo 1 >/sys/module/qst/parameters/strict_position
	trap 'echo 0 >/sys/module/qst/parameters/strict_position' EXIT
	on_odd <<-'END'
		equal "$(attribute strict_position)" 1
		put ab
		sg_rewind
		fails "Input/output" put c
	END
	tape_is 'ab|'
}

first_address_is_bot() {
	echo 1 >/sys/module/qst/parameters/strict_position
	trap 'echo 0 >/sys/module/qst/parameters/strict_position' EXIT
	on_odd first-address=1 <<-'END'
		put ab
		equal "$(attribute position_lost_in_reset)" 0
	END
	tape_is 'ab|'
}

controls_check_too() {
	make_tape 'ab|'
	head -c 512 /dev/zero >disk
	on_drive --set disk=disk <<-'END'
		exec 3<>$TAPE
		for control in copy verify reverse sequential; do
			calls mt 12 1 <&3
			qstsim --change --fault reset
			fails "Unit Attention" test_unit_ready "$(sg_node)"
			fails "Input/output" calls $control <&3
			equal "$(attribute position_lost_in_reset)" 1
		done
	END
	tape_is 'ab|'
}

verify_over_a_setmark() {
	on_odd <<-'END'
		exec 3<>$TAPE
		printf '%512s' '' >&3
		calls mt 27 1 <&3
		calls mt 6 1 <&3
		calls verify <&3
		calls verify <&3
		exec 3<&-
		at 1 0
	END
}

seek_after_an_unseen_move() {
	make_tape 'abcd|'
	on_odd fail=34:5/20/00 <<-'END'
		mt fsr 2
		sg_rewind
		fails "Input/output" mt tell
		mt seek 2
		gets cd
	END
}

block_size_set_through_sg() {
	on_odd <<-'END'
		exec 3<$TAPE
		printf '\0\0\x10\x08\0\0\0\0\0\0\x02\0' >list
		through_sg -s 12 -i list 15 10 00 00 0c 00
		calls mt 20 0 <&3
		exec 3<&-
		mt status | grep "block size 0 "
	END
}

# The guest would not survive a suspend, so an open drive behind this one refuses it.
rewound_in_a_suspend() {
	make_tape 'ab|' first.tap
	on_drive --drive odd --set attentions=none first.tap <<-'END'
		export TAPE=$TAPE0
		lost() { [ "$(attribute position_lost_in_reset)" = 1 ]; }
		exec 3<$TAPE1
		mt eod
		qstsim --change --fault reset
		fails "busy" bash -c 'echo freeze >/sys/power/state'
		soon lost
		fails "Input/output" put c
	END
	tape_is 'ab|' first.tap
}

check "an unannounced cartridge is appended to, and read" unannounced_cartridge
check "likewise on a drive with no addresses" unannounced_cartridge fail=34:5/20/00
for model in ssc tdc3660; do
	check "$model: eod after a move through sg" eod_after_a_move --drive $model
done
check "a seek that is built from spacing does not start from memory" seek_after_an_unseen_move
check "setblk is sent once another program may have changed the size" block_size_set_through_sg
check "the next program does not get the last cartridge's read-ahead" changed_under_the_ring
for options in "--drive ssc" "--drive tdc3660" "--drive tsz05" "--drive ctt8000 --set adapter=scsi"; do
	read -ra words <<<"$options"
	check "${words[1]}: a rewind through sg, after a refused query" \
		rewound_between_programs "${words[@]}"
done
for address in 0 1; do
	first=$address check "addresses from $address: a move through sg outdates the ring" \
		rewound_under_the_ring first-address=$address
done
check "a writer does not go on where another program has moved the tape" moved_under_a_writer
check "harmless unit attentions change nothing" harmless_attentions
check "a reset is noticed where addresses start at 1" reset_told_to_sg first-address=1
check "read-ahead that met the end of data hides no reset" reset_behind_the_last_block
check "with no evidence a program goes on, unless strict_position is set" no_evidence
check "the module parameter sets strict_position" strict_by_default
check "address 1 at the first open is BOT, even with strict_position" first_address_is_bot
check "COPY, VERIFY, READ REVERSE and SPACE SEQUENTIAL notice a reset" controls_check_too
check "VERIFY counts a setmark" verify_over_a_setmark
check "the position is checked on resume" rewound_in_a_suspend
finish
