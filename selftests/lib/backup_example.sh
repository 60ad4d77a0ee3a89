#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# usage: backup_example.sh PROGRAM [QSTSIM-OPTION]...
#
# PROGRAM, which is Documentation/examples/backup.c as built, writes a set on a simulated drive.
# This script changes the cartridges, restores the set as the manual says, and compares.
# It runs as root in a guest, and needs only qstsim, mt and coreutils.
#
# CARTRIDGES lists what is put in each time that PROGRAM asks, and all of it must be asked for.
# An item is a new cartridge's options for qstsim, with commas for spaces; or "blank"; or the
# name of an earlier one, which are 1.tap, 2.tap and so on. By default the first fills up, the
# second has a write error, and the third takes the rest. DATA_BYTES is the length of the input,
# and NR_WRITE_ERRORS how many PROGRAM must report. Its messages are copied to standard error.
# With EMPTY_S, the drive stays empty for that long at each change.
set -euo pipefail

: "${DATA_BYTES:=400001}" "${NR_WRITE_ERRORS:=1}"
WRITE_TIMEOUT_S=300
program=$(realpath "$(command -v "$1")")

fail() {
	echo "backup_example.sh: $*" >&2
	exit 1
}

# The write error comes after 100 KiB, whether the drive has blocks of 512 bytes or of any length.
default_cartridges() {
	local record=10

	[[ $(mt status) != *"block size 512 "* ]] || record=200
	echo "--capacity=30k --fault=write-error=$record blank"
}

# insert NUMBER: that item of CARTRIDGES, from 1.
insert() {
	local item=${cartridges[$1 - 1]-} options

	image=$1.tap
	IFS=, read -ra options <<<"$item"
	case $item in
	'') fail "cartridge $1 was asked for, but there are only ${#cartridges[@]}" ;;
	blank) options=() ;;
	*.tap) image=$item options=() ;;
	esac
	if [ "${EMPTY_S-}" ]; then
		qstsim --change --fault eject
		sleep "$EMPTY_S"
	fi
	qstsim --change "${options[@]}" "$image"
}

# Sets volumes[N] to the image that has volume N.
write_set() {
	local line nr_inserted=1 nr_errors=0

	insert 1
	mkfifo messages
	timeout $WRITE_TIMEOUT_S "$program" "$TAPE" <data 2>messages &
	writer=$!
	trap 'kill $writer 2>/dev/null || :' EXIT
	while read -r line; do
		echo "$line" >&2
		case $line in
		*": insert "*) insert $((++nr_inserted)) ;;
		*": writing volume "*) volumes[${line##* }]=$image ;;
		*": cannot write: "*) nr_errors=$((nr_errors + 1)) ;;
		esac
	done <messages
	trap - EXIT
	wait $writer || fail "the program exited with $?"
	[ $nr_inserted = ${#cartridges[@]} ] || fail "only $nr_inserted cartridges were asked for"
	[ $nr_errors = "$NR_WRITE_ERRORS" ] || fail "$nr_errors write errors were reported"
}

# dd fails at the end of a volume that has no filemark.
read_volumes() {
	for image in "${volumes[@]}"; do
		qstsim --change --read-only "$image"
		mt rewind
		dd if="$TAPE" bs=10k conv=sync status=none || :
	done
}

if [ "${2-}" = --in-drive ]; then
	read -ra cartridges <<<"${CARTRIDGES:-$(default_cartridges)}"
	volumes=()
	write_set
	read_volumes | "$program" --restore >restored
	cmp data restored
	echo "${#volumes[@]} volumes restored"
	exit
fi

script=$(realpath "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
head -c "$DATA_BYTES" /dev/urandom >data
qstsim "${@:2}" 0.tap -- bash "$script" "$program" --in-drive
