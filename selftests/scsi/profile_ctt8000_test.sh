#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# The CTT8000 profile, on a simulated drive behind libata and behind a SCSI adapter.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

on_ctt() {
	on_drive --drive ctt8000 --set unprimed=hang "$@"
}

spaces_and_marks() {
	make_tape 'abcd|ef|'
	on_ctt "$@" <<-'END'
		equal "$(attribute profile)" ctt8000
		mt fsr 2
		gets c count=1
		mt bsr 2
		at 0 1
		equal "$(mt tell)" "At block 1."
		mt seek 6
		gets f
		mt weof 3
		put g
		mt bsf 5
		equal "$(mt tell)" "At block 7."
		fails "Input/output" put x
		logged "only at the beginning of a partition or the end of data"
		mt rewind
		gets abcd
	END
	tape_is 'abcd|ef||||g|'
}

transfers_52_blocks() {
	head -c 512000 /dev/urandom >data
	on_ctt <<-'END'
		dd if=data of=$TAPE bs=100k
		mt rewind
		dd if=$TAPE bs=100k | cmp - data
	END
	equal "$(reported long_transfers)" 0
	equal "$(reported unprimed)" 0
}

# The image is whole only once the drive has finished.
close_waits() {
	make_tape 'ab|' expected.tap
	on_ctt --set settle=300 "$@" <<-'END'
		put ab
		cmp tape.tap expected.tap
		mt rewind
		mt offline
		mt load
		gets ab
	END
}

bus_stays_free() {
	close_waits --set dsc=true
	equal "$(reported bus_holds)" 0
}

deferred_errors() {
	on_ctt --fault write-error=1 --set settle=100 "$@" <<-'END'
		fails "Input/output" put abc
		logged "write error"
		mt rewind
		fails "Input/output" mt fsf 1
	END
}

two_partitions() {
	on_ctt <<-'END'
		put ab
		mt setpartition 1
		put i
		mt rewind
		gets i
		mt partseek 0 1
		gets b
		fails "Invalid" mt setpartition 2
		fails "Input/output" mt mkpartition 100
		logged "two partitions of a fixed size"
	END
	tape_is 'ab|'
	tape_is 'i|' tape.tap.p1
}

erases_and_flushes() {
	make_tape 'ab|c|'
	on_ctt <<-'END'
		mt weof 0
		mt fsf 1
		fails "Input/output" mt erase
		fails "Input/output" mt wset 1
		gets c
		mt rewind
		mt erase 0
		mt eod
		put d
	END
	tape_is 'd|'
}

reset_while_closed() {
	make_tape 'ab|'
	on_ctt <<-'END'
		mt eod
		hidden_reset
		fails "Input/output" put x
		logged "position not confirmed .*found at block 0"
		mt eod
		put c
	END
	tape_is 'ab|c|'
}

reset_while_writing() {
	make_tape 'ab|'
	on_ctt <<-'END'
		mt eod
		echo 0 >/sys/class/scsi_tape/${TAPE##*/}/ring_bytes
		exec 3>$TAPE
		dd if=/dev/zero bs=26k count=10 >&3
		hidden_reset
		fails "Input/output" sh -c "dd if=/dev/zero bs=26k count=10 >&3"
		exec 3>&-
		mt rewind
		gets ab
	END
}

reset_after_a_hang() {
	make_tape 'abcd|ef|'
	on_ctt <<-'END'
		echo 0 >/sys/class/scsi_tape/${TAPE##*/}/ring_bytes
		mt sttimeout 2
		mt fsf 1
		qstsim --change --fault hang
		fails "Input/output" dd if=$TAPE of=/dev/null bs=1k count=1
		fails "Input/output" dd if=$TAPE of=/dev/null bs=1k count=1
		fails "Input/output" put x
		mt rewind
		gets abcd
	END
	tape_is 'abcd|ef|'
}

reset_while_reading() {
	make_tape 'abcd|'
	on_ctt <<-'END'
		mt stclearoptions read-ahead
		exec 3<$TAPE
		dd bs=512 count=2 of=got <&3
		hidden_reset
		fails "Input/output" dd bs=512 count=1 of=got <&3
		[ ! -s got ]
	END
}

filemark_first() {
	make_tape '|a|'
	on_ctt <<-'END'
		mt stsetoptions 0x20	# MT_ST_FAST_MTEOM
		mt eod
		mt bsf 2
		at 0 0
		mt fsf 1
		gets a
	END
}

check "fsr, bsr, seek and weof 3 are built from what it has" spaces_and_marks
check "likewise with no status register" spaces_and_marks --set adapter=scsi
check "no transfer exceeds 52 blocks, and none is unprimed" transfers_52_blocks
check "with DSC, the bus is never held" bus_stays_free
check "close waits with DSC stuck low" close_waits --set dsc=low
check "close waits with DSC stuck high" close_waits --set dsc=high
check "close waits with no status register" close_waits --set adapter=scsi
for setting in dsc=true dsc=high adapter=scsi; do
	check "deferred errors reach their own call, with $setting" deferred_errors --set $setting
done
check "both partitions are written and found" two_partitions
check "erase works where the drive allows it, and a flush erases nothing" erases_and_flushes
check "a hidden reset between two programs is caught" reset_while_closed
check "so is the reset with which libata ends a hang" reset_after_a_hang
check "a hidden reset in a write spares the beginning of the tape" reset_while_writing
check "a hidden reset in a read gives no wrong data" reset_while_reading
check "a filemark at block 0 is not taken for a reset" filemark_first
finish
