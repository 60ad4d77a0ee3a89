#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=tgt kernels=last group=binding needs=dummy_hcd,usb_f_fs long=yes timeout=1200
# Who gets a SCSI tape: qstbind, with udev and modprobe.
# shellcheck source=selftests/system/binding.sh
. "$(dirname "$0")/binding.sh"

# refused STATUS PATTERN ARGUMENT...
refused() {
	exits "$1" qstbind "${@:3}"
	grep -E -- "$2" err
}

command_line() {
	equal "$(qstbind --version)" "qstbind $(<"$top/VERSION")"
	qstbind --help | grep -x Examples:
	refused 2 "unknown option '--kep'" --kep qst all
	refused 2 "name a driver" --keep
	refused 2 "not 'sg'" sg all
	refused 1 "/dev/null is not a SCSI or ATAPI tape" qst /dev/null
	refused 1 "9:9:9:9 is not a SCSI or ATAPI tape" qst 9:9:9:9
	fails "as root" setpriv --reuid=65534 qstbind qst all
}

not_taken() {
	afresh
	plug
	tgt_is st nst0
	[ ! -d /sys/module/qst ]
	qstbind | grep -E "^$tgt +st +- +/dev/nst0 +IET VIRTUAL-TAPE"
}

beside_another() {
	local link=/dev/tape/by-id/scsi-beaf11-nst

	settle
	blocks 0 20 | dd of="$link" bs=10k iflag=fullblock status=none
	qstbind qst "$link"
	tgt_is qst_scsi nqst0
	equal "$(basename "$(readlink /sys/class/scsi_tape/nst1/device/driver)")" st
	mt -f "$link" rewind
	TAPE=$link reads 0 20
	qstbind st /dev/nqst0
	tgt_is st nst0
}

one_drive() {
	plug
	export tgt
	with_drive beside_another a.tap
}

open_drive() {
	plug
	exec 3</dev/nst0
	refused 1 "process [0-9]+ has /dev/nst0 open" --keep qst "$tgt" 3<&-
	refused 1 "process [0-9]+ has /dev/nst0 open" --keep qst all 3<&-
	tgt_is st nst0
	[ ! -e /etc/qst ]
}

kept_drive() {
	plug
	qstbind qst "$tgt"
	unplug
	plug
	tgt_is st nst0
	qstbind --keep qst /dev/nst0
	unload_all
	plug
	tgt_is qst_scsi nqst0
	qstbind st "$tgt" | grep -E "^$tgt +st +qst "
	tgt_is st nst0
	unplug
	plug
	tgt_is qst_scsi nqst0
}

orphan() {
	plug
	tgt_is qst_scsi nqst0
	rmmod qst_scsi
	settle
	tgt_is st nst0
}

# As udev would run it for a drive that has gone, and whose address this one has now.
late_event() {
	plug
	path=$(readlink -f "/sys/bus/scsi/devices/$tgt")
	DEVPATH=/devices/gone/$tgt QST_TAKE=1 /usr/lib/udev/qst-take --if-chosen "$tgt"
	DEVPATH=${path#/sys} QST_USB=1 /usr/lib/udev/qst-take --if-chosen "$tgt"
	tgt_is st nst0
}

take_over() {
	afresh
	plug
	qstbind --keep qst all
	tgt_is qst_scsi nst0
	refused 1 "st cannot load while qst has its names" st "$tgt"
	unload_all
	plug
	tgt_is qst_scsi nst0
}

from_initramfs() {
	unload_all
	modprobe --ignore-install st
	plug
	tgt_is qst_scsi nst0
}

give_back() {
	plug
	qstbind --keep st all
	tgt_is st nst0
	[ ! -e /etc/qst ]
	[ ! -d /sys/module/qst ]
}

scsi_arrives() {
	plug
	tgt_is qst_scsi nst1
	mt fsf 1
	refused 1 "unload qst_qic02" st all
	tgt_is qst_scsi nst1
	at 1 0
}

beside_qic02() {
	afresh
	image 1 mark 1 mark >a.tap
	with_drive scsi_arrives --drive qic02 a.tap
}

# As after a failed build, or with a signature that the kernel does not trust.
will_not_load() {
	afresh
	module=$(modinfo -n qst_scsi)
	cp "$module" saved
	trap 'cp saved "$module"' EXIT
	: >"$module"
	plug
	refused 1 "qst_scsi cannot be loaded" qst "$tgt"
	refused 1 "qst_scsi cannot be loaded" --keep qst all
	tgt_is st nst0
	[ ! -e /etc/qst ]
	mkdir -p /etc/qst/drivers
	echo qst >/etc/qst/drivers/all
	unload_all
	plug
	tgt_is st nst0
}

start_udev
check "the command line, and wrong ones" command_line
check "installing takes no drive from st" not_taken
check "a late event of udev does not move the wrong drive" late_event
check "one drive of two moves to qst and back, with its link" one_drive
check "a drive that is open is not moved" open_drive
check "only a kept choice outlasts replugging and a reboot" kept_drive
check "st gets the drive when qst_scsi is unloaded" orphan
check "qst takes over st's drives and names, also after a reboot" take_over
check "and when the initramfs has loaded st" from_initramfs
check "one command undoes that" give_back
check "a SCSI tape gets qst while a QIC-02 drive has st's names" beside_qic02
check "st has the drive if qst will not load" will_not_load
afresh
finish
