#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=qic02 debug=no
# The kinds of parallel port.
# shellcheck source=selftests/sim/qic02.sh
. "$(dirname "$0")/qic02.sh"

kinds() {
	local steps="modes raw=5a drive=0 pins drive=1 pins"

	says "" "$steps" "tristate,safe 60/ff 60/5a"
	# The claim, and then seven accesses.
	reports accesses 8
	says "--set port=usb" "$steps" "tristate,- 60/ff 60/5a"
	says "--set port=no-tristate" "$steps" "-,safe 60/5a 60/5a"
	says "--set port=overwrites" "$steps" "tristate,safe 60/ff 60/00"
	play "--set port=spp" "$steps cmd=c0 pins"
	equal "$said $broke" "tristate,safe 60/5a 60/5a c8/3f contention"
}
check "each kind claims its modes, and releases the bus or not" kinds

read_cost() {
	says "--set access-ns=20000 --set read-ns=100000" \
		"lap poll=100 lap=2 repeat=100 lap=2" "t5 t1"
}
check "reads and writes have their own cost" read_cost

# The guest's root would not survive a real suspend.
forgets() {
	cat >script <<-'END'
		echo 0 >/sys/module/suspend/parameters/pm_test_delay
		echo freezer >/sys/power/pm_test
		echo freeze >/sys/power/state
		echo none >/sys/power/pm_test
	END
	qstsim --drive qic02 --set driver=none --set port=forgets t.tap -- sh -c \
		'qic02_host raw=5a drive=0 pins run pins drive=0 pins reclaim pins
		 qic02_host drive=0 pins' >output
	equal "$(xargs <output)" "60/ff 60/5a 60/5a 60/5a 60/ff"
}
check "after a suspend, only a new owner's state brings PS/2 mode back" forgets

finish
