#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=usb kernels=first needs=dummy_hcd,usb_f_fs
# qstusb among the rest of a system: disks, st and udev. The disk is the kernel's
# own mass-storage gadget, under the id of a known SCSI adapter.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

stays() {
	fails "$1, so the adapter stays with its driver" qstusb --device 03f3:2001 3<&-
	[ -b /dev/sda ]
}

disk_in_use() {
	mkswap /dev/sda
	swapon /dev/sda
	stays '/dev/sda is mounted or in use'
	swapoff /dev/sda
	losetup /dev/loop0 /dev/sda
	stays '/dev/sda is behind loop0'
	losetup -d /dev/loop0
	exec 3</dev/sda
	stays 'process [0-9]+ has sda open'
}

idle_disk() {
	start
	said 'no tape is behind the Adaptec USBXchange, so it is left to usb-storage'
	stop
	start --device 03f3:2001
	said 'Adaptec USBXchange.*at most'
	said 'id 0: disk Linux'
	stop
	soon compgen -G '/sys/bus/usb/drivers/usb-storage/*/host*/target*/*/block'
}

starts_the_service() {
	local device

	device=$(grep -lx 03f3 /sys/bus/usb/devices/*/idVendor)
	udevadm test "${device%/*}" 2>/dev/null | grep -x ' *SYSTEMD_WANTS=qstusb.service'
	device=$(grep -lx 46f4 /sys/bus/usb/devices/*/idVendor)
	udevadm test "${device%/*}" >properties 2>/dev/null
	grep -x ' *DEVTYPE=usb_device' properties
	fails '' grep qstusb.service properties
	mkdir -p /etc/qst
	trap 'rm /etc/qst/quirks.conf' EXIT
	printf '[bridge]\nid = 46f4:0002\n' >/etc/qst/quirks.conf
	udevadm test "${device%/*}" >properties 2>/dev/null
	fails '' grep qstusb.service properties
	printf '[bridge]\nid = 46F4:0001\n' >>/etc/qst/quirks.conf
	udevadm test "${device%/*}" 2>/dev/null | grep -x ' *SYSTEMD_WANTS=qstusb.service'
}

driver_of() {
	basename "$(readlink "/sys/class/$1/device/driver")"
}

moves_from_st() {
	start --device 46f4:0001
	soon test -c /dev/nqst0
	equal "$(driver_of qst/nqst0)" qst_scsi
	mt -f /dev/nqst0 rewind
	stop
}

settled_with() {
	udevadm settle
	equal "$(driver_of "$1")" "$2"
}

moves_only_the_chosen() {
	sim a.tap -- settled_with scsi_tape/nst0 st
	echo 'SUBSYSTEM=="scsi", ATTR{type}=="1", ENV{QST_TAKE}="1"' >/run/udev/rules.d/10-chosen.rules
	udevadm control --reload
	qstsim a.tap >/dev/null &
	server=$!
	trap 'kill $server; wait' EXIT
	soon test -c /dev/nqst0
}

# Only qst's rules: the others would load half of the kernel's modules.
start_udev() {
	local rule

	# The guest is a chroot, in which udevadm would ignore what it is asked.
	export SYSTEMD_IGNORE_CHROOT=1
	mkdir -p /run/udev/rules.d
	for rule in /usr/lib/udev/rules.d/*.rules; do
		[[ $rule = *qst* ]] || ln -s /dev/null "/run/udev/rules.d/${rule##*/}"
	done
	/usr/lib/systemd/systemd-udevd --daemon --resolve-names=never 2>/dev/null
}

# The kernel's own disk gadget, under the id of a known SCSI adapter.
plug_disk() {
	local gadget=/sys/kernel/config/usb_gadget/disk

	modprobe usb_f_mass_storage
	mountpoint -q /sys/kernel/config || mount -t configfs configfs /sys/kernel/config
	mkdir -p $gadget/{configs/c.1,functions/mass_storage.0}
	echo 0x03f3 >$gadget/idVendor
	echo 0x2001 >$gadget/idProduct
	echo "$TMPDIR/disk" >$gadget/functions/mass_storage.0/lun.0/file
	ln -s $gadget/functions/mass_storage.0 $gadget/configs/c.1
	echo dummy_udc.0 >$gadget/UDC
}

truncate -s 1M "$TMPDIR/disk"
modprobe -a st sd_mod loop dummy_hcd xhci_pci
modprobe usb-storage delay_use=0
plug_disk
soon test -b /dev/sda
check "an adapter with a disk in use is left alone" disk_in_use
check "a known adapter with an idle disk is taken only if it is named, and given back" idle_disk
start_udev
check "udev asks for the service for a known adapter or one in the quirk file, and no other" \
	starts_the_service
check "udev moves qstusb's drive from a loaded st" moves_from_st
check "udev moves another drive only if a rule chooses it" moves_only_the_chosen
finish
