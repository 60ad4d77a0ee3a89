# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# The set-up on Debian 12 and 13: packages are installed, and kernels, their source and the
# backup programs are unpacked into the cache. Source it from ./setup.

# packages_for JOB...
packages_for() {
	needs_of "$@" | awk -v release="$debian" '$1 !~ /@/ || $1 ~ "@" release { print $2 }' |
		tr , '\n' | sort -u
}

# Prints the signs of the peers that this release has no package for.
absent_peers() {
	needs_of peer | awk -v release="$debian" '$1 ~ /@/ && $1 !~ "@" release { print $3 }'
}

# image_packages RELEASE: since Linux 7 the image and the modules are two packages.
# The signed image reaches the archive after the others.
image_packages() {
	local choice

	for choice in {linux-binary,linux-binary-unsigned}"-$1 linux-modules-$1" \
		"linux-image-$1"{,-unsigned}; do
		# shellcheck disable=SC2086
		can_download $choice && echo "$choice" && return
	done
}

# kernel_packages SERIES FLAVOUR: prints the newest release that has all its packages, then
# the package of the build's programs, then the others. While Debian updates a kernel,
# its meta-packages can name a release that is gone.
kernel_packages() {
	local prefix=linux-headers-$1. headers release parts kbuild image

	[ "$1" != newest ] || prefix=linux-headers-
	for headers in $(own_apt cache pkgnames "$prefix" | grep "[0-9]-$2\$" | sort -rV); do
		release=${headers#linux-headers-}
		parts=$(dependencies "$headers" '^linux-(headers.*-common|base-[0-9])' | xargs)
		kbuild=$(dependencies "$headers" ^linux-kbuild)
		# shellcheck disable=SC2086
		if [[ $parts && $kbuild ]] && can_download $parts &&
			image=$(image_packages "$release"); then
			echo "$release $kbuild $headers $parts $image"
			return
		fi
	done
	echo "apt knows no whole $1 kernel for $2 on Debian $debian, which offers: $default_kernels." \
		"'selftests/in-debian $((debian == 12 ? 13 : 12)) make ...' has the other release's." >&2
}

# uncompress_kernel DIRECTORY: makes its vmlinux, which QEMU boots by the PVH entry point.
# A guest that uncompresses its own kernel takes up to twice as long to start.
# The offsets are those of the setup header in the x86 boot protocol.
uncompress_kernel() {
	local image=$1/vmlinuz program=xz sectors offset length

	grep -qx CONFIG_PVH=y "$1/build/.config" || return 0
	! grep -qx CONFIG_KERNEL_ZSTD=y "$1/build/.config" || program=zstd
	read -r sectors < <(od -An -tu1 -j $((0x1f1)) -N 1 "$image")
	read -r offset length < <(od -An -tu4 -j $((0x248)) -N 8 "$image")
	# The payload's last four bytes are its uncompressed size.
	dd if="$image" iflag=skip_bytes,count_bytes bs=1M status=none \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4)) |
		$program -dc >"$1/vmlinux"
}

# fetch_kernel SERIES[-ARCHITECTURE]
fetch_kernel() {
	local dir=$cache/$1 series=${1%%-*} apt_architecture=amd64 flavour
	local release kbuild packages image

	if [ -e "$dir/release" ]; then
		anchor_headers "$dir/root"
		return
	fi
	[ "$series" = "$1" ] || apt_architecture=${1#*-}
	flavour=${apt_architecture/i386/686-pae}
	update_own_lists
	read -r release kbuild packages < <(kernel_packages "$series" "$flavour") || exit
	rm -rf "$dir"
	# shellcheck disable=SC2086
	unpack "$dir/root" $packages
	apt_architecture=amd64 unpack "$dir/root" "$kbuild"
	anchor_headers "$dir/root"
	# With this file there, kbuild wants pahole to add type information.
	rm -f "$dir/root/usr/src/linux-headers-$release/vmlinux"
	ln -s "root/usr/src/linux-headers-$release" "$dir/build"
	for image in {"lib/modules/$release/vmlinuz","boot/vmlinuz-$release"}{,.unsigned}; do
		[ ! -e "$dir/root/$image" ] || break
	done
	ln -sr "$dir/root/$image" "$dir/vmlinuz"
	[ "$apt_architecture" != amd64 ] || uncompress_kernel "$dir"
	depmod -b "$dir/root" "$release"
	echo "$release" >"$dir/release"
}

# with_source COMMAND...: runs it with the tarball of the release's own kernel as its last argument.
with_source() {
	local package=linux-source-${default_kernels%% *} dir=$cache/source.deb

	rm -rf "$dir"
	unpack "$dir" "$package"
	"$@" "$dir/usr/src/$package.tar.xz"
	rm -r "$dir"
}

# build_debug_kernel TARBALL
build_debug_kernel() {
	local source=$cache/debug.source

	rm -rf "$source"
	mkdir "$source"
	tar -xf "$1" -C "$source" --strip-components=1 --exclude='*/drivers/gpu/drm/amd/include'
	echo "Building the debug kernel, once; it takes some minutes"
	"$here/build-debug" "$source" "$cache/debug"
	rm -r "$source"
}

need_debug_kernel() {
	local recipe

	[ "$debian" = 12 ] ||
		die "The debug kernel is built from Debian 12's source:" \
			"run 'selftests/in-debian 12 make test-debug'."
	recipe=$(grep -hv '^#' "$here"/{debug.config,build-debug} | cksum)
	[ "$recipe" != "$(cat "$cache/debug/recipe" 2>/dev/null)" ] || return 0
	with_source build_debug_kernel
	echo "$recipe" >"$cache/debug/recipe"
}

# Installing these would start daemons and timers, add users and bring a mail server.
fetch_clients() {
	local dir=$cache/clients packages

	mapfile -t packages < <(packages_for unpack)
	[ "$(cat "$dir/packages" 2>/dev/null)" != "${packages[*]}" ] || return 0
	rm -rf "$dir"
	unpack "$dir" "${packages[@]}"
	echo "${packages[*]}" >"$dir/packages"
}

# The arm64 guest's root, which the tools are also compiled against.
fetch_arm64_userland() {
	local dir=$cache/userland-arm64 apt_architecture=arm64 wanted packages link

	mapfile -t wanted < <(packages_for arm64-root)
	[ "$(cat "$dir/packages" 2>/dev/null)" != "${wanted[*]}" ] || return 0
	update_own_lists
	mapfile -t packages < <(own_apt get -s --no-install-recommends install "${wanted[@]}" |
		awk '$1 == "Inst" { print $2 }')
	rm -rf "$dir"
	unpack "$dir" "${packages[@]}"
	# The linker would follow these out of the root.
	find "$dir/usr/lib" -type l -lname '/*' | while read -r link; do
		ln -sfrn "$dir$(readlink "$link")" "$link"
	done
	ln -s mt-st "$dir/usr/bin/mt"
	mkdir -p "$dir"/{dev,proc,sys,run,tmp}
	echo "${wanted[*]}" >"$dir/packages"
}

# set_up_debian JOB...
set_up_debian() {
	local packages

	mapfile -t packages < <(packages_for "${@/#unpack/-}")
	install_packages "${packages[@]}"
	[[ " $* " != *" unpack "* ]] || fetch_clients
	absent_peers >"$cache/absent"
}
