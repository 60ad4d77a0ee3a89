# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

PATH=$top/build/selftests/scsi/programs:$PATH
modprobe sg

# on_odd SETTING... <SCRIPT
on_odd() {
	local setting options=()

	for setting; do
		options+=(--set "$setting")
	done
	on_drive --drive odd "${options[@]}"
}

# through_sg BYTE...: another program sends that command.
through_sg() {
	sg_raw "$(sg_node)" "$@" 2>&1
}

sg_rewind() {
	through_sg 01 00 00 00 00 00
}

# The ring must come to hold something.
ring_filled() {
	[ "$(attribute stats/ring_fill_bytes)" -gt 0 ]
}

# next LETTERS: descriptor 3 must give those blocks.
next() {
	equal "$(dd bs=512 count=${#1} status=none <&3 | tr -s '[:alpha:]')" "$1"
}

export -f through_sg sg_rewind ring_filled next
