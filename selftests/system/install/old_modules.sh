#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: the packages have been upgraded, but the modules of 0.1.0 are still loaded.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"

library_works() {
	modprobe scsi_mod
	insmod /srv/old-modules/qst.ko*
	insmod /srv/old-modules/qst_scsi.ko*
	qstsim a.tap -- /home/user/old_modules
}

check "libqst gives what the modules of 0.1.0 can, and names what they cannot" library_works
finish
