# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the tests of qstusb in a guest share. qstusb's messages go to the file "log".

# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"

# said PATTERN: qstusb must come to say it.
said() {
	soon grep -qE -- "$1" log
}

# start ARG...: run qstusb in the background; sets $server.
start() {
	: >log
	qstusb "$@" 2>>log &
	server=$!
	trap 'kill $server 2>/dev/null || :; wait; cat log' EXIT
}

stop() {
	kill "$server"
	wait "$server"
}

# The process that has the adapter.
worker_of() {
	tr -d ' ' <"/proc/$1/task/$1/children"
}

# sim QSTSIM-ARG... -- FUNCTION ARG...: run the function while qstsim plays.
sim() {
	local args=() status=0

	while [ "$1" != -- ]; do
		args+=("$1")
		shift
	done
	shift
	with_drive "$(printf '%q ' "$@")" --report report.json "${args[@]}" 2>>log || status=$?
	cat log
	return $status
}

# unplug, plug: from a function that sim runs.
unplug() {
	kill -USR1 $PPID
	soon test ! -e "$QSTSIM_USB_PORT"
}

plug() {
	kill -USR2 $PPID
	soon test -e "$QSTSIM_USB_PORT"
}

# Three archives, and the ways of getting to them that every drive has.
mt_and_tar() {
	mkdir -p one two
	head -c 45000 /dev/urandom >one/a
	head -c 12000 /dev/urandom >two/b
	mt rewind
	tar c one
	tar c two
	at 2 0
	mt rewind
	tar d one
	mt asf 1
	equal "$(tar t)" $'two/\ntwo/b'
	mt eod
	tar c two/b
	mt asf 2
	equal "$(tar t)" two/b
}

# across_cartridges BYTES: one archive on three cartridges of a simulated drive.
across_cartridges() {
	local change=(-M -F)

	head -c "$1" /dev/urandom >long
	qstsim --change --capacity 60k v1.tap
	# shellcheck disable=SC2016
	tar c "${change[@]}" 'qstsim --change --capacity 60k v$TAR_VOLUME.tap' long
	[ -s v3.tap ]
	qstsim --change v1.tap
	# shellcheck disable=SC2016
	tar xO "${change[@]}" 'qstsim --change v$TAR_VOLUME.tap' | cmp - long
}

# everything PROFILE: qst writes on for up to 128 KiB after a TDC's early warning.
everything() {
	mt_and_tar
	qstctl --json status | grep -E "\"profile\": *\"$1\""
	qstctl mode >/dev/null
	if [ "$1" = tdc3600 ]; then
		across_cartridges 420000
	else
		across_cartridges 150000
	fi
}

# works ADAPTER DRIVE PROFILE: with no command failed, and no reset.
works() {
	sim --set adapter="$1" --drive "$2" a.tap -- everything "$3"
	equal "$(reported usb_abandoned) $(reported usb_class_resets)" "0 0"
	fails '' grep failed log
}
