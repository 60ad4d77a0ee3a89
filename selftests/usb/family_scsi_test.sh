#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=family needs=dummy_hcd,usb_f_fs
# mt, tar, tar -M and qstctl through simulated USB-SCSI adapters.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

# known ID QUIRK: the simulator insists on the vendor's request, and only the
# family's addressing reaches a second drive.
known() {
	qstsim --set adapter=euscsi --set usb-host=none --set usb-id="$1" --set usb-quirks="$2" \
		a.tap b.tap -- qstusb --list >list
	[[ $(<list) = *" ${1%:*} "*': free'*'id 0: tape'*'id 1: tape'* ]] || { cat list; false; }
}

# Ids as VID:PID:REVISION. The last four have descriptors that must not be believed.
every_euscsi() {
	local id

	for id in 03f3:0001:0200 04e6:0002:0100 06ca:2003:0100 07af:0004:0133 07af:0005:0100 \
		084b:a001:0001 085a:0026:0100 085a:0028:0133 1645:0007:0120 1822:0001:0100 \
		2027:a001:9999; do
		known "$id" init-stalls
	done
	for id in 04e6:000b:0100 04e6:000c:0100 04e6:000f:0300 050d:0115:0133; do
		known "$id" vendor-class
	done
}

check "USB2Xchange, with a TDC 3660" works usb2xchange tdc3660 tdc3600
check "eUSCSI, with a TDC 3640" works euscsi tdc3640 tdc3600
check "USBXchange, with a TSZ05" works usbxchange tsz05 tsz05
check "every id of the eUSCSI family is driven as one" every_euscsi
finish
