#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# From a clone to the packages, from those to a restored archive, and back.
# shellcheck source=selftests/install/lib.sh
. "$(dirname "$0")/lib.sh"

prepare() {
	make_machine
	clone
	as_root "apt-get -qq update
		apt-get -qq -y --no-install-recommends install dkms"
	note_state
}

builds() {
	as_user "cd qst; make deb >/dev/null; git status --porcelain >../changed"
	equal "$(<"$root/home/user/changed")" ""
}

lintian_is_content() {
	as_user "lintian --fail-on error,warning qst/build/deb/*.changes"
}

installs() {
	local tool

	mv "$root"/home/user/qst/build/deb/qst-*.deb "$root/srv"
	rm -r "$root/home/user/qst" "$root/srv/qst.git"
	# Some machines are set up to leave out what is checked here.
	as_root "apt-get -qq -y --no-install-recommends -o 'DPkg::Options::=--path-include=/*' \
		install /srv/qst-*.deb" || { cat "$root"/var/lib/dkms/qst/*/build/make.log; false; }
	for tool in qstbind qstctl qstimg qstsim qstusb; do
		equal "$(as_root "$tool --version")" "$tool $(<"$top/VERSION")"
		compgen -G "$root/usr/share/man/man?/$tool.?.gz"
		[ -e "$root/usr/share/bash-completion/completions/$tool" ]
	done
}

purges() {
	as_root "apt-get -qq -y purge qst-dkms qst-tools"
	state_is_as_noted
}

must "a throwaway machine has a clone and DKMS" prepare
must "make deb builds the packages, without root" builds
check "lintian finds no error and gives no warning" lintian_is_content
must "apt installs them, with man pages and completion" installs
for series in "${kernels[@]}"; do
	check "DKMS has built and signed every module for $series" \
		has_modules "$series" updates/dkms "DKMS module signing key"
done
for series in "${kernels[@]:1}"; do
	in_guest "$series"
done
in_guest "${kernels[0]}" --remove "dpkg --remove qst-dkms qst-tools"
check "purging them leaves every file as it was" purges
finish
