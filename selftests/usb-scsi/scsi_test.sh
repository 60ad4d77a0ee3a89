#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# mt, tar, tar -M and qstctl through simulated USB-SCSI adapters.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/../usb/lib.sh"

check "USB2Xchange, with a TDC 3660" works usb2xchange tdc3660 tdc3600
check "eUSCSI, with a TDC 3640" works euscsi tdc3640 tdc3600
check "USBXchange, with a TSZ05" works usbxchange tsz05 tsz05
finish
