#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=dummy_hcd,usb_f_fs
# One qstusb while simulated adapters come and go, and the firmware that they need.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

# Each pass loses the adapter at its third WRITE.
unplugged_while_writing() {
	local nr_records

	export TAPE=/dev/nst0
	start
	for nr_records in 2 2 3; do
		soon test -c "$TAPE"
		mt rewind
		head -c 6k /dev/urandom >data
		fails 'No such device|Input/output error' dd if=data of="$TAPE" bs=1k
		soon test ! -e "$TAPE"
		said 'the adapter was unplugged'
		: >log
		plug
		said 'id 0: tape'
		mt rewind
		dd if="$TAPE" of=copy bs=1k status=none 2>/dev/null || :
		head -c "${nr_records}k" data | cmp - copy
	done
	stop
}

unplugged_while_reading() {
	head -c 6k /dev/urandom >data
	dd if=data of="$TAPE" bs=1k status=none
	mt rewind
	fails 'No such device|Input/output error' dd if="$TAPE" of=copy bs=1k
	cmp -n "$(wc -c <copy)" data copy
	soon test ! -e "$TAPE"
	plug
	soon test -c "$TAPE"
	mt rewind
	dd if="$TAPE" bs=1k status=none | cmp - data
}

# The same records in Adaptec's driver, where version 2.00 has them.
make_driver() {
	perl -e 'local $/ = \28; print pack("a12256", "MZ");
		print pack("vvCa16x", unpack("VVVa16", $_)) while <STDIN>' <"$QSTSIM_FIRMWARE"
}

firmware_files() {
	export TAPE=/dev/nst0
	qstusb --list | grep 'Adaptec USB2Xchange: needs firmware'
	fails "needs Adaptec's firmware: put usb2xchange.fw or Adpusbld.sys in /lib/firmware" qstusb
	mkdir -p /lib/firmware
	head -c -30 "$QSTSIM_FIRMWARE" >/lib/firmware/usb2xchange.fw
	fails 'usb2xchange.fw: it is cut off after [0-9]+ records; nothing was sent' qstusb
	rm /lib/firmware/usb2xchange.fw

	make_driver >Adpusbld.sys
	start --device 03f3:2002 --firmware Adpusbld.sys
	said 'id 0: tape'
	unplug
	soon test ! -e "$TAPE"
	plug
	soon test -c "$TAPE"
	mt rewind
	stop
	qstusb --list >list
	grep '03f3:2003 Adaptec USB2Xchange: free' list
	equal "$(grep -c '^  id ' list)" 1
}

# The drive misses the first two rounds of INQUIRY.
empty_bus() {
	local advice='check its power, cable and termination'

	qstusb --list | grep "no drive has answered: $advice"
	start
	said "no drive answers: $advice, and that its id is below 7"
	said 'id 0: tape.*/dev/nst0'
	stop
}

second_adapter() {
	said 'id 0: tape.*/dev/nst1'
	tar cf /dev/nst0 data &
	tar cf /dev/nst1 data
	wait $!
	unplug
	soon test ! -e /dev/nst1
	mt -f /dev/nst0 rewind
	tar df /dev/nst0
}

first_adapter() {
	head -c 50k /dev/urandom >data
	start
	said 'id 0: tape.*/dev/nst0'
	sim --set adapter=euscsi --set usb-host=none --set usb-id=085a:0026:0133 \
		--report second.json b.tap -- second_adapter
	stop
}

check "unplugging in each phase fails the writer, and plugging in again works" \
	sim --set adapter=euscsi --set usb-host=none \
	--set usb-fault=unplug-command:0a:3,unplug-data:0a:6,unplug-status:0a:9 a.tap -- \
	unplugged_while_writing
check "likewise a reader, on CBI" \
	sim --set adapter=usb-cbi --set usb-fault=unplug-data:08:3 a.tap -- unplugged_while_reading
check "firmware that is missing or damaged is named; from the driver, it loads at each plug" \
	sim --set adapter=usb2xchange --set usb-host=none a.tap -- firmware_files
check "an empty bus is named with what to check, and a drive that comes late is found" \
	sim --set adapter=euscsi --set usb-host=none \
	--set usb-fault=no-target:12:1,no-target:12:8 a.tap -- empty_bus
check "two adapters work at once, and one outlasts the other" \
	sim --set adapter=euscsi --set usb-host=none a.tap -- first_adapter
finish
