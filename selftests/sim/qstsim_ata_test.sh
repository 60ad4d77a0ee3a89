#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstsim
# The simulated ATA port: what libata does to an ATAPI tape must show through.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/sim/qstsim.sh
. "$top/selftests/sim/qstsim.sh"

# Sets $sg, and takes the unit attention of power-on.
serve_ctt() {
	serve --drive ctt8000 "$@"
	sg=$(generic_of "$TAPE")
	soon test_unit_ready "$sg"
}

# dsc_is 0|1: by CHECK POWER MODE in ATA PASS-THROUGH(16), with CK_COND.
dsc_is() {
	local answer

	answer=$(sg_raw "$sg" 85 06 20 0 0 0 0 0 0 0 0 0 0 0 e5 0 2>&1) || :
	[[ $answer =~ status=(0x[0-9a-f]+) ]] && equal $((BASH_REMATCH[1] >> 4 & 1)) "$1"
}

inquiry_bytes() {
	sg_raw -r 200 "$sg" 12 0 0 0 24 0 2>&1 | sed -n 's/^Received \([0-9]*\) bytes.*/\1/p'
}

one_block() {
	printf '\0\2\0\0%512s\0\2\0\0' data
	mark
}

# had_resets N: those by the host, of which the probe makes the first.
had_resets() {
	kill "$server"
	ends "$server" 0
	equal "$(jq .resets r.json)" "$1"
}

archive() {
	serve_ctt a.tap
	logged "ata[0-9]+\.00: ATAPI: CONNER"
	tar c -C "$top/tools" lib
	mt rewind
	tar x
	diff -r lib "$top/tools/lib"
}

residues() {
	serve_ctt a.tap
	equal "$(inquiry_bytes)" 200
	serve_ctt --set adapter=scsi b.tap
	equal "$(inquiry_bytes)" 36
}

sense() {
	serve_ctt a.tap
	fails "Illegal Request" sg_raw "$sg" 1f 0 0 0 0 0
	test_unit_ready "$sg"
}

dsc() {
	serve_ctt --timed a.tap
	soon dsc_is 1
	# LOAD with retension runs the length of the tape.
	sg_raw "$sg" 1b 0 0 0 3 0
	dsc_is 0
	test_unit_ready "$sg"
}

hidden_reset() {
	local host

	serve_ctt --report r.json a.tap
	qstsim --change --fault reset
	fails "Unit Attention" test_unit_ready "$sg"

	host=$(realpath "$(device_of "$TAPE")"/../../scsi_host/*)
	echo "- - -" >"$host/scan"
	test_unit_ready "$sg"
	had_resets 2
}

two_drives() {
	# shellcheck disable=SC2016
	qstsim --drive ctt8000 a.tap b.tap -- sh -c 'dd if=/dev/zero of=$TAPE1 count=1'
	[ ! -s a.tap ]
	[ -s b.tap ]
	fails "at most 2 drives" qstsim --drive ctt8000 a.tap b.tap c.tap -- true
}

hang() {
	one_block >a.tap
	serve_ctt --report r.json --fault hang=0 a.tap
	mt sttimeout 2
	fails "Input/output error" next_record
	mt sttimeout 900
	mt rewind
	equal "$(next_record | wc -c)" 512
	had_resets 2
}

killed() {
	local reader

	one_block >a.tap
	serve_ctt --fault hang=0 a.tap
	next_record &
	reader=$!
	soon in_flight "$TAPE"
	kill -9 "$server"
	ends "$reader" 1
	ends "$server" 137
	rmmod qst_sim_ata
}

check "mt and tar on ctt8000" archive
check "libata reports no residue, the bridge does" residues
check "sense comes through libata's error handler" sense
check "DSC is low while the tape moves" dsc
check "libata hides the unit attention of its own reset" hidden_reset
check "two drives on the cable" two_drives
check "libata resets a drive that hangs" hang
check "SIGKILL within a command" killed
finish
