#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# A reset at BOT, whose UNIT ATTENTION goes to sg or to libata. The
# position shows nothing there, but the simulated drive has lost its settings.
# Where the kernel counts that report, profile_counters_test.sh has the cases.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

modprobe sg

reset_told_to_sg() {
	qstsim --change --fault reset
	fails reset test_unit_ready "$(sg_node)"
}
export -f reset_told_to_sg

# These take a model, and reset_told_to_sg or hidden_reset.
between_programs() {
	reset=$2 on_drive --drive "$1" <<-'END'
		mt setblk 1024
		$reset
		mt status | grep "block size 1024"
	END
}

before_close() {
	reset=$2 on_drive --drive "$1" <<-'END'
		mt setblk 1024
		exec 3<$TAPE
		$reset
		exec 3<&-
		mt status | grep "block size 1024"
	END
}

while_open_to_write() {
	head -c 4096 /dev/urandom >data
	reset=$2 on_drive --drive "$1" <<-'END'
		mt setblk 1024
		exec 3>$TAPE
		$reset
		fails "Input/output" sh -c "dd if=data bs=4k conv=fsync >&3"
		logged "the block size has changed from 1024"
		exec 3>&-
		[ ! -s tape.tap ]
		mt rewind
		dd if=data of=$TAPE bs=4k
		mt rewind
		dd if=$TAPE bs=1k | cmp - data
	END
}

# The TSZ05 starts with blocks of 512 bytes, and qst with variable ones.
harmless_while_open() {
	make_tape 'ab|'
	reset=$2 on_drive --drive "$1" <<-'END'
		[ "$(attribute profile)" != tsz05 ] || mt setblk 512
		exec 3<$TAPE
		$reset
		equal "$(dd bs=512 status=none <&3 | tr -s ab)" ab
	END
}

ctt8000_speed() {
	on_drive --drive ctt8000 <<-'END'
		qstctl mode speed=450
		hidden_reset
		equal "$(qstctl --json mode current-speed | jq '.settings[].value')" 450
	END
}

for pair in "ssc reset_told_to_sg" "tsz05 reset_told_to_sg" "ssc-atapi hidden_reset"; do
	read -r model reset <<<"$pair"
	if [ "$reset" = reset_told_to_sg ] && kernel_counts_attentions; then continue; fi
	check "$model: the next program has its block size again" between_programs "$model" "$reset"
	check "$model: also if the reset came before the last close" before_close "$model" "$reset"
	check "$model: a write in blocks that the drive no longer has fails" \
		while_open_to_write "$model" "$reset"
	check "$model: a program that had the drive's own block size goes on" \
		harmless_while_open "$model" "$reset"
done
check "ctt8000: the next program has its speed again" ctt8000_speed
finish
