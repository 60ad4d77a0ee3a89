#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# In the guest: the example, built against the installed packages, on each transport. tgt's tape
# is left out, because it cannot be given a write error.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"

# backs_up QSTSIM-OPTION...
backs_up() {
	equal "$(bash "$top/selftests/lib/backup_example.sh" /home/user/backup "$@")" \
		"3 volumes restored"
}

job="a set of three cartridges with a write error is written and restored"
check "$job on simulated QIC-02" backs_up --drive qic02
check "$job on the simulated SCSI bridge" backs_up --drive tdc3660
check "$job on a simulated SCSI host adapter" backs_up --set adapter=hba
check "$job on simulated ATAPI" backs_up --drive ctt8000
check "$job behind a simulated USB adapter" backs_up --set adapter=usb-bot
finish
