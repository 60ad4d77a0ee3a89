#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=family needs=dummy_hcd,usb_f_fs
# mt, tar, tar -M and qstctl through simulated mass-storage adapters.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

check "CB, with a TDC 3660" works usb-cb tdc3660 tdc3600
check "CBI, with a CTT8000" works usb-cbi ctt8000 ctt8000
check "Genesys, with a CTT8000" works genesys ctt8000 ctt8000
check "Bulk-Only, with a TSZ05" works usb-bot tsz05 tsz05
check "Bulk-Only for ATAPI, with a CTT8000" works usb-atapi ctt8000 ctt8000
finish
