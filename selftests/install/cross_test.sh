#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The modules compile and link for other processors, with no warning.
# shellcheck source=selftests/install/lib.sh
. "$(dirname "$0")/lib.sh"

# compiles ARCHITECTURE ELF-MACHINE MAKE-ARGUMENT...
compiles() {
	make -s -j"$(nproc)" -C "$top" BUILD="$PWD" KDIR="$cache/cross/$1" KCFLAGS="-Werror -g0" \
		"${@:3}" modules
	equal "$(find . -name '*.ko' -printf '%f\n' | sort | xargs)" "$modules"
	readelf -h ./*/drivers/core/qst.ko | grep "Machine: *$2"
}

check "the modules compile for 32-bit x86" compiles i386 "Intel 80386"
check "the modules compile for arm64" compiles arm64 AArch64 CROSS_COMPILE=aarch64-linux-gnu-
finish
