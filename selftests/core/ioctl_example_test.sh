#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=ioctl debug=yes
# The manual's example, built against the installed header alone.
# shellcheck source=selftests/lib/control.sh
. "$(dirname "$0")/../lib/control.sh"

programs=$(mktemp -d)
export programs PATH=$programs:$PATH
blocks 0 120 >"$programs/archive"

back_up() {
	backup "$TAPE" <"$programs/archive" >unwritten 2>errors
}

read_back() {
	dd if="$TAPE" of=written bs=512 count="$1" status=none
}

good_tape() {
	on "--drive qic02 --set soft-errors=10" back_up
	equal "$(<errors)" "backup: 24 blocks were rewritten in 61440 bytes"
	on "--drive qic02" read_back 121
	cmp written "$programs/archive"
}

# What was saved starts no later than where the tape ends, and goes beyond.
bad_tape() {
	local first count

	fails "" on "--drive qic02 --fault write-error=110" back_up
	grep -q "unrecoverable data" errors
	on "--drive qic02" read_back 110
	cmp -n $((110 * 512)) written "$programs/archive"
	read -r _ first <unwritten
	count=$(wc -l <unwritten)
	((first <= 110 && first + count > 110))
	blocks "$first" "$count" | cmp - unwritten
}

check "it compiles" \
	cc -Wall -Wextra -Werror -o "$programs/backup" "$top/Documentation/examples/backup.c"
check "it writes, and reports rewrites" good_tape
check "it saves what a write error left unwritten" bad_tape
finish
