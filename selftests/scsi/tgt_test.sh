#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=tgt
# qst on a SCSI tape that nobody here wrote, by itself and beside stock st.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/tape.sh
. "$top/selftests/lib/tape.sh"

modprobe scsi_mod scan=sync
modprobe virtio_scsi
device=$(cd /sys/bus/scsi/devices && echo ?:*)
drivers=/sys/bus/scsi/drivers

give_to() {
	echo "$device" >"/sys/bus/scsi/devices/$device/driver/unbind"
	echo "$device" >"$drivers/$1/bind"
}

under_sts_names() {
	modprobe qst_scsi
	equal "$(</sys/module/qst/parameters/names)" st
	equal "$(stat -c '%Hr:%Lr' /dev/{st0,st0l,st0m,st0a,nst0,nst0a} | xargs)" \
		"9:0 9:32 9:64 9:96 9:128 9:224"
	equal "$(<"/sys/bus/scsi/devices/$device/tape/dev")" 9:0
	TAPE=/dev/nst0 two_archives
}

# tgt itself overshoots in going back over a filemark, as read-ahead needs it to.
after_reading_ahead() {
	export TAPE=/dev/nst0
	mt rewind
	writes 0 80
	mt rewind
	{ dd of=/dev/null bs=10k count=2 status=none; sleep 0.5; } <"$TAPE"
	reads 40 20
	mt rewind
	qstctl selftest --yes 30k
}

# What udev does for a new tape, while a QIC-02 drive has made qst take st's names.
late_arrival() {
	rmmod qst_scsi
	fails "in place of st" modprobe "$(<"/sys/bus/scsi/devices/$device/modalias")"
	equal "$(readlink -f "/sys/bus/scsi/devices/$device/driver")" "$drivers/qst_scsi"
}

hot_removal() {
	local host=${device%%:*}

	mt -f /dev/nst0 rewind
	exec 3<>/dev/nst0
	blocks 0 1 >&3
	echo 1 >"/sys/bus/scsi/devices/$device/delete"
	test ! -e /dev/nst0
	fails "No such device" bash -c 'dd if=/dev/zero count=1 >&3'
	logged "may not be on the tape"
	exec 3>&-
	echo "- - -" >"/sys/class/scsi_host/host$host/scan"
	TAPE=/dev/nst0 two_archives
}

beside_st() {
	modprobe -r qst_scsi
	modprobe st
	fails "busy" modprobe qst names=st
	logged "st is using the names"
	fails "Invalid argument" modprobe qst names=mine
	modprobe qst_scsi
	equal "$(</sys/module/qst/parameters/names)" own
	test ! -e /dev/nqst0
	give_to qst_scsi
	test -c /dev/qst0 -a -e /sys/class/qst/nqst0 -a ! -e /dev/nst0
	TAPE=/dev/nqst0 two_archives
}

# exchange WRITER NODE READER NODE
exchange() {
	give_to "$1"
	mt -f "$2" rewind
	tar -cf "$2" -b 7 -C /usr/include linux/can
	tar -cf "$2" -b 128 -C /usr/include linux/usb
	give_to "$3"
	mt -f "$4" rewind
	mt -f "$4" fsf 1
	tar -xf "$4" -b 128
	mt -f "$4" rewind
	tar -xf "$4" -b 7
	diff -r linux/can /usr/include/linux/can
	diff -r linux/usb /usr/include/linux/usb
}

check "two archives, under st's names" under_sts_names
check "reading goes on at the right record, and qstctl selftest passes" after_reading_ahead
check "a tape that asks for st gets qst_scsi" late_arrival
check "the drive is removed while open, and comes back" hot_removal
check "two archives, beside a loaded st" beside_st
check "st writes, qst reads" exchange st /dev/nst0 qst_scsi /dev/nqst0
check "qst writes, st reads" exchange qst_scsi /dev/nqst0 st /dev/nst0
finish
