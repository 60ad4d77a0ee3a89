#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# qst is cross-compiled, installed in a small arm64 Debian, and run on Debian's arm64 kernel.
# shellcheck source=selftests/system/install/lib.sh
. "$(dirname "$0")/lib.sh"

series=${kernels[-1]}-arm64
tgt_adapter=--usb

make_for_arm64() {
	make -s -j"$(nproc)" -C "$top" BUILD="$SCRATCH/build" DESTDIR="$root" "$@"
}

installs_modules() {
	cp -a "$cache/userland-arm64" "$root"
	add_kernel "$series"
	make_for_arm64 KDIR="$cache/$series/build" KCFLAGS="-Werror -g0" \
		CROSS_COMPILE=aarch64-linux-gnu- install-modules
	depmod -b "$root" "$(release_of "$series")"
	readelf -h "$root"/usr/lib/modules/*/extra/qst.ko | grep "Machine: *AArch64"
}

installs_tools() {
	export PKG_CONFIG_SYSROOT_DIR=$root
	export PKG_CONFIG_LIBDIR=$root/usr/lib/aarch64-linux-gnu/pkgconfig:$root/usr/share/pkgconfig
	make_for_arm64 CC="aarch64-linux-gnu-gcc-$(gcc -dumpversion) --sysroot=$root" \
		CFLAGS="-O2 -Werror" LDFLAGS="-Wl,-rpath-link,$root/usr/lib/aarch64-linux-gnu" \
		install-tools install-binding
	readelf -h "$root/usr/bin/qstusb" | grep "Machine: *AArch64"
}

must "the modules compile for arm64, with no warning" installs_modules
must "the tools compile for arm64, with no warning" installs_tools
in_guest "$series" user.sh
finish
