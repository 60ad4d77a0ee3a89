# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A guest with udev running, and tgt's tape to plug in and out.

# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"
# shellcheck source=selftests/lib/tape.sh
. "$top/selftests/lib/tape.sh"
# shellcheck source=selftests/lib/udev.sh
. "$top/selftests/lib/udev.sh"

plug() {
	modprobe virtio_scsi
	soon compgen -G '/sys/bus/virtio/drivers/virtio_scsi/*/host*/target*/*/bsg' >/dev/null
	settle
	tgt=$(basename /sys/bus/virtio/drivers/virtio_scsi/*/host*/target*/*:*:*:*)
}

unplug() {
	rmmod virtio_scsi
	settle
}

# Leaves the modules, and what is in /run, as a reboot would.
unload_all() {
	local module

	settle
	for module in virtio_scsi qst_qic02 qst_scsi qst st; do
		[ ! -d /sys/module/$module ] || rmmod $module
	done
	settle
	rm -rf /run/qst
}

afresh() {
	rm -rf /etc/qst /run/modprobe.d
	mkdir /run/modprobe.d
	unload_all
}

# The links in /dev/tape that lead to a node.
links_to() {
	find /dev/tape -type l -lname "*/${1##*/}" -printf '%P\n' 2>/dev/null | sort | xargs
}

# tgt_is DRIVER NODE
tgt_is() {
	local device=/sys/bus/scsi/devices/$tgt

	equal "$(basename "$(readlink "$device/driver")") n$(basename "$(readlink "$device/tape")")" "$*"
}
