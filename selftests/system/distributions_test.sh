#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=300
# The set-up on other distributions, each played by this machine with another os-release.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

# play OS-RELEASE PROGRAM...: a machine without those programs, which must not be changed.
play() {
	local program

	printf '%b\n' "$1" >os-release
	mkdir bin
	ln -s /usr/bin/* bin
	for program in "${@:2}" sudo apt-get dnf pacman; do
		rm -f "bin/$program"
	done
	for program in sudo apt-get dnf pacman; do
		printf '#!/bin/sh\ntouch %s/changed\n' "$PWD" | install /dev/stdin "bin/$program"
	done
	export PATH=$PWD/bin QST_OS_RELEASE=$PWD/os-release QST_CACHE=$PWD/cache
	unset KERNELS MAKEFLAGS
}

# names OS-RELEASE PATTERN...: "make demo" must stop, and print each.
names() {
	local pattern

	play "$1" qemu-system-x86_64 cpio mt
	for pattern in "lacks: qemu-system-x86_64 cpio mt\b" "${@:2}"; do
		fails "$pattern" make -s -C "$top" demo
	done
	[ ! -e changed ]
}

# default_kernels_are OS-RELEASE KERNELS
default_kernels_are() {
	play "$1"
	# shellcheck disable=SC2016
	equal "$(make -s -C "$top" --eval 'show: ; @echo $(KERNELS)' show)" "$2"
}

only_the_installed_kernel() {
	play ID=fedora
	fails "6.12 is fetched only on Debian 12 and 13; use KERNELS=host" \
		"$top/selftests/harness/setup" guest 6.12
	fails "needs Debian 12 or 13" "$top/selftests/harness/setup" install
}

check "Fedora is given a dnf command" names 'ID=fedora\nVERSION_ID=45' \
	"sudo dnf install qemu-system-x86-core cpio mt-st"
check "so is one of its kin" names 'ID=rocky\nID_LIKE="rhel centos fedora"' "sudo dnf install"
check "Arch is given a pacman command, and what only the AUR has" names ID=arch \
	"sudo pacman -S --needed qemu-system-x86 cpio\b" "from the AUR: mt-st$"
check "Ubuntu is given an apt-get command" names 'ID=ubuntu\nID_LIKE=debian' \
	"sudo apt-get install qemu-system-x86 cpio mt-st"
check "Debian 12 tests on 6.1 and 6.12" default_kernels_are 'ID=debian\nVERSION_ID=12' "6.1 6.12"
check "Debian 13 on 6.12 and the newest" default_kernels_are 'ID=debian\nVERSION_ID=13' "6.12 newest"
check "any other on the installed kernel" default_kernels_are ID=debian host
check "what needs Debian says so" only_the_installed_kernel
finish
