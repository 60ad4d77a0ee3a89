#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=usb needs=dummy_hcd,usb_f_fs
# The kernel's usb-storage and st, which know nothing of qst, drive the adapters.
# shellcheck source=selftests/sim/usb.sh
. "$(dirname "$0")/usb.sh"
# shellcheck source=selftests/sim/usb_bridges.sh
. "$top/selftests/sim/usb_bridges.sh"

modprobe usb-storage delay_use=0
tar --version >/dev/null
mt --version >/dev/null

# archive ADAPTER MODEL [OPTION|IMAGE]...: on the last drive.
archive() {
	head -c 50k /dev/urandom >data
	# shellcheck disable=SC2016
	qstsim --set usb-host=usb-storage --set "adapter=$1" --drive "$2" --report report.json \
		"${@:3}" a.tap -- \
		sh -ec 'TAPE=${TAPE1:-$TAPE}; tar c data; mt rewind; tar xO >copy'
	cmp data copy
	equal "$(reported usb_port_resets) $(reported usb_class_resets)" "0 0"
	[ "$(stat -c %s a.tap)" -gt 51200 ]
}
check Bulk-Only archive usb-bot ssc
check ATAPI archive usb-atapi ctt8000
check CB archive usb-cb tdc3660
check CBI archive usb-cbi tsz05
check Genesys archive genesys ctt8000
check "eUSCSI's second target" archive euscsi ssc first.tap
check_bridges usb-storage

two_at_once() {
	local sim=(qstsim --set adapter=usb-bot --set usb-host=usb-storage)

	# shellcheck disable=SC2016
	"${sim[@]}" a.tap -- sh -c 'FIRST=$TAPE exec "$@"' - \
		"${sim[@]}" b.tap -- sh -ec 'echo one >$FIRST; echo two >$TAPE'
	grep -q one a.tap
	grep -q two b.tap
}
check "two adapters at once" two_at_once

killed() {
	local sim=(qstsim --set adapter=usb-bot --set usb-host=usb-storage a.tap --)

	# shellcheck disable=SC2016
	"${sim[@]}" sh -c 'echo $QSTSIM_USB_PORT >port; kill -KILL $PPID' || equal $? 137
	# shellcheck disable=SC2016
	"${sim[@]}" sh -ec '[ $QSTSIM_USB_PORT = $(cat port) ]; mt status'
}
check "a killed qstsim's port can be used again" killed
modprobe -r usb-storage
finish
