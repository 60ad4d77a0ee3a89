# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the tests of qstsim share. The tape driver is the kernel's own st.

modprobe -a st sg

# serve ARG...: start qstsim with no COMMAND; sets $server and $TAPE.
serve() {
	local nodes

	nodes=$(mktemp -u nodes.XXXXXX)
	mkfifo "$nodes"
	qstsim "$@" >"$nodes" &
	server=$!
	servers+=("$server")
	trap 'kill -9 "${servers[@]}" 2>/dev/null || :; wait' EXIT
	read -r TAPE <"$nodes"
	export TAPE
}

# status_of COMMAND...: print its exit status.
status_of() {
	local status=0

	"$@" >&2 || status=$?
	echo $status
}

# ends PID STATUS
ends() {
	local status=0

	wait "$1" || status=$?
	equal $status "$2"
}

# record TEXT: print a SIMH record; TEXT has an even length below 256.
record() {
	local word

	printf -v word '\\x%02x\\0\\0\\0' ${#1}
	printf '%b%s%b' "$word" "$1" "$word"
}

mark() {
	printf '\0\0\0\0'
}

next_record() {
	dd if="$TAPE" bs=64k count=1 status=none
}

# device_of NODE: its SCSI device in sysfs.
device_of() {
	echo "/sys/class/scsi_tape/${1##*/}/device"
}

# generic_of NODE: its sg node.
generic_of() {
	local found=("$(device_of "$1")"/scsi_generic/*)

	echo "/dev/${found[0]##*/}"
}

# A command of the drive behind NODE is taking its time.
in_flight() {
	local busy

	busy=$(device_of "$1")/device_busy
	[ -e "$busy" ] && [ "$(<"$busy")" = 1 ] && sleep 0.3 && [ "$(<"$busy")" = 1 ]
}
