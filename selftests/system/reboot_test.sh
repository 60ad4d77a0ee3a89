#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=own timeout=300
# A guest in virtual time reboots while three simulated drives are in use, and a fourth
# is attached. Its log shows what the reboot has waited for.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

log=$(mktemp)
trap 'rm -f "$log"' EXIT

# Everything here outlives the command, and is killed only as the reboot kills it.
in_guest() {
	cd /run/tmp || return
	modprobe qst_scsi
	dmesg -n 8
	head -c 2M /dev/zero >data
	setsid qstsim --drive tdc3660 --timed 0.tap 1.tap 2.tap >/dev/null &
	until [ -e /dev/nst2 ]; do sleep 0.1; done
	setsid qstsim --drive qic02 3.tap >/dev/null &
	until [ -e /dev/nst3 ]; do sleep 0.1; done
	for n in 0 1 2; do
		echo 100M >/sys/class/scsi_tape/nst"$n"/capacity_bytes
		dd if=data of=/dev/nst"$n" bs=10k count=1 status=none
	done

	mt -f /dev/nst0 rewind
	TAPE=/dev/nst0 qstsim --change --fault hang
	setsid mt -f /dev/nst0 fsf &
	sleep 1
	kill -9 $!

	mt -f /dev/nst2 stsetoptions debug
	TAPE=/dev/nst1 qstsim --change --fault hang=200
	for n in 1 2; do
		# shellcheck disable=SC2016
		setsid perl -e 'syswrite(STDOUT, $_) while sysread(STDIN, $_, 10240); sleep' \
			<data >/dev/nst"$n" &
		# Virtual time runs on while perl is loaded from the host, so wait for its first read.
		while grep -q '^pos:.0$' /proc/$!/fdinfo/0; do sleep 0.1; done
	done
	sleep 5
	echo "<3>the reboot begins" >/dev/kmsg
}

# when PATTERN: the second of the log's last line that has it.
when() {
	grep -aE "$1" "$log" | tail -n 1 | sed -E 's/^\[ *([0-9]+).*/\1/' | grep .
}

reboots() {
	"$top/selftests/harness/run" --no-build --icount --log "$log" -- \
		bash -c "$(declare -f in_guest); in_guest" >/dev/null
	[ $(($(when "Restarting system") - $(when "the reboot begins"))) -lt 300 ]
}

saves() {
	[ "$(when "nst2: write_marks of 0 bytes: done")" -gt "$(when "the reboot begins")" ]
}

disarms() {
	[ "$(when "reset the drive for the shutdown")" -ge "$(when "nst1: the drive has taken no")" ]
}

check "a reboot waits for neither a killed mt nor a hung writer" reboots
check "it says that the writer's file is incomplete" when "nst1: the drive has taken no data"
check "it waits for the ring of a drive that works, and ends its file" saves
check "it then resets a QIC-02 drive, which switches its adapter to SAFE" disarms
finish
