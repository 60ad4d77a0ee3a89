#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: the packages are installed, but qst could not be built for this kernel.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"
# shellcheck source=selftests/lib/tape.sh
. "$top/selftests/lib/tape.sh"

st_keeps_the_drive() {
	export TAPE=/dev/nst0
	mkdir -p /etc/qst/drivers
	echo qst >/etc/qst/drivers/all
	modprobe -a st virtio_scsi
	soon test -e "$TAPE"
	fails "qst_scsi cannot be loaded" qstbind qst all
	equal "$(basename "$(readlink /sys/class/scsi_tape/nst0/device/driver)")" st
	two_archives
}

check "st keeps the drive where qst was not built, though qst is kept for all" st_keeps_the_drive
finish
