#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first timeout=300 needs=dummy_hcd,usb_f_fs
# The manual's backup program writes sets that restore, or says that it cannot.
# shellcheck source=selftests/lib/control.sh
. "$(dirname "$0")/../lib/control.sh"

PATH=$top/build/selftests/tools/examples:$PATH
# Virtual time races ahead while a file is first read, so do that now.
for program in qstsim qstusb mt dd backup; do
	"$program" --version &>/dev/null
done

# scenario QSTSIM-OPTION...: the messages are left in the file "log".
scenario() {
	"$top/selftests/lib/backup_example.sh" backup "$@" &>log && return
	cat log
	return 1
}

# writes_set CARTRIDGES DATA_BYTES NR_WRITE_ERRORS [QSTSIM-OPTION]...
writes_set() {
	CARTRIDGES=$1 DATA_BYTES=$2 NR_WRITE_ERRORS=$3 scenario "${@:4}"
}

three_cartridges() {
	scenario "$@"
	has log 'the drive reported: .*ends with volume 3.*3 volumes restored'
}

error_at() {
	echo "--fault=write-error=$1"
}

# The input is two records, or 40 blocks of 512 bytes. It fits in most drives' buffers, so
# the errors show at the filemark. They hit the first block, and then the last.
# short_volumes BLOCKS-PER-RECORD QSTSIM-OPTION...
short_volumes() {
	writes_set "$(error_at 0) $(error_at $((2 * $1 - 1))) blank" 19000 2 "${@:2}"
	has log 'nothing on that cartridge is needed.*the set is complete'
}

error_in_filemark() {
	writes_set "$(error_at 2)" 19000 1
	has log 'ends with volume 1'
}

# The ring is full when the error comes, and the next cartridge is too short for all of that.
error_behind_ring() {
	writes_set "$(error_at 30) --capacity=20k $(error_at 50) blank" 250000 2 --drive tdc3660
}

wrong_cartridges() {
	writes_set "--read-only --capacity=30k 2.tap --read-only blank" 60000 0 "$@"
	has log 'write-protected.*volume 1.*already part of this set.*write-protected.*volume 2'
}

# It could be a volume of this set, under a dirty head.
unreadable_cartridge() {
	image bad 1 mark >bad.tap
	writes_set "$PWD/bad.tap blank" 100 0
	has log 'begins with a bad block'
	holds bad.tap bad 1 mark
}

# It gives no sign of a new cartridge, so it must be seen empty. It buffers only three blocks.
sidewinder() {
	EMPTY_S=2 writes_set "$(error_at 21) blank" 30000 1 --drive sidewinder
	has log '2 volumes restored'
}

lengths() {
	writes_set blank 0 0
	writes_set blank $((20 * 496)) 0
}

# Without RECOVER BUFFERED DATA, what was in the drive's buffer is gone.
gives_up() {
	fails "$1.*the set is not complete" writes_set "$2" 100000 0 "${@:3}"
	has log 'exited with 1'
}

after_another_program() {
	blocks 0 40 >data
	fails '' dd if=data of="$TAPE" bs=10k
	qstsim --change --capacity 10k short.tap
	exits 124 timeout 20 backup "$TAPE" <data
	equal "$(<err)" $'backup: writing volume 1\nbackup: insert a cartridge for volume 2'
}

restore_refuses() {
	blocks 0 40 >data
	backup "$TAPE" <data
	qstsim --change a.tap
	qstsim --change t.tap
	dd if="$TAPE" of=volume bs=10k status=none
	cat volume volume | backup --restore | cmp - data
	head -c 10k volume >start
	fails 'the last volume is missing' backup --restore <start
	tail -c +10241 volume >end
	fails 'missing, damaged or out of order' backup --restore <end
}

while read -r nr_blocks options; do
	# shellcheck disable=SC2086
	{
		check "$options: three cartridges and a write error" three_cartridges $options
		check "$options: errors at the first and last blocks" \
			short_volumes "$nr_blocks" $options
	} </dev/null
done <<'END'
20 --drive qic02
1 --drive ssc
20 --drive tdc3660
1 --drive tsz05 --set reel=reused
1 --set adapter=hba
20 --drive ctt8000
1 --set adapter=usb-bot
END
check "a Sidewinder, with a change that takes two seconds" sidewinder
check "an error in the last filemark needs no further cartridge" error_in_filemark
check "data that is carried over survives a full tape and another error" error_behind_ring
check "a protected cartridge, and one of the set, are refused" wrong_cartridges
check "and so on QIC-02" wrong_cartridges --drive qic02
check "a cartridge whose first block is bad is not overwritten" unreadable_cartridge
check "an empty input, and one that ends with a record" lengths
check "it fails if the drive cannot return its buffer" \
	gives_up "cannot recover" "$(error_at 3)" --set commands=mandatory
check "it fails if a reset has emptied the buffer" gives_up "" --fault=reset=3
check "an earlier program's error is not shown" on "$(error_at 1)" after_another_program
check "restoring names a missing volume" on "" restore_refuses

modprobe -r qst_scsi qst_qic02 qst
modprobe st
check "st: the same code waits for cartridges" wrong_cartridges
check "st: it fails after a write error" gives_up "cannot tell" "$(error_at 3)"
finish
