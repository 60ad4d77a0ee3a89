# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# The set-up with what the machine has: its installed kernel, and on a distribution other
# than Debian 12 or 13 its programs. Nothing is installed; what is missing is named, with
# the command that installs it. Source it from ./setup.

# The distribution's own package manager; a machine may have others beside it.
package_manager() {
	local id manager

	for id in $(os_release ID) $(os_release ID_LIKE); do
		case $id in
		debian | ubuntu) echo apt-get ;;
		fedora | rhel | centos) echo dnf ;;
		arch) echo pacman ;;
		*) continue ;;
		esac
		return
	done
	for manager in dnf pacman apt-get; do
		! command -v $manager >/dev/null || { echo $manager && return; }
	done
}

links_statically() {
	gcc -static "$@" -x c -o /dev/null - <<<'#include <stdio.h>
		int main(void) { return puts(""); }'
}

# has SIGN: as the table in ./packages gives it.
has() {
	case $1 in
	*.pc) pkg-config --exists "${1%.pc}" ;;
	*.h) gcc -E -x c -include "$1" /dev/null ;;
	static-libc) links_statically ;;
	32-bit-libc) links_statically -m32 ;;
	# The driver, if it is there, asks for the options that this lacks.
	qemu-iscsi)
		grep portal <(qemu-system-x86_64 -M none -display none -drive driver=iscsi,if=none 2>&1)
		;;
	# The initramfs has no libraries.
	busybox) type -P busybox && ! ldd "$(type -P busybox)" ;;
	*) type -P "$1" ;;
	esac &>/dev/null
}

# lacking JOB...: the lines of ./packages whose sign is not found.
lacking() {
	local job package sign names

	while read -r job package sign names; do
		[ "$sign" = - ] || has "$sign" || echo "$job ${package/#gcc-1?-/gcc-} $sign $names"
	done < <(needs_of "$@")
}

# Prints the command that installs the lines on standard input.
install_command() {
	local manager

	manager=$(package_manager)
	awk -v manager="$manager" '
		{ name = manager == "dnf" ? $4 : manager == "pacman" ? $5 : $2 }
		name == "-" || seen[name]++ { next }
		sub(/^aur\//, "", name) { aur = aur " " name; next }
		{ names = names " " name }
		END {
			verb = manager == "pacman" ? " -S --needed" : " install"
			if (names && manager)
				print "    sudo " manager verb names
			else if (names)
				print "    Debian has these in the packages" names
			if (aur)
				print "    and from the AUR:" aur
		}'
}

# say_lacking SENTENCE LINES
say_lacking() {
	echo "$1: $(awk '!seen[$3]++ { print $3 }' <<<"$2" | xargs)."
	install_command <<<"$2"
} >&2

# kernel_image RELEASE
kernel_image() {
	local image

	for image in "/lib/modules/$1/vmlinuz" "/boot/vmlinuz-$1"; do
		[ ! -e "$image" ] || { echo "$image" && return; }
	done
	return 1
}

# The running kernel, or else the newest, of those that have their image and headers.
installed_release() {
	local release

	for release in $(uname -r) $(ls -rv /lib/modules 2>/dev/null); do
		if [ -e "/lib/modules/$release/build/Makefile" ] &&
			kernel_image "$release" >/dev/null; then
			echo "$release"
			return
		fi
	done
	return 1
}

# Prints lines like those of ./packages, if there is no such kernel.
lacking_kernel() {
	local release base

	! installed_release >/dev/null || return 0
	release=$(uname -r)
	if kernel_image "$release" >/dev/null; then
		base=$(cat "/lib/modules/$release/pkgbase" 2>/dev/null || echo linux)
		echo "guest linux-headers-$release kernel-headers kernel-devel-$release $base-headers"
	else
		base=amd64
		[ "$(os_release ID)" = debian ] || base=generic
		echo "guest linux-image-$base kernel kernel linux"
		echo "guest linux-headers-$base kernel-headers kernel-devel linux-headers"
	fi
}

link_host_kernel() {
	local dir=$cache/host release image

	release=$(installed_release) || {
		say_lacking "KERNELS=host needs what this machine lacks" "$(lacking_kernel)"
		exit 1
	}
	image=$(kernel_image "$release")
	mkdir -p "$dir"
	ln -sfn / "$dir/root"
	ln -sfn "/lib/modules/$release/build" "$dir/build"
	if [ -r "$image" ]; then
		ln -sfn "$image" "$dir/vmlinuz"
	elif [ -L "$dir/vmlinuz" ] || [ "$image" -nt "$dir/vmlinuz" ] ||
		[ "$release" != "$(cat "$dir/release" 2>/dev/null)" ]; then
		echo "Only root can read $image, so it is copied with sudo"
		rm -f "$dir/vmlinuz"
		as_root install -m 600 -o "$(id -u)" "$image" "$dir/vmlinuz"
	fi
	echo "$release" >"$dir/release"
}

# No package of Fedora's or Arch's has the kselftest headers.
installed_source() {
	local source

	for source in ${QST_KERNEL_SOURCE:+"$QST_KERNEL_SOURCE"} /usr/src/linux*; do
		[[ -f $source/tools/testing/selftests/kselftest.h ||
			(-f $source && $source == *linux-[s0-9]*.tar*) ]] || continue
		echo "$source"
		return
	done
	echo "The tests need the kselftest headers from the source of Linux 6.1 or later. Name a" \
		"tree or a tarball of it, once: QST_KERNEL_SOURCE=linux-6.12.tar.xz make test" >&2
	return 1
}

# check_host JOB...
check_host() {
	local missing peers

	missing=$(lacking "${@/#@(peer|unpack)/-}" && lacking_kernel)
	if [ -n "$missing" ]; then
		say_lacking "This machine lacks" "$missing"
		exit 1
	fi
	[[ " $* " == *" peer "* ]] || return 0
	peers=$(lacking peer unpack)
	[ -z "$peers" ] || say_lacking "Tests are skipped that need" "$peers"
	awk '{ print $3 }' <<<"$peers" >"$cache/absent"
}
