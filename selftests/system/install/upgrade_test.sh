#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# From the packages of 0.1.0, which had no qst-sim or libqst, to today's, by way of an apt
# repository.
# shellcheck source=selftests/system/install/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/release.sh
. "$top/selftests/lib/release.sh"

kernels=("${kernels[0]}")

installs_old() {
	make_machine
	install_dkms
	unpack_release "$root/home/user/old"
	chown -R 65534 "$root/home/user/old"
	as_user "make -C old deb >/dev/null"
	apt_install --no-install-recommends "/home/user/old/build/deb/qst-*.deb"
	as_root "dpkg -L qst-dkms qst-tools | grep '^/' | grep -v '^/usr/src/'" >"$SCRATCH/files"
	grep -x /usr/bin/qstsim "$SCRATCH/files"
	mkdir "$root/srv/old-modules"
	cp "$root"/usr/lib/modules/*/updates/dkms/qst{,_scsi}.ko* "$root/srv/old-modules"
	mkdir -p "$root/etc/qst/drivers"
	echo st >"$root/etc/qst/drivers/TANDBERG_TDC_3600-4:0"
}

# Only the packages that the user has are named.
upgrades() {
	local sources="-o Dir::Etc::SourceList=/srv/qst.list -o Dir::Etc::SourceParts=/srv/none"

	clone
	as_user "make -C qst deb >/dev/null; cd qst/build/deb; dpkg-scanpackages . >Packages"
	mv "$root/home/user/qst/build/deb" "$root/srv"
	rm -r "$root"/home/user/{qst,old} "$root/srv/qst.git"
	mkdir "$root/srv/none"
	echo "deb [trusted=yes] file:/srv/deb ./" >"$root/srv/qst.list"
	as_root "apt-get -qq $sources update"
	apt_install "$sources" --install-recommends qst-dkms qst-tools
}

# debhelper compresses a document only if it is larger than 4 KiB, so either name will do.
# The pictures of the adapter's board have replaced its drawing.
nothing_is_lost() {
	local version document

	version=$(<"$top/VERSION")
	grep -v '^/usr/share/doc/.*\.gz$' "$SCRATCH/files" |
		sed 's|/adapter\.svg$|/boards/parallel-adapter.svg|' | as_root "xargs ls -dL" >/dev/null
	while read -r document; do
		[ -e "$root$document" ] || ls "$root${document%.gz}" >/dev/null
	done < <(grep '^/usr/share/doc/.*\.gz$' "$SCRATCH/files")
	equal "$(cat "$root"/etc/qst/drivers/*)" st
	equal "$(as_root "dkms status" | cut -d, -f1 | sort | xargs)" "qst-sim/$version qst/$version"
	has_modules "${kernels[0]}" updates/dkms "DKMS module signing key"
}

if ! in_history; then
	skip "upgrading from 0.1.0" "this tree has no history to build 0.1.0 from"
	finish
fi
must "the packages of 0.1.0 are installed" installs_old
must "apt upgrades them" upgrades
check "every file, module and kept choice is still there" nothing_is_lost
must "a program builds with the headers, which have moved to libqst-dev" \
	builds_with_libqst "$top/selftests/system/install/old_modules.c"
in_guest "${kernels[0]}" old_modules.sh
in_guest "${kernels[0]}" user.sh
finish
