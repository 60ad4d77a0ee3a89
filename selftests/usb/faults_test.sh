#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=dummy_hcd,usb_f_fs sanitize=yes
# Faults of simulated adapters. Each must reach the program as an error, be named
# by qstusb, and leave every record on the tape once or not at all.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

words_for() {
	case $1 in
	stall-command) echo '(command|data|status) phase: stall' ;;
	stall-data | phase-error) echo 'phase error|more data than was asked for' ;;
	no-status) echo 'status phase: stall' ;;
	silence) echo 'no answer in time' ;;
	short-status) echo 'the CSW has 12 bytes|status phase: cut short' ;;
	wrong-tag) echo 'the wrong tag' ;;
	wrong-signature) echo 'the wrong signature' ;;
	wrong-residue) echo 'a residue of [0-9]+ in a transfer of 1024 bytes' ;;
	early-status) echo 'only 0 of 1024 bytes were transferred' ;;
	esac
}

# named OPCODE KIND: the last failure that qstusb reported.
named() {
	said "command 0x$1 failed, and is not sent again: .*($(words_for "$2"))"
	grep 'is not sent again' log | tail -n 1 | grep -E "$(words_for "$2")"
}

# Each fault meets the third WRITE of a pass.
faulty_writes() {
	local kind nr_records

	mt sttimeout 3
	for kind; do
		mt rewind
		head -c 6k /dev/urandom >data
		fails 'Input/output error' dd if=data of="$TAPE" bs=1k
		named 0a "$kind"
		fails 'Input/output error' dd if=data of="$TAPE" bs=1k
		mt rewind
		dd if="$TAPE" of=copy bs=1k status=none 2>/dev/null || :
		case $kind in
		stall-command | stall-data) nr_records=2 ;;
		*) nr_records=3 ;;
		esac
		head -c "${nr_records}k" data | cmp - copy
	done
}

# And the third READ.
faulty_reads() {
	local kind

	head -c 6k /dev/urandom >data
	dd if=data of="$TAPE" bs=1k status=none
	for kind; do
		mt rewind
		fails 'Input/output error' dd if="$TAPE" of=copy bs=1k
		named 08 "$kind"
		head -c 2k data | cmp - copy
		fails 'Input/output error' dd if="$TAPE" of=copy bs=1k
	done
	mt rewind
	dd if="$TAPE" bs=1k status=none | cmp - data
}

# inject ADAPTER writes|reads KIND...
inject() {
	local kind faults='' nth=0 opcode=0a

	[ "$2" = writes ] || opcode=08
	for kind in "${@:3}"; do
		faults+=${faults:+,}$kind:$opcode:$((nth += 3))
	done
	sim --set adapter="$1" --set usb-fault="$faults" a.tap -- "faulty_$2" "${@:3}"
	equal "$(reported usb_faults)" $(($# - 2))
}

one_filemark() {
	echo record >"$TAPE"
	fails 'Input/output error' mt weof
	mt rewind
	mt eod
	at 2
}

harmless_stalls() {
	sim --set adapter="$1" --set usb-fault=stall-status:0a:2,stall-status:08:2 a.tap -- mt_and_tar
	equal "$(reported usb_faults) $(reported usb_class_resets)" "2 0"
}

check "Bulk-Only, writing" inject usb-bot writes stall-command stall-data no-status silence \
	phase-error short-status wrong-tag wrong-signature wrong-residue
check "Bulk-Only, reading" inject usb-bot reads stall-data phase-error short-status wrong-tag \
	early-status
check "USB2Xchange, which needs a port reset" inject usb2xchange writes wrong-tag phase-error
check "CBI" inject usb-cbi writes phase-error short-status
check "CB" inject usb-cb writes silence
check "a filemark whose status is lost is written once" \
	sim --set adapter=euscsi --set usb-fault=wrong-tag:10:2 a.tap -- one_filemark
check "one stall before the status harms nothing" harmless_stalls usb-bot
finish
