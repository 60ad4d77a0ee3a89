#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first needs=dummy_hcd,usb_f_fs
# Which simulated adapters a qstusb with no --device takes, and with what quirks.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

export QST_QUIRKS=quirks.conf
# Virtual time races ahead while a file is first read, so do that now.
modprobe -a qst_scsi qst_bridge sd_mod
for program in qstsim qstusb mt; do
	"$program" --version >/dev/null
done

# behind ADAPTER ID QUIRKS FUNCTION ARG...
behind() {
	sim --set "adapter=$1" --set usb-host=none --set "usb-id=$2" --set "usb-quirks=$3" \
		a.tap -- "${@:4}"
}

# The inode of usb-storage's host changes if it loses the adapter even for a moment.
storage_host() {
	stat -c %i "$QSTSIM_USB_PORT":1.0/host* 2>/dev/null
}

serves_tape() {
	start "$@"
	said 'id 0: tape.*/dev/nst0, driver qst_scsi'
	echo record >/dev/nst0
	qstusb --list >list
	has list 'served by qstusb'
}

# usb-storage is loaded after qstusb has looked.
free_disk_stays() {
	start
	said 'no tape is behind the .*, so it is left to other drivers'
	modprobe usb-storage delay_use=0
	soon test -b /dev/sda
	sleep 10
	qstusb --list | grep 'held by usb-storage'
}

disk_stays() {
	local host

	soon storage_host
	host=$(storage_host)
	[ ! -e /dev/sda ]
	start
	said 'no tape is behind the .*, so it is left to usb-storage'
	sleep 30
	equal "$(storage_host)" "$host"
	[ -b /dev/sda ]

	# Another qstusb can still have it by name.
	qstusb --device "$QSTSIM_USB" 2>>log &
	said 'id 0: disk QSTSIM'
	kill $!
	wait $!
	soon storage_host
	stop
}

open_disk_stays() {
	soon test -b /dev/sda
	exec 3</dev/sda
	fails 'has sda open, so the adapter stays' qstusb 3<&-
	storage_host
}

waits_for_reader() {
	soon test -b /dev/sda
	sleep 8 3</dev/sda &
	serves_tape
	said 'id 1: disk QSTSIM'
}

empty_bus() {
	start
	said 'no drive answers'
	sleep 20
	stop
	soon storage_host
}

any_device() {
	start
	said 'id 0: disk QSTSIM'
}

# usb-storage binds, and finds nothing because of the tags.
kept_quirks() {
	printf '[bridge]\nid = 1209:0002\nignore-tag = yes\nmax-transfer = 16k\n' >quirks.conf
	serves_tape --quirk max-transfer=8k
	said 'at most 8192 bytes'
	has list 'max-transfer = 8192 \(--quirk\).*ignore-tag = yes \(quirks.conf:3\)'
}

new_family() {
	printf '[bridge]\nid = 1209:0002\nfamily = u2scx\n' >quirks.conf
	serves_tape
}

new_family_for_one_run() {
	fails 'there is no adapter at' qstusb --device "$QSTSIM_USB"
	serves_tape --device "$QSTSIM_USB" --quirk family=u2scx
}

file_changes() {
	serves_tape
	unplug
	printf '[bridge]\nid = 0584:0220\nmax-transfer = 16k\n' >quirks.conf
	plug
	said 'at most 16384 bytes'
	soon test -c /dev/nst0
	echo 'pause = perhaps' >>quirks.conf
	unplug
	: >log
	plug
	said 'the adapter is not served; correct quirks.conf'
	fails '' wait "$server"
	fails '' grep 'at most' log
}

declined() {
	printf '[bridge]\nid = 0584:0220\nclaim = no\n' >quirks.conf
	start
	said 'waiting for a USB-SCSI adapter'
}

euscsi=(behind euscsi 04e6:0002:0100)
unknown=(behind usb-bot 1209:0002)
check "a disk on an adapter that has no driver yet goes to usb-storage" \
	"${euscsi[@]}" drives-off,disk free_disk_stays
echo 2 >/sys/module/usb_storage/parameters/delay_use
check "a disk that usb-storage has yet to scan stays with it throughout" \
	"${euscsi[@]}" drives-off,disk disk_stays
check "an adapter with nothing behind it is given back" "${euscsi[@]}" drives-off empty_bus
check "one with a tape is taken from usb-storage" behind usb-bot 0584:0220 '' serves_tape
check "but not while a disk beside the tape is in use" "${euscsi[@]}" disk open_disk_stays
check "a short use of that disk is waited for" "${euscsi[@]}" disk waits_for_reader
check "an Adaptec, which has no other driver, is served for a disk" \
	behind usb2xchange 03f3:2002 warm,drives-off,disk any_device
check "a Ratoc for several devices is served for a tape" behind usb-bot 0584:0222 u2scx serves_tape
check "a section's quirks apply, and --quirk overrides them" "${unknown[@]}" wrong-tags kept_quirks
check "a section puts an unknown id in a family" "${unknown[@]}" u2scx new_family
check "so does --quirk" "${unknown[@]}" u2scx new_family_for_one_run
check "the file is read at each plugging, and a mistake keeps the adapter unserved" \
	behind usb-bot 0584:0220 '' file_changes
check "a section can decline a known adapter" behind usb-bot 0584:0220 '' declined
finish
