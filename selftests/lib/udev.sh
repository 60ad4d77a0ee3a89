# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A real udev in the guest, with qst's rules and those of Debian's that touch a tape.

# The guest is a chroot, in which udevadm would ignore what it is asked.
export SYSTEMD_IGNORE_CHROOT=1

start_udev() {
	local rule masked=()

	[ ! -S /run/udev/control ] || return 0
	for rule in /{etc,usr/lib}/udev/rules.d/*.rules; do
		case ${rule##*/} in
		*qst* | 50-udev-default.* | 60-persistent-storage-tape.* | 60-mt-st.* | 80-drivers.*) ;;
		*) masked+=("$rule") ;;
		esac
	done
	rm -f "${masked[@]}"
	/usr/lib/systemd/systemd-udevd --daemon 2>/dev/null
}

settle() {
	udevadm settle --timeout=300
}
