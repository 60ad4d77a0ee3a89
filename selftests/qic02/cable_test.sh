#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first timeout=1200
# The port, the cable and a drive that hangs: simulated, in virtual time.
# shellcheck source=selftests/qic02/qic02.sh
. "$(dirname "$0")/qic02.sh"

no_adapter() {
	fails "No such device" modprobe qst_qic02 port="$QSTSIM_PORT"
	logged "has no adapter"
}

parameters() {
	fails "No such device" modprobe qst_qic02 port=9
	logged "there is no parport9"
	fails "Invalid argument" modprobe qst_qic02 port="$QSTSIM_PORT" drive=cipher
	fails "Invalid argument" modprobe qst_qic02 port="$QSTSIM_PORT" units=4
	modprobe lp
	fails "busy" modprobe qst_qic02 port="$QSTSIM_PORT"
	logged "is in use"
	rmmod lp
	modprobe qst_qic02
	test ! -e /dev/nst0
	rmmod qst_qic02
	modprobe qst_qic02 port="$QSTSIM_PORT" units=0,2
	equal "$(cat /sys/class/scsi_tape/nst[01]/unit | xargs)" "0 2"
	fails "No such device or address" mt -f /dev/nst1 status
	TAPE=/dev/nst0 reads 0 1
	rmmod qst_qic02
}

no_drive() {
	fails "No such device or address" mt status
	logged "no drive.*power and cable"
	# A blocking open waits as long as a retension could take, and then tries a reset.
	fails "No such device or address" mt rewind
	logged "does not answer a reset"
}

use_tape() {
	reads 0 1 && mt rewind
}

stuck() {
	fails "." use_tape
	logged "pin $PIN\\b"
}

# stuck_line LEVEL PIN
stuck_line() {
	PIN=$2 on stuck --set "stuck-$1=$2"
}

only_warns() {
	logged "wiring may be wrong .*pin 16"
	mt rewind
	round_trip
}

hang() {
	fails "Input/output" dd if="$TAPE" of=got bs=512
	logged "timeout"
	fails "Input/output" reads 0 1
	mt rewind
	reads 0 9
}

killed_in_read() {
	killed 5 dd if="$TAPE" of=got bs=10k
}

killed_in_search() {
	mt stsetoptions fast-eod
	qstsim --change --fault hang=5
	killed 5 mt fsf 1
	at -1 -1
	mt rewind
	reads 0 2
}

killed_writer() {
	mkfifo pipe
	dd if=pipe of="$TAPE" bs=512 &
	exec 3>pipe
	blocks 0 3 >&3
	sleep 5
	kill -9 $!
	wait $! || :
	at 1 0
}

killed_writer_ends_file() {
	on killed_writer
	holds tape.tap 3 mark
}

detached() {
	exec 3>"$TAPE"
	blocks 0 1 >&3
	fails "in use" rmmod qst_qic02
	echo "$QSTSIM_PORT" >/sys/bus/parport/drivers/qst_qic02/delete_port
	fails "No such device" bash -c 'dd if=/dev/zero count=1 >&3'
	exec 3>&-
	echo "$QSTSIM_PORT" >/sys/bus/parport/drivers/qst_qic02/new_port
	at 0 0
}

detach_ends_file() {
	on detached
	holds tape.tap 1 mark
}

unusable_port() {
	fails "not supported" modprobe qst_qic02 port="$QSTSIM_PORT"
	logged "$REASON"
}

# refuses_port KIND REASON
refuses_port() {
	REASON=$2 on unusable_port --set driver=none --set "port=$1"
	counted command_c0 0
}

# The guest would not survive a suspend, so an open drive behind this one refuses it.
resumed() {
	writes 0 2
	mt rewind
	exec 3<"$TAPE1"
	fails "busy" bash -c 'echo freeze >/sys/power/state'
	exec 3<&-
	reads 0 2
}

crossed_data() {
	fails "Input/output" mt rewind
	logged "a data line is wrong"
}

# With pins 2 and 3 crossed, REWIND would arrive as ERASE.
crossed_data_is_refused() {
	on crossed_data --set crossed=2,3
	holds tape.tap 40 mark
}

beside_a_retension() {
	mt -f "$TAPE1" retension &
	sleep 1
	fails "busy" mt status
	kill -0 $!
	logged "unit 1 shares its cable"
	wait $!
	mt status
}

check "no adapter" on no_adapter --set driver=none --set cable=no-adapter
check "wrong parameters, a busy port, and a port that was not named" \
	on parameters --set driver=none
check "a USB printer cable is refused" refuses_port usb "as a USB printer cable"
check "so is a port that cannot read" refuses_port no-tristate "cannot read its data lines"
check "and one that only claims to" refuses_port spp "does not release its data lines"
check "a port that overwrites its data when it is turned" on round_trip --set port=overwrites
check "a port is set up again after a suspend" \
	with_drive resumed --drive qic02 --set port=forgets tape.tap other.tap
check "crossed data lines that could erase the tape are refused" crossed_data_is_refused
check "no drive" on no_drive --set cable=no-drive
for pin in 1 2 9 10 11 12 14 15 16 17; do
	check "pin $pin stuck low is named" stuck_line low $pin
	[ $pin = 16 ] || check "pin $pin stuck high is named" stuck_line high $pin
done
check "a drive that ignores RESET works, with a warning" on only_warns --set stuck-high=16
check "a drive that hangs times out, and works after a rewind" on hang --fault hang=5
check "a read that waits can be killed" on killed_in_read --fault hang=5
check "a unit gives EBUSY while another is at work" \
	with_drive beside_a_retension --drive qic02 --timed 0.tap 1.tap
check "a search that waits can be killed" on killed_in_search
check "a killed writer's file is ended" killed_writer_ends_file
check "detaching the port ends an open file" detach_ends_file
for ns in 0 1900 5000; do
	check "the slowest handshake, at $ns ns an access" \
		on round_trip --set handshake=slowest --set access-ns=$ns
done
check "a drive that takes 5 s to reset" on hang --fault hang=5 --set quirks=slow-reset
finish
