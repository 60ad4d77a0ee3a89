#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=odd
# Unmodified monitoring programs ask a simulated drive, through sg, all through a backup.
# shellcheck source=selftests/lib/clients.sh
. "$(dirname "$0")/../lib/clients.sh"

modprobe -a qst_scsi sg

monitors() {
	local sg

	sg=/dev/$(ls /sys/class/scsi_tape/"${TAPE##*/}"/device/scsi_generic)
	smartctl -a "$sg" | grep -ai "device type" >>answers || :
	tapeinfo -f "$sg" | grep -a "Product Type" >>answers || :
	sg_logs -p 0x2e "$sg" || :
	stenc -f "$sg" --detail || :
} >/dev/null 2>&1

# They run between the programs, and again and again beside them.
backup() {
	head -c 400k /dev/urandom >data
	while [ ! -e finished ]; do monitors; done &
	trap 'touch finished; wait' EXIT
	for _ in 1 2; do
		tar c --checkpoint=20 --checkpoint-action=sleep=1 data
	done
	monitors
	at 2 0
	mt rewind
	mt fsf 1
	tar d --checkpoint=20 --checkpoint-action=sleep=1
	mt eod
	at 2
	grep -i "device type" answers
	grep "Product Type" answers
}

for model in $(models ssc tdc3660 tsz05 ctt8000); do
	if [[ " ${QST_ABSENT-} " =~ \ (smartctl|tapeinfo|stenc)\  ]]; then
		skip "$model: monitors run all through a backup" "this machine has no ${BASH_REMATCH[1]}"
	else
		check "$model: monitors run all through a backup" on "$model" backup
	fi
done
finish
