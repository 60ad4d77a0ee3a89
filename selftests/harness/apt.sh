# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Getting Debian's packages. Source it after cache.sh and machine.sh.
#
# Only install_packages changes the machine. What is merely unpacked is looked up in
# lists that are kept in the cache, so the machine's apt learns of no backports and
# of no other architecture.

machine_lists_fresh='' own_lists_fresh=''

update_machine_lists() {
	[ -n "$machine_lists_fresh" ] || as_root apt-get -qq update
	machine_lists_fresh=yes
}

# install_packages PACKAGE...: those that no installed package is, or provides.
install_packages() {
	local missing

	mapfile -t missing < <(printf '%s\n' "$@" | grep -vxFf <(
		dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
			sed -n 's/^installed //p' | tr -s ', ' '\n'))
	[ ${#missing[@]} -gt 0 ] || return 0
	echo "Installing ${missing[*]}"
	update_machine_lists
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq -y --no-install-recommends install "${missing[@]}" >/dev/null
}

# mirror LABEL: where this machine gets the archive with that label, if it does.
mirror() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Label: $1" |
		awk '!/^cdrom:/ && !n++'
}

# debian_sources CODENAME: the lines of a sources.list, from this machine's mirrors.
debian_sources() {
	local main security key=/usr/share/keyrings/debian-archive-keyring.gpg

	[ -n "$(mirror Debian)" ] || update_machine_lists >&2
	main=$(mirror Debian) security=$(mirror Debian-Security)
	if [ -z "$main" ]; then
		echo "apt has no mirror of Debian among its sources; add one." >&2
		return 1
	fi
	echo "deb [signed-by=$key] $main $1 main"
	[ -z "$security" ] || echo "deb [signed-by=$key] $security $1-security main"
}

# own_apt get|cache ARGUMENT...: apt with the cache's lists, for $apt_architecture.
own_apt() {
	local dir=$cache/apt/${apt_architecture:=amd64}

	"apt-$1" -o Dir::Etc::SourceList="$dir/sources.list" -o Dir::Etc::SourceParts="$dir/none" \
		-o Dir::Etc::Preferences=/dev/null -o Dir::Etc::PreferencesParts="$dir/none" \
		-o Dir::State::Lists="$dir/lists" -o Dir::State::Status="$dir/status" \
		-o Dir::Cache="$dir" -o Dir::Cache::pkgcache=pkgcache.bin \
		-o APT::Architecture="$apt_architecture" -c "$dir/apt.conf" \
		-o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

update_own_lists() {
	local dir=$cache/apt/${apt_architecture:=amd64} codename

	[[ $own_lists_fresh != *" $apt_architecture "* ]] || return 0
	codename=$(os_release VERSION_CODENAME)
	mkdir -p "$dir"/{lists,archives}/partial "$dir/none"
	: >"$dir/status"
	printf '#clear %s;\n' APT::Architectures APT::Update APT::Default-Release >"$dir/apt.conf"
	echo "APT::Architectures { \"$apt_architecture\"; };" >>"$dir/apt.conf"
	debian_sources "$codename" >"$dir/sources.list"
	# Debian 12's backports have no kernel that its security updates lack.
	[ "$debian" = 12 ] || sed -i "1{p;s/ $codename / $codename-backports /}" "$dir/sources.list"
	own_apt get -qq update
	own_lists_fresh+=" $apt_architecture "
}

# unpack DIRECTORY PACKAGE...
unpack() {
	local into=$1 downloads=$cache/downloads deb
	shift

	update_own_lists
	echo "Downloading $*"
	rm -rf "$downloads"
	mkdir -p "$downloads" "$into/usr"/{bin,sbin,lib}
	# Debian 12's packages still have files in /bin, /sbin and /lib.
	ln -sf usr/{bin,sbin,lib} "$into"
	(cd "$downloads" && own_apt get -qq download "$@")
	for deb in "$downloads"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink -C "$into"
	done
	rm -r "$downloads"
}

# dependencies PACKAGE PATTERN: those of its own dependencies that match.
dependencies() {
	own_apt cache depends "$1" | awk -v want="$2" '/Depends:/ && $2 ~ want { print $2 }'
}

can_download() {
	own_apt get -qq --print-uris download "$@" &>/dev/null
}
