#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What a tape needs of an adapter, and a disk does not. Adapters and drives are simulated.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/../usb/lib.sh"

# Each record is one read; the lengths are those at which an adapter's packets matter.
odd_records() {
	local len

	printf USBS123456789 >r13
	for len in 1 12 64 512 525 1024 5000; do
		head -c "$len" /dev/urandom >"r$len"
	done
	for len in 13 1 12 64 512 525 1024 5000; do
		cat "r$len" >&3
	done 3>"$TAPE"
	mt rewind
	for len in 13 1 12 64 512 525 1024; do
		dd bs=8k count=1 status=none <&3 | cmp - "r$len"
	done 3<"$TAPE"
	fails 'Cannot allocate memory' dd if="$TAPE" bs=4k count=1
	equal "$(dd if="$TAPE" bs=8 count=1 status=none | wc -c)" 0
	at 1 0
}

# records ADAPTER [QUIRKS]
records() {
	sim --set adapter="$1" ${2:+--set usb-quirks="$2"} a.tap -- odd_records
	equal "$(reported usb_abandoned) $(reported usb_class_resets)" "0 0"
}

limit() {
	head -c 256k /dev/urandom >data
	fails 'too large' dd if=data of="$TAPE" bs=64k count=1
	logged 'a block of 65536 bytes is more than the 65024 that the adapter carries'
	dd if=data of="$TAPE" bs=65024 count=1 status=none
	mt setblk 512
	dd if=data of="$TAPE" bs=256k status=none
	mt asf 1
	dd if="$TAPE" bs=256k status=none | cmp - data
	mt rewind
	mt setblk 0
	dd if="$TAPE" bs=256k status=none | cmp - <(head -c 65024 data)
}

# By SG_IO, since sg_raw takes only 32 bytes of sense. The drive knows no opcode 1Fh.
whole_sense() {
	equal "$(perl -e 'my ($cdb, $sense) = (pack("Cx5", 0x1f), "\0" x 96);
		my $io = pack("iiCCSIx8PPIx40", ord "S", -1, 6, 96, 0, 0, $cdb, $sense, 60000);
		ioctl(STDIN, 0x2285, $io) or die "SG_IO: $!";
		print unpack("x67C", $io), " ", unpack("x7C", $sense) + 8' <"$TAPE")" "61 61"
}

both_at_once() {
	head -c 100k /dev/urandom >data0
	head -c 100k /dev/urandom >data1
	dd if=data0 of="$TAPE0" bs=10k status=none &
	dd if=data1 of="$TAPE1" bs=10k status=none
	wait $!
	mt -f "$TAPE0" rewind
	mt -f "$TAPE1" rewind
	dd if="$TAPE0" bs=10k status=none | cmp - data0 &
	dd if="$TAPE1" bs=10k status=none | cmp - data1
	wait $!
}

two_drives() {
	sim --set adapter="$1" --drive tdc3660 a.tap --drive tsz05 b.tap -- both_at_once
}

check "Bulk-Only keeps each record's length" records usb-bot
check "so it does with padded data and an odd signature" \
	records usb-bot no-stall-short,pad-data,odd-signature,no-max-lun
check "so it does with skipped data and empty packets" \
	records usb-bot no-stall-short,skip-data,empty-packet
check "so does a Genesys, whose residue is useless" records genesys
check "so does CB" records usb-cb
check "so does CBI" records usb-cbi
check "so does a USB2Xchange" records usb2xchange
check "the adapter's limit splits fixed blocks and refuses a longer record" \
	sim --set adapter=usb2xchange --set usb-quirks=warm a.tap -- limit
check "the first sense is whole" sim --set adapter=usb-bot --drive tsz05 a.tap -- whole_sense
check "two drives work at once on an eUSCSI" two_drives euscsi
check "two drives work at once on a USB2Xchange" two_drives usb2xchange
finish
