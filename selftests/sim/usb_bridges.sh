# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Bridges that usb-storage takes precautions for, and one job that each host must get through.

# NAME|ADAPTER|MODEL|SETTINGS. A TSZ05 has 44 bytes of INQUIRY data and more than 18 of sense.
bridges='Super Top|usb-bot|ssc|usb-id=14cd:6600:0201 usb-quirks=bad-residue
JMicron|usb-bot|tsz05|usb-id=152d:2329:0100 usb-quirks=bad-residue,no-stall-short
Initio|usb-bot|ssc|usb-id=13fd:3609:0209 usb-quirks=bad-residue,pad-data
a false residue and any id|usb-bot|ssc|usb-quirks=bad-residue
a false residue and padded data|usb-bot|tsz05|usb-quirks=bad-residue,pad-data
a residue that is too large|usb-bot|ssc|usb-quirks=big-residue
a residue that is too large, and padded data|usb-bot|ssc|usb-quirks=big-residue,pad-data
INQUIRY of 36 bytes only|usb-bot|tsz05|usb-quirks=inquiry-36
no REPORT LUNS|usb-bot|odd|level=3 usb-quirks=luns-hang,disk
a disk at LUN 1|usb-bot|ssc|usb-quirks=disk
18 bytes of sense only|usb-bot|tsz05|usb-quirks=sense-18
Genesys|genesys|ssc|usb-quirks=needs-pause
Prolific PL-2507|usb-bot|ssc|usb-id=067b:2507:0100 usb-quirks=needs-pause
Prolific PL-3507|usb-bot|ssc|usb-id=067b:3507:0101 usb-quirks=needs-pause
ScanLogic|usb-bot|ssc|usb-id=04ce:0002:0260 usb-quirks=wrong-tags
Shuttle 0009|usb-cb|ctt8000|usb-id=04e6:0009:0200 usb-quirks=wrong-class
Shuttle 0101|usb-cb|ctt8000|usb-id=04e6:0101:0200 usb-quirks=wrong-class,vendor-class
Ratoc U2SCX for one device|usb-bot|tsz05|usb-id=0584:0220'

# round_trip HOST ADAPTER MODEL SETTINGS: two files come back with their records' lengths.
round_trip() {
	local setting options=(--set "usb-host=$1" --set "adapter=$2" --drive "$3")
	local size=1000 buffer=4096 mode='mt setblk 0'

	[ "$3" != ctt8000 ] || size=1024 buffer=1024 mode=true
	for setting in $4; do
		options+=(--set "$setting")
	done
	head -c 2560 /dev/urandom >data
	qstsim "${options[@]}" --report report.json a.tap -- sh -ec "$mode
		dd if=data of=\$TAPE bs=$size status=none
		dd if=data of=\$TAPE bs=512 count=1 status=none
		mt rewind
		dd if=\$TAPE of=first bs=$buffer
		dd if=\$TAPE of=second bs=$buffer status=none"
	cmp data first
	cmp <(head -c 512 data) second
}

# check_bridges HOST
check_bridges() {
	local name adapter model settings

	while IFS='|' read -r name adapter model settings; do
		if [[ $settings = *needs-pause* ]] && ! modprobe -q usbmon; then
			skip "$name" "this kernel has no usbmon"
		else
			check "$name" round_trip "$1" "$adapter" "$model" "$settings" </dev/null
		fi
	done <<<"$bridges"
}
