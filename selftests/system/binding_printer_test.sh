#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=tgt kernels=last group=binding needs=dummy_hcd,usb_f_fs long=yes timeout=1200
# The lines of install.rst that keep lp off the adapter's port.
# shellcheck source=selftests/system/binding.sh
. "$(dirname "$0")/binding.sh"

# from_manual START: put the line that begins so in modprobe.d.
from_manual() {
	grep "^  $1" "$top/Documentation/install.rst" >>/run/modprobe.d/test.conf
}

lp_first() {
	from_manual "options qst_qic02"
	modprobe lp
	[ -c /dev/lp0 ]
	fails busy modprobe qst_qic02
	rmmod lp
	from_manual "options lp"
	modprobe lp
	[ ! -e /dev/lp0 ]
	modprobe qst_qic02
	mt -f /dev/nst0 rewind
	rmmod lp qst_qic02
}

lp_later() {
	blocks 0 1 | dd of="$TAPE" status=none
	modprobe lp
	[ ! -e /dev/lp0 ]
	rmmod lp
	modprobe ppdev
	# PPCLAIM, as a program that looks for printers would begin.
	# shellcheck disable=SC2016
	fails "No such device" perl -e 'open(P, "+<", "/dev/parport0") or die "open\n";
		ioctl(P, 0x708b, 0) or die "$!\n"'
	rmmod ppdev
	at 1 0
}

export top
afresh
check "told so, lp leaves the port to qst" with_drive lp_first --drive qic02 --set driver=none a.tap
afresh
check "neither lp nor ppdev gets a port that qst has" with_drive lp_later --drive qic02 a.tap
afresh
finish
