# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The simulated QIC-02 drive against programs/qic02_host.c, with no tape driver.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"

PATH=$top/build/selftests/sim/programs:$top/build/selftests/lib/programs:$PATH
modprobe ppdev

# play OPTIONS STEPS: run the host on t.tap. Sets $said to what it printed,
# $broke to the rules that it broke, and $exit_status.
play() {
	local line

	exit_status=0 broke=
	# shellcheck disable=SC2086
	qstsim --drive qic02 --set driver=none --report report.json $1 t.tap -- qic02_host $2 \
		>output 2>errors || exit_status=$?
	read -r said <output || true
	while read -r line; do
		echo "$line"
		[[ $line =~ violation:\ ([a-z-]+): ]] || continue
		[[ " $broke " == *" ${BASH_REMATCH[1]} "* ]] ||
			broke+=${broke:+ }${BASH_REMATCH[1]}
	done <errors
}

# says OPTIONS STEPS WORDS: the host breaks no rule, and prints WORDS.
says() {
	play "$1" "$2"
	equal "$said" "$3"
	equal "$broke" ""
	equal "$exit_status" 0
}

# holds OBJECT...: the image is exactly this.
holds() {
	mkblocks "$@" >expected.tap
	cmp t.tap expected.tap
}

# reports NAME VALUE: unlike "counted", it fails if the counter is absent.
reports() {
	has report.json "\"$1\":"
	counted "$1" "$2"
}
