# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests of qst's own ioctls. It brings tap.sh and tape.sh with it.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"
# shellcheck source=selftests/lib/tape.sh
. "$top/selftests/lib/tape.sh"

export top
PATH=$top/build/selftests/lib/programs:$PATH
# In virtual time, a module that loads late can run a timeout out.
modprobe -a qst_scsi qst_bridge qst_sim_qic02

with_control() {
	CONTROL=/dev/$(sysfs control)
	export CONTROL
	"$@"
}

# on 'QSTSIM OPTIONS' COMMAND...: run COMMAND, which may be a function, with
# t.tap in the drive and the control node in $CONTROL. The counters go to report.json.
on() {
	# shellcheck disable=SC2086
	with_drive "with_control $(printf '%q ' "${@:2}")" --report report.json $1 t.tap
}
