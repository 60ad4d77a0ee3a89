#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# From a git URL through "make install" to a restored archive, and back.
# shellcheck source=selftests/system/install/lib.sh
. "$(dirname "$0")/lib.sh"

prepare() {
	make_machine
	clone
	note_state
}

# The packages have gcc's tools, so those that run here are clang's.
with_clang() {
	as_user "make -C qst -j$(nproc) CC=clang CFLAGS='-O2 -Werror' tools"
	readelf -p .comment "$root/home/user/qst/build/bin/qstctl" | grep clang
}

installs() {
	local kdir

	kdir=KDIR=/lib/modules/$(release_of "$1")/build
	as_user "make -C qst -j$(nproc) $kdir"
	as_root "cd /home/user/qst
		[ -e qst.key ] || openssl req -new -x509 -newkey rsa:2048 -nodes -days 36500 \
			-subj /CN=qst/ -keyout qst.key -outform DER -out qst.der
		make $kdir install SIGN_KEY=qst.key SIGN_CERT=qst.der"
	has_modules "$1" extra qst
}

# The guest gets the built modules for insmod, and the source packed, to uninstall with.
hide_clone() {
	cd "$root/home/user/qst"
	mkdir "$root/srv/built"
	find build -name '*.ko' -exec cp --parents -t "$root/srv/built" {} +
	as_user "git -C qst archive -o ../qst.tar HEAD"
	rm -r "$root/home/user/qst" "$root/srv/qst.git"
}

uninstall="mkdir /tmp/qst && cd /tmp/qst && tar -xf /home/user/qst.tar && make uninstall"

uninstalls() {
	as_root "$uninstall"
	state_is_as_noted
}

must "a throwaway machine has a clone" prepare
must "clang builds the tools, with no warning" with_clang
for series in "${kernels[@]}"; do
	must "make install installs and signs every module for $series" installs "$series"
done
must "the clone is removed" hide_clone
check "the example builds with pkg-config, and finds the library" \
	builds_with_libqst "$top/Documentation/examples/backup.c"
for series in "${kernels[@]:1}"; do
	in_guest "$series" user.sh
done
in_guest "${kernels[0]}" user.sh --remove "$uninstall" /srv/built
check "make uninstall leaves every file as it was" uninstalls
finish
