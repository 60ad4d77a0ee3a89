# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests of qst_scsi on simulated drives. Source it after tap.sh.

modprobe qst_scsi

# on_drive QSTSIM-OPTION... <SCRIPT: fails if the script does, or on a violation.
on_drive() {
	dmesg -C
	with_script "$@" tape.tap
}

# make_tape LAYOUT [IMAGE]: a letter is a block of 512 of itself, | a filemark
# and ! a bad block.
make_tape() {
	local layout=$1 i object data length

	for ((i = 0; i < ${#layout}; i++)); do
		object=${layout:i:1}
		printf -v data '%512s' ''
		length='\x00\x02\x00\x00'
		[ "$object" != '!' ] || length='\x00\x02\x00\x80'
		if [ "$object" = '|' ]; then
			printf '\0\0\0\0'
		else
			printf '%b%s%b' "$length" "${data// /$object}" "$length"
		fi
	done >"${2:-tape.tap}"
}

# tape_is LAYOUT [IMAGE]
tape_is() {
	make_tape "$1" expected.tap
	cmp "${2:-tape.tap}" expected.tap
}

# put LETTERS: write a file of one block for each.
put() {
	local i data blocks=

	printf -v data '%512s' ''
	for ((i = 0; i < ${#1}; i++)); do
		blocks+=${data// /${1:i:1}}
	done
	echo -n "$blocks" >blocks
	dd if=blocks of="$TAPE" bs=512 status=none
}

# gets LETTERS [DD-OPERAND]...: reading must give those blocks.
gets() {
	equal "$(dd if="$TAPE" bs=512 status=none "${@:2}" | tr -s '[:alpha:]')" "$1"
}

# attribute NAME: one of the drive's files in sysfs.
attribute() {
	echo "$(</sys/class/scsi_tape/"${TAPE##*/}/$1")"
}

# A rescan makes libata reset the drive, and use up the unit attention.
hidden_reset() {
	local host

	host=$(readlink -f /sys/class/scsi_tape/"${TAPE##*/}"/device/../..)
	echo "- - -" >"$host/scsi_host/${host##*/}/scan"
}

# The drive's node in /dev/sg, by which another program reaches it. It needs the module sg.
sg_node() {
	echo "/dev/$(ls /sys/class/scsi_tape/"${TAPE##*/}"/device/scsi_generic)"
}

# Was qst built for a mid-layer that counts unit attentions?
# shellcheck disable=SC2154
kernel_counts_attentions() {
	grep -q QST_HAVE_SCSI_UA_COUNTERS "$top/build/$(uname -r)/qst_probed.h"
}

export -f put gets attribute hidden_reset sg_node
