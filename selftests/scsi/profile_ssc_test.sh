#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# The generic profile on simulated drives that offer little, or count badly.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

works_with() {
	make_tape 'abc|de|'
	on_drive --set "$1" <<-'END'
		equal "$(attribute profile)" ssc
		mt fsf 1
		gets d count=1
		mt bsf 1
		mt bsr 2
		gets bc
		mt eod
		put f
		at 3 0
	END
	tape_is 'abc|de|f|'
	equal "$(reported op_15)" 0
}

refusals_are_remembered() {
	make_tape 'ab|'
	on_drive --set commands=mandatory <<-'END'
		mt fsr 1
		equal "$(mt tell)" "At block 1."
		mt seek 0
		gets ab
		equal "$(mt tell)" "At block 3."
		fails "Input/output" mt compression 1
	END
	[ "$(reported op_34)" -le 2 ]
}

only_changes_are_selected() {
	on_drive <<-'END'
		mt setblk 0
		mt setblk 1024
		mt setblk 1024
		mt status | grep "block size 1024"
	END
	equal "$(reported op_15)" 1
}

# backs_off MODEL RESIDUE
backs_off() {
	make_tape 'ab|cd|'
	on_drive --drive "$1" --set back-residue="$2" <<-'END'
		mt fsf 1
		mt fsr 1
		fails "Input/output" mt bsr 5
		mt status | grep -E "File number=0, block number=(2|-1)[,.]"
		mt fsf 1
		gets cd
		fails "Input/output" mt bsf 7
		at 0 0
		gets ab
	END
}

for setting in commands=mandatory commands=forward inquiry=blank inquiry=short; do
	check "ssc with $setting is read, spaced and appended to, with no MODE SELECT" \
		works_with $setting
done
check "a refused command is built from others, and not tried again" refusals_are_remembered
check "MODE SELECT is sent only for a change" only_changes_are_selected
for model in ssc tdc3660 tsz05 ctt8000; do
	for residue in negative impossible; do
		check "$model: a backward residue that is $residue misleads nobody" \
			backs_off $model $residue
	done
done
finish
