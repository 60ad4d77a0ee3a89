#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The modules compile and link for a 32-bit processor, with no warning.
# shellcheck source=selftests/system/install/lib.sh
. "$(dirname "$0")/lib.sh"

compiles() {
	make -s -j"$(nproc)" -C "$top" BUILD="$PWD" KDIR="$cache/6.1-i386/build" \
		KCFLAGS="-Werror -g0" modules
	equal "$(find . -name '*.ko' -printf '%f\n' | sort | xargs)" "$modules"
	readelf -h ./*/drivers/core/qst.ko | grep "Machine: *Intel 80386"
}

if [ "$debian" = 12 ]; then
	check "the modules compile for 32-bit x86" compiles
else
	skip "the modules compile for 32-bit x86" "Debian $debian has no kernel for it"
fi
finish
