#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=tgt kernels=last group=binding needs=dummy_hcd,usb_f_fs long=yes timeout=1200
# The group and the links, on every transport, under st and under both of qst's names.
# shellcheck source=selftests/system/binding.sh
. "$(dirname "$0")/binding.sh"

# has_links NODE PATTERN...: the links to the no-rewind node, less "-nst", and to the other.
has_links() {
	local name=${1##*/} links nodes

	settle
	links=$(links_to "${name#n}")
	[[ $links =~ ^${*:2}$ ]] || equal "$links" "${*:2}"
	equal "$(links_to "$name")" "${links// /-nst }-nst"
	nodes=(/dev/{n,}"${name#n}"{,l,m,a})
	[ ! -d /sys/module/qst ] || nodes+=("/dev/qstctl${name##*st}")
	equal "$(stat -c '%G %a' "${nodes[@]}" | uniq)" "${access:-tape 660}"
	echo "$links" >>links
}

# same_as_before NAME: whichever driver it has, a drive has the same links.
same_as_before() {
	[ -e "$TMPDIR/links.$1" ] || cp links "$TMPDIR/links.$1"
	diff "$TMPDIR/links.$1" links
}

adapter() {
	plug
	has_links "n${stem}0" 'by-id/scsi-[0-9a-f]+' by-id/scsi-beaf11 'by-path/pci-.*-scsi-0:0:0:0'
	unplug
	same_as_before adapter
}

# Whether scsi_id has questioned the drive.
asked() {
	equal "$(udevadm info --query=property --property=ID_SCSI --value "$1")" "$2"
}

on_bridge() {
	equal "$TAPE" "/dev/n${stem}0"
	has_links "$TAPE0" by-path/qst_bridge-scsi-0:0:0:0
	has_links "$TAPE1" by-path/qst_bridge-scsi-0:0:1:0
	asked "$TAPE0" ""
	asked "$TAPE1" 1
}

bridge() {
	with_drive on_bridge --drive tdc3660 --set revision=U07: a.tap --drive tdc3660 b.tap
	same_as_before bridge
}

on_ata() {
	has_links "$TAPE" '(by-id/[^ ]* )*by-path/[^ ]*ata[^ ]*'
}

atapi() {
	with_drive on_ata --drive ctt8000 --set adapter=ata a.tap
	same_as_before atapi
}

on_usb() {
	has_links "$TAPE" '(by-id/[^ ]* )*by-path/platform-dummy_hcd.0-usb-0:1-scsi-0:0:0:0'
}

usb() {
	with_drive on_usb --set adapter=usb-bot a.tap
	same_as_before usb
}

on_cable() {
	has_links "$TAPE0" "by-path/parport$QSTSIM_PORT-unit0"
	has_links "$TAPE1" "by-path/parport$QSTSIM_PORT-unit1"
}

qic02() {
	with_drive on_cable --drive qic02 a.tap b.tap
	same_as_before qic02
}

has_kept_quirks() {
	settle
	equal "$(qstctl -f "$TAPE0" quirks lock | head -n 1)" "lock = no  # set; the default is yes"
	equal "$(qstctl -f "$TAPE1" quirks lock | head -n 1)" "lock = yes"
}

kept_quirks() {
	mkdir -p /etc/qst
	printf '%s\n' '[drive]' 'product = C1537A' 'lock = no' >/etc/qst/quirks.conf
	with_drive has_kept_quirks --drive dds a.tap --drive dlt b.tap
	rm /etc/qst/quirks.conf
}

# without_group_tape GROUP ACCESS: that group takes its place, as udev starts.
without_group_tape() {
	udevadm control --exit
	rm -f /run/udev/control
	cp /etc/group group
	trap 'cp group /etc/group' EXIT
	sed -i "/^storage:/d; s/^tape:/$1:/" /etc/group
	start_udev
	access=$2 qic02
}

start_udev
export stem
for names in none st own; do
	afresh
	printf 'blacklist %s\n' st usb_storage >/run/modprobe.d/test.conf
	stem=st
	if [ $names = none ]; then
		under="under st"
		modprobe st
	else
		under="under qst names=$names"
		[ $names = st ] || stem=qst
		modprobe qst names=$names
		modprobe qst_scsi
		check "QIC-02, two on a cable, $under" qic02
		check "USB, through qstusb, $under" usb
		check "a new drive gets the quirks that were kept, $under" kept_quirks
	fi
	check "a host adapter, $under" adapter
	check "ATAPI, $under" atapi
	check "scsi_id spares only the TDC that it would hang, $under" bridge
done
check "where the group is called storage, the nodes are its" without_group_tape storage "storage 660"
check "with neither group, the nodes are root's alone" without_group_tape other "root 600"
afresh
finish
