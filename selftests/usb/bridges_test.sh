#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=bridges needs=dummy_hcd,usb_f_fs
# qstusb on each simulated bridge that usb-storage drives in sim/usb_storage, and on some more.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/sim/usb_bridges.sh
. "$top/selftests/sim/usb_bridges.sh"

# Virtual time races ahead while a file is first read, so do that now.
modprobe -a qst_scsi qst_bridge sd_mod
for program in qstsim qstusb mt dd; do
	"$program" --version >/dev/null
done

short_record() {
	echo short >"$TAPE"
	mt rewind
	mt stsetoptions sili
	dd if="$TAPE" bs=4k count=1 status=none | cmp - <(echo short)
	qstusb --list | grep -x '  quirk ignore-residue = yes (detected)'
}

# The driver would take the padding for blocks if it trusted the adapter's count.
no_invented_blocks() {
	head -c 1k /dev/urandom >data
	mt setblk 512
	dd if=data of="$TAPE" bs=1k status=none
	mt rewind
	dd if="$TAPE" of=copy bs=4k count=1 || :
	cmp -n "$(wc -c <copy)" data copy
}

short_sense() {
	mt rewind
	fails 'Input/output error' mt fsf
	mt rewind
	equal "$(grep -c 'not sent again' log)" 0
}

disk_beside_tape() {
	soon test -b /dev/sda
	head -c 1M /dev/urandom >data
	dd if=data of=/dev/sda bs=1M oflag=direct status=none
	dd if=/dev/sda bs=4k skip=200 count=1 iflag=direct status=none | cmp -n 4096 - data 0 800k
	dd if=/dev/sda bs=1M count=1 iflag=direct status=none | cmp - data
}

two_tapes_and_disk() {
	echo one >"$TAPE0"
	echo two >"$TAPE1"
	disk_beside_tape
	qstusb --list >list
	has list 'Ratoc U2SCX: served.*id 0: tape.*id 1: tape.*id 2: disk'
}

u2scx_for_several() {
	sim --set adapter=usb-bot --set usb-id=0584:0222 --set usb-quirks=u2scx,disk \
		a.tap b.tap -- two_tapes_and_disk
	grep -q one a.tap
	grep -q two b.tap
}

without_download() {
	round_trip qstusb usb2xchange ssc usb-quirks=eeprom
	fails '' grep usb_firmware_records report.json
}

check_bridges qstusb
check "SILI does not turn padding into data" \
	sim --set adapter=usb-bot --set usb-quirks=bad-residue,pad-data a.tap -- short_record
check "nor does a filemark with no residue in its sense" \
	sim --set adapter=usb-bot --set usb-quirks=bad-residue,pad-data --drive odd \
	--set valid-bit=clear --set filemark=with-data a.tap -- no_invented_blocks
check "no command is lost to a long REQUEST SENSE" \
	sim --set adapter=usb-bot --set usb-quirks=sense-18 a.tap -- short_sense
check "a disk gets 240 sectors at a time, and no LUN in its commands" \
	sim --set adapter=usb-bot --set usb-quirks=disk a.tap -- disk_beside_tape
check "a Ratoc U2SCX for several devices gets no command for any other" u2scx_for_several
check "a USB2Xchange with firmware in its EEPROM needs no file" without_download
modprobe -r sd_mod
finish
