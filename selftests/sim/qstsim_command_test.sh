#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstsim
# qstsim's command line, exit status, signals, report and --change.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/sim/qstsim.sh
. "$top/selftests/sim/qstsim.sh"

# refused STATUS PATTERN ARG...
refused() {
	answers "$1" "$2" qstsim "${@:3}"
}

usage_errors() {
	refused 2 "no IMAGE"
	refused 2 "unrecognized option" --speed a.tap
	refused 2 "no drive model 'dat'" --drive dat a.tap
	refused 2 "such as 10k" --capacity 1x a.tap
	refused 2 "KIND is" --fault fire=1 a.tap
	refused 2 "must be a number" --fault hang=-1 a.tap
	refused 2 "needs =RECORD" --fault hang a.tap
	refused 2 "no such NAME=VALUE" --set colour=red a.tap
	refused 2 "must be scsi[|]ata" --set adapter=sata a.tap
	refused 2 "cannot share a cable" a.tap --drive qic02 b.tap
	refused 2 "for the whole cable" a.tap --set max-transfer=8k b.tap
	refused 2 "more than 8 images" {1..9}.tap
	refused 2 "does not go with --change" --change --timed a.tap
	refused 2 "needs an IMAGE, a --fault or a --set" --change
	equal "$(ls)" ""
	[[ $(qstsim --help) = *"ssc"*"max-transfer=N"* ]]
	equal "$(qstsim --version)" "qstsim $(<"$top/VERSION")"
}

failures() {
	echo "not a tape" >notes
	record keep >a.tap
	refused 1 "offset 0" notes -- true
	refused 1 "No such file" no/such.tap -- true
	refused 1 "already open for writing" a.tap a.tap -- true
	refused 1 "would overwrite an image" --report a.tap --read-only a.tap -- true
	refused 1 "not an ATAPI drive" --set adapter=ata a.tap -- true
	refused 1 "takes one drive" --set adapter=hba a.tap b.tap -- true
	refused 1 "needs a SCSI or ATAPI drive" --drive qic02 --fault drop=1 a.tap -- true
	refused 1 "not a tape drive" --change -f notes a.tap
	refused 1 "No space left" --report /dev/full a.tap -- true
	touch /dev/nst0
	refused 1 "/dev/nst0 is not a device" a.tap -- true
	rm /dev/nst0
	equal "$(<notes)" "not a tape"
	cmp a.tap <(record keep)
}

exit_status() {
	equal "$(status_of qstsim a.tap -- sh -c 'exit 42')" 42
	equal "$(status_of qstsim a.tap -- sh -c 'kill -9 $$')" 137
	equal "$(status_of qstsim a.tap -- no-such-command)" 127
}

report() {
	qstsim --report r.json a.tap -- dd if=/dev/zero of=/dev/nst0 bs=1000 count=3
	equal "$(jq -c '[.bytes, .repositions, .violations, .violated, .seconds > 0]' r.json)" \
		'[3000,0,0,{},true]'
}

# An INQUIRY for 36 bytes, with room for 4.
violation() {
	refused 3 "violation: data-phase" --report r.json a.tap -- \
		sg_raw -r 4 /dev/nst0 12 0 0 0 24 0
	equal "$(jq -c '[.violations, .violated]' r.json)" '[1,{"data-phase":1}]'
}

signals() {
	serve a.tap
	kill -TERM "$server"
	ends "$server" 0
	[ ! -e "$TAPE" ]

	# COMMAND gets the signal, and still has its drive.
	# shellcheck disable=SC2016
	equal "$(status_of qstsim a.tap -- sh -c \
		'trap "printf last >$TAPE; exit 7" TERM; kill $PPID; while :; do sleep 0.1; done')" 7
	cmp a.tap <(record last; mark)
}

second_signal() {
	local command

	record hang >a.tap
	qstsim --fault hang=0 a.tap -- sh -c 'trap "" HUP TERM; cat /dev/nst0; echo $? >status' &
	command=$!
	soon in_flight nst0
	kill -HUP "$command"
	kill -TERM "$command"
	ends "$command" 143
	soon test -s status
	equal "$(<status)" 1
}

change() {
	record AA >a.tap
	mkdir elsewhere
	record BB >elsewhere/b.tap
	serve a.tap
	refused 1 "No such file" --change no/such.tap
	equal "$(next_record)" AA

	(cd elsewhere; qstsim --change -f "${TAPE/nst/st}a" --read-only b.tap)
	equal "$(next_record)" BB
	fails "Read-only" mt weof
	qstsim --change --fault eject
	[[ $(mt status) = *DR_OPEN* ]]
	refused 1 "holds no cartridge" --change --fault hang
	qstsim --change a.tap
	equal "$(next_record)" AA
}

several_drives() {
	local first

	{ record AA; mark; } >a.tap
	record BB >b.tap
	record CC >c.tap
	serve c.tap
	first=$TAPE
	# shellcheck disable=SC2016
	qstsim --read-only a.tap b.tap -- bash -ec '
		equal "$TAPE" "$TAPE0"
		fails Read-only mt -f "$TAPE0" weof
		dd if="$TAPE0" of="$TAPE1" bs=1k'
	cmp b.tap <(record AA; mark)
	equal "$(TAPE=$first next_record)" CC
}

check "usage errors" usage_errors
check "failures harm no file" failures
check "COMMAND's exit status" exit_status
check "the report" report
check "a violation overrides COMMAND's status" violation
check "a signal ends serving, or goes to COMMAND" signals
check "a second signal frees a COMMAND from a hung drive" second_signal
check "changing and ejecting the cartridge" change
check "two drives on a bus, beside another qstsim" several_drives
finish
