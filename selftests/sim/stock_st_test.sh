#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first
# Stock st, which knows nothing of qstsim, must be able to drive every model.
# shellcheck disable=SC2016,SC2317
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

modprobe st

# on_drive QSTSIM-OPTION... <SCRIPT
on_drive() {
	with_script "$@" tape.tap
}

files_round_trip() {
	head -c 307200 /dev/urandom >one
	head -c 20480 /dev/urandom >two
	on_drive --drive "$1" <<-'END'
		dd if=one of=$TAPE bs=10k
		dd if=two of=$TAPE bs=10k
		mt rewind
		dd if=$TAPE bs=10k | cmp - one
		mt rewind
		mt fsf 1
		dd if=$TAPE bs=10k | cmp - two
		dd if=two of=$TAPE bs=10k
		mt bsf 2
		mt fsf 1
		dd if=$TAPE bs=10k | cmp - two
	END
}

# No backward spacing, and no writing in the middle of the tape: not every family can.
family_round_trip() {
	head -c 20480 /dev/urandom >one
	head -c 10240 /dev/urandom >two
	on_drive --drive "$1" <<-'END'
		dd if=one of=$TAPE bs=10k
		dd if=two of=$TAPE bs=10k
		mt rewind
		mt fsf 1
		dd if=$TAPE bs=10k | cmp - two
	END
}

adr1_gets_no_node() {
	on_drive --drive onstream <<-'END'
		equal "$TAPE" ""
		grep -q OnStream /sys/class/scsi_device/*/device/vendor
		test ! -e /sys/class/scsi_tape/nst0
	END
}

health_changes() {
	on_drive --drive dds <<-'END'
		qstsim --change --set alert=20 --set cleaning=yes
		mt status | grep -w CLN
		fails "set alert=65: the value must be" qstsim --change --set alert=65
	END
}

tape_fills() {
	on_drive --drive "$1" --capacity 102400 <<-'END'
		fails "No space left" dd if=/dev/zero of=$TAPE bs=10k count=50
		mt rewind || mt rewind
		equal "$(dd if=$TAPE bs=10k | wc -c)" 102400
	END
}

write_error_is_reported() {
	on_drive --drive "$1" --fault write-error=3 <<-'END'
		fails "Input/output error" dd if=/dev/zero of=$TAPE bs=10k count=50
	END
	grep -q bytes_lost report.json
}

blocks_are_addressed() {
	head -c 10240 /dev/urandom >data
	on_drive --drive "$1" <<-'END'
		dd if=data of=$TAPE bs=512
		mt rewind
		dd if=$TAPE bs=512 count=1 of=/dev/null
		mt seek 7
		equal "$(mt tell)" "At block 7."
		dd if=$TAPE bs=512 count=1 of=got
	END
	cmp -n 512 got data 0 $(($2 * 512))
}

partitions_are_made() {
	on_drive <<-'END'
		mt stsetoptions can-partitions scsi2logical
		mt mkpartition 10
		mt setpartition 1
		echo index >$TAPE
		mt setpartition 0
		echo data >$TAPE
		mt partseek 1 0
		equal "$(dd if=$TAPE bs=1k)" index
		mt compression 1
	END
	test -s tape.tap.p1
}

odd_drive_takes_settings() {
	fails "set fail=34:9: SENSE is" qstsim --drive odd --set fail=34:9 tape.tap -- true
	on_drive --drive odd --set first-address=1 <<-'END'
		equal "$(mt tell)" "At block 1."
		qstsim --change --set first-address=0 --set fail=34:4/44/00:once
		fails "Input/output error" mt tell
		equal "$(mt tell)" "At block 0."
		fails "set bt=no: the value must be" qstsim --change --set bt=no
	END
	on_drive <<<'fails "only the odd drive" qstsim --change --set bt=same'
}

for model in ssc tdc3620 tsz05 ctt8000; do
	check "$model: files are written, found, read and appended" files_round_trip $model
done
for model in viper-scsi viper2525 wangtek-es wangtek5525 tdc3660-scsi2 tdc4100 slr5 mt02 \
	stt8000a stt3401a colorado t4000s dds ait exb8200 exb8505 dlt hp88780 m4 lto lto-hp; do
	check "$model: files are written, found and read" family_round_trip $model
done
check "onstream: st leaves it alone" adr1_gets_no_node
check "dds: it asks for cleaning while it runs" health_changes
for model in ssc tdc3640 tsz05 ctt8000; do
	check "$model: the tape fills" tape_fills $model
done
check "ssc: a deferred write error is reported" write_error_is_reported ssc
check "ssc: blocks are addressed from 0" blocks_are_addressed ssc 7
check "tdc3660: blocks are addressed from 1" blocks_are_addressed tdc3660 6
check "ssc: two partitions, and compression" partitions_are_made
check "odd: settings are taken at power-on and while it runs" odd_drive_takes_settings
finish
