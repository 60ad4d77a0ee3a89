#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# From a clone to the packages, from those to a restored archive, and back.
# shellcheck source=selftests/system/install/lib.sh
. "$(dirname "$0")/lib.sh"

last=${kernels[-1]}

prepare() {
	make_machine
	clone
	install_dkms
	note_state
}

builds() {
	as_user "cd qst; make deb >/dev/null; git status --porcelain >../changed"
	equal "$(<"$root/home/user/changed")" ""
}

lintian_is_content() {
	as_user "lintian --fail-on error,warning qst/build/deb/*.changes"
}

# header NAME: the last kernel's, as the throwaway machine sees it.
header() {
	echo "$root$cache/$last"/root/usr/src/*-common/include/"$1"
}

break_header() {
	echo '#error broken on purpose' >"$SCRATCH/broken.h"
	mount --bind "$SCRATCH/broken.h" "$(header "$1")"
}

# left_out NAME: the file "output" must say so.
left_out() {
	grep "^$1 cannot be built for Linux $(release_of "$last"), and is left out" output
}

installs() {
	mv "$root"/home/user/qst/build/deb/*.deb "$root/srv"
	rm -r "$root/home/user/qst" "$root/srv/qst.git"
	break_header scsi/scsi_device.h
	apt_install --no-install-recommends "/srv/*.deb" 2>&1 | tee output
	left_out qst
}

are_complete() {
	local tool

	for tool in qstbind qstctl qstimg qstsim qstusb; do
		equal "$(as_root "$tool --version")" "$tool $(<"$top/VERSION")"
		compgen -G "$root/usr/share/man/man?/$tool.?.gz"
		[ -e "$root/usr/share/bash-completion/completions/$tool" ]
	done
	[ -e "$root/usr/share/man/man3/qst_listener_wait.3.gz" ]
}

# What a kernel's packages run when they are installed.
kernel_hooks() {
	as_root "/etc/kernel/postinst.d/dkms $(release_of "$last")
		/etc/kernel/header_postinst.d/dkms $(release_of "$last")" >output 2>&1 ||
		{ cat output; false; }
	cat output
}

kernel_installs_without_qst() {
	kernel_hooks
	left_out qst
	grep "broken on purpose" "$root"/var/cache/qst/*/make.log
	[ ! -e "$root/usr/lib/modules/$(release_of "$last")/updates" ]
}

libata_costs_only_the_simulators() {
	local simulators

	umount "$(header scsi/scsi_device.h)"
	break_header linux/libata.h
	kernel_hooks
	umount "$(header linux/libata.h)"
	left_out qst-sim
	simulators=$(modules_in drivers/sim | tr ' ' '\n')
	modules=$(tr ' ' '\n' <<<"$modules" | grep -vxF "$simulators" | xargs) \
		has_modules "$last" updates/dkms "DKMS module signing key"
}

purges() {
	as_root "apt-get -qq -y purge qst-dkms qst-tools qst-sim libqst0 libqst-dev"
	state_is_as_noted
}

must "a throwaway machine has a clone and DKMS" prepare
must "make deb builds the packages, without root" builds
check "lintian finds no error and gives no warning" lintian_is_content
must "apt installs them, though they cannot be built for $last" installs
check "they have man pages and completion" are_complete
check "a kernel that qst cannot be built for installs, with a message" kernel_installs_without_qst
in_guest "$last" without_qst.sh
must "a change in libata costs only the simulators" libata_costs_only_the_simulators
must "DKMS builds the rest once it can" kernel_hooks
for series in "${kernels[@]}"; do
	check "DKMS has built and signed every module for $series" \
		has_modules "$series" updates/dkms "DKMS module signing key"
done
must "the packaged example builds with pkg-config, outside the checkout" \
	builds_with_libqst "$root/usr/share/doc/libqst-dev/examples/backup.c"
install -D -t "$root/opt/selftests/lib" "$top/selftests/lib/backup_example.sh"
in_guest "${kernels[0]}" backup.sh
for series in "${kernels[@]:1}"; do
	in_guest "$series" user.sh
done
in_guest "${kernels[0]}" user.sh --remove "dpkg --remove qst-dkms qst-tools qst-sim"
check "purging them leaves every file as it was" purges
finish
