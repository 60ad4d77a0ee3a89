#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=usb needs=dummy_hcd,usb_f_fs
# What a host that keeps the rules sees: each family, quirk and fault.
# shellcheck source=selftests/sim/usb.sh
. "$(dirname "$0")/usb.sh"

# A record of 400h bytes, and a read that asks for twice as much.
record="$ready csw $write fill:400 csw $rewind csw"
recorded="1/0 0/0 0/0"
long_read=cbw:800:80:0:080000080000
cbi_record="$command:000000000000 int $command:0a0000040000 fill:400 int $command:010000000000 int"
cbi_recorded="0001 0000 0000"

check "Bulk-Only stalls after short data" play usb-bot \
	"get:a1:fe:0:1 $record $long_read in:400 in:1 clear csw cbw:3:80:0:030000000300 in:3 csw" \
	"00 $recorded #400 stall 1/400 f00020 0/0"
check "an empty packet ends short data" play "usb-bot usb-quirks=no-stall-short,no-max-lun" \
	"get:a1:fe:0:1 $record $long_read in:800 csw" "stall $recorded #400 1/400"
check "padded data" play "usb-bot usb-quirks=pad-data" \
	"$record $long_read in:800 csw" "$recorded #800 1/400"
check "an empty packet and an odd signature" play "usb-bot usb-quirks=empty-packet,odd-signature" \
	"$ready csw csw" "#0 signature"
check "Genesys's residue" play genesys "$record $read in:400 csw" "1/0 0/400 0/0 #400 0/400"
check "a residue that is too large" play "usb-bot usb-quirks=big-residue,no-stall-short" \
	"$record $long_read in:800 csw" "$recorded #400 1/c00"
check "wrong tags" play "usb-bot usb-quirks=wrong-tags" "$ready csw $ready csw" "tag tag"
check "a long REQUEST SENSE fails, and leaves the sense" play "usb-bot usb-quirks=sense-18" \
	"$ready csw cbw:13:80:0:030000001300 in:13 clear csw cbw:3:80:0:030000000300 in:3 csw" \
	"1/0 stall 1/13 700006 0/0"
check "a USB2Xchange starts from its EEPROM" play "usb2xchange usb-quirks=eeprom" \
	"put:40:a0:e600:00 await" 03f3:2003
check "a reset leaves no stale status" play usb-bot "$ready $recover $ready csw" 0/0
check "a reset of the drives too" play "usb-bot usb-quirks=resets-bus" \
	"$ready csw $recover $ready csw $ready csw reset $ready csw" "1/0 1/0 0/0 1/0"
check "a reset frees a drive that hangs" play "usb-bot --fault=hang=0" \
	"$ready csw $read in:400 $recover $ready csw" "1/0 timeout 1/0"

busy="$ready csw cbw:0:0:0:010100000000 csw $rewind csw"
check "BUSY is waited out" play "usb-bot --drive tdc3660 settle=200" "$busy" "1/0 0/0 0/0"
check "BUSY fails" play "usb-bot usb-quirks=busy-fails --drive tdc3660 settle=200" "$busy" \
	"1/0 0/0 1/0"
check "BUSY from an Adaptec" play "usbxchange usb-quirks=warm --drive tdc3660 settle=200" "$busy" \
	"2/0 0/0 8/0"

check "CBI" play usb-cbi "$cbi_record $command:080000080000 in:800 int" "$cbi_recorded stall 0001"
check "CB holds a command until the last has ended" play "usb-cb --drive tdc3660 rewinding=queue" \
	"$command:030000000300 in:3 $command:010100000000 $command:010000000000
	 $command:030000000300 in:3" "700006 700000"
check "eUSCSI addresses targets" play "euscsi usb-quirks=init-stalls b.tap" \
	"put:41:c:1 $ready csw $ready csw cbw:0:0:10:000000000000 csw
	 cbw:12:80:20:030000001200 in:12 clear csw" "stall 1/0 0/0 1/0 stall 1/12"
check "USB2Xchange loads, returns and addresses targets" play "usb2xchange b.tap" \
	"$start2 $ready csw cbw:0:0:1:000000000000 csw cbw:0:0:2:000000000000 csw $read in:400
	 put:21:ff:0 unplug plug await" \
	"03f3:2003 2/0 2/0 8a/0 55534253040000000004000002 stall 03f3:2002"

own_firmware() {
	{
		printf '\2\0\0\0\x34\x12\0\0\0\0\0\0\xab\xcd'
		head -c 14 /dev/zero
		printf '\0\0\0\0\0\0\0\0\0\0\0\1'
		head -c 16 /dev/zero
	} >own.fw
	play "usbxchange usb-firmware=own.fw" \
		"put:40:a0:7f92:01 put:40:a0:1234:abcd put:40:a0:7f92:00 await $ready csw" \
		"03f3:2001 2/0"
	truncate -s 50 own.fw
	fails "record 1 is missing" qstsim --set adapter=usbxchange --set usb-firmware=own.fw a.tap
}
check "USBXchange takes the user's image" own_firmware

# fault KIND STEPS ANSWERS WRITES: on the first WRITE, which the drive may see or not.
fault() {
	play "usb-bot usb-fault=$1:0a:1" "$ready csw $write $2 $ready csw" "1/0 $3 0/0"
	equal "$(reported usb_faults) $(reported op_0a)" "1 $4"
}
replug="plug await"
check stall-command fault stall-command "fill:400 csw $recover" "stall stall" 0
check stall-data fault stall-data "fill:400 clear csw $recover" "stall 2/400" 0
check stall-status fault stall-status "fill:400 csw clear csw" "stall 0/0" 1
check no-status fault no-status "fill:400 csw clear csw $recover" "stall stall" 1
check silence fault silence "fill:400 csw $recover" timeout 1
check wrong-residue fault wrong-residue "fill:400 csw" 0/401 1
check unplug-command fault unplug-command "fill:400 $replug" "gone 1209:0001" 0
check unplug-data fault unplug-data "fill:400 $replug" "gone 1209:0001" 0
check unplug-status fault unplug-status "fill:400 csw $replug" "gone 1209:0001" 1
check early-status play "usb-bot usb-fault=early-status:08:1" "$record $read csw" "$recorded 0/400"
check "stall-data in a read" play "usb-bot usb-fault=stall-data:08:1" \
	"$record $read in:200 in:200 clear csw" "$recorded #200 stall 2/0"
check "faults on CBI" play "usb-cbi usb-fault=short-status:00:2,stall-data:08:1" \
	"$cbi_record $command:000000000000 int $command:080000040000 in:400 int $cbi_reset clear
	 $command:000000000000 int" "$cbi_recorded 00 stall 0002 0000"

refusals() {
	local sim=(qstsim --set adapter=usb-cb)

	fails "no quirk 'odd'" "${sim[@]}" --set usb-quirks=warm,odd a.tap
	fails "no fault 'wrong-tag'" "${sim[@]}" --set usb-fault=wrong-tag:0a:1 a.tap
	fails "give KIND:OPCODE:NTH" "${sim[@]}" --set usb-fault=silence:0a:0 a.tap
	fails "give VID:PID" "${sim[@]}" --set usb-id=1234:5678: a.tap
	fails "must be 2, 3, 5 or 6" "${sim[@]}" --set usb-subclass=4 a.tap
	fails "too many" "${sim[@]}" a.tap b.tap
	fails "no USB adapter" qstsim --set usb-fault=silence:0a:1 a.tap -- true
}
check "bad settings are refused" refusals
finish
