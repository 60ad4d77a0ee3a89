# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A throwaway machine: overlays in memory on this one's /usr, /etc and /var. It has
# the test kernels and no others, and no /sys through which to reach the real one.

# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../lib/tap.sh"
# shellcheck source=selftests/harness/cache.sh
. "$top/selftests/harness/cache.sh"
# shellcheck source=selftests/harness/machine.sh
. "$top/selftests/harness/machine.sh"
PATH=$PATH:/usr/sbin:/sbin
unset MAKEFLAGS MAKELEVEL
umask 022

if [ $$ != 1 ]; then
	echo "This test needs the namespaces that selftests/system/install/run gives it." >&2
	exit 2
fi
mount -t tmpfs -o mode=755 tmpfs "$SCRATCH" || exit
root=$SCRATCH/root
read -ra kernels <<<"${KERNELS:?}"

# modules_in DIRECTORY: the modules whose source is there.
modules_in() {
	find "$top/$1" -name Kbuild -exec sed -n 's/^obj-.*= *\(.*\)\.o$/\1.ko/p' {} + | sort | xargs
}
modules=$(modules_in drivers)

release_of() {
	cat "$cache/$1/release"
}

# as_root SCRIPT. Its uname matches no kernel, so DKMS builds for all that it finds.
as_root() {
	env -i PATH=/usr/sbin:/usr/bin HOME=/tmp LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
		KCFLAGS=-g0 ${http_proxy:+http_proxy="$http_proxy"} \
		setarch --uname-2.6 chroot "$root" "${user[@]}" bash -e -o pipefail -c "$1"
}

# as_user SCRIPT: in the user's home.
as_user() {
	local user=(setpriv --reuid=65534 --regid=65534 --clear-groups)

	as_root "cd /home/user; $1"
}

# add_kernel SERIES: its own modules and its headers.
add_kernel() {
	local to

	to=$root/usr/lib/modules/$(release_of "$1")
	mkdir -p "${to%/*}"
	cp -R "$top/build/guest-$1-stock/root/usr/lib/modules/${to##*/}" "$to"
	ln -s "$cache/$1/build" "$to/build"
	depmod -b "$root" "${to##*/}"
}

make_machine() {
	local dir series

	mkdir -p "$root"/{dev,proc,sys,run,tmp,srv,boot,home/user}
	for dir in usr etc var; do
		mkdir -p "$root/$dir" "$SCRATCH"/{upper,work}/$dir
		mount -t overlay overlay "$root/$dir" \
			-o "lowerdir=/$dir,upperdir=$SCRATCH/upper/$dir,workdir=$SCRATCH/work/$dir"
	done
	cp -P /bin /sbin /lib* "$root"
	cp -a /dev/{null,zero,full,random,urandom} "$root/dev"
	ln -s /proc/self/fd "$root/dev/fd"
	ln -s fd/0 "$root/dev/stdin"
	ln -s fd/1 "$root/dev/stdout"
	ln -s fd/2 "$root/dev/stderr"
	mount -t proc proc "$root/proc"
	chmod 1777 "$root/tmp"
	chown 65534:65534 "$root/home/user"
	cp --remove-destination /etc/{resolv.conf,hosts} "$root/etc"
	[ ! -e "$root$top" ] || mount -t tmpfs tmpfs "$root$top"
	mkdir -p "$root$cache"
	mount --bind -o ro "$cache" "$root$cache"

	rm -rf "$root/usr/lib/modules"
	for series in "${kernels[@]}"; do
		add_kernel "$series"
	done
}

install_dkms() {
	as_root "apt-get -qq update
		apt-get -qq -y --no-install-recommends install dkms"
}

# apt_install ARGUMENT...: some machines are set up to leave out man pages.
apt_install() {
	as_root "apt-get -qq -y -o 'DPkg::Options::=--path-include=/*' install $*" ||
		{ tail -n 20 "$root"/var/cache/qst*/*/make.log; false; }
}

# The tree as it stands, committed or not, reaches the user by a git URL.
clone() {
	local git=(git --git-dir="$root/srv/qst.git" --work-tree="$top"
		-c user.name=test -c user.email=test@qst.invalid -c commit.gpgSign=false)

	git init -q --bare "$root/srv/qst.git"
	"${git[@]}" add -A
	"${git[@]}" commit -q -m "The tree under test"
	chown -R 65534 "$root/srv/qst.git"
	as_user "git clone -q file:///srv/qst.git"
}

# Every file and link that the machine has gained or changed, but for logs and lists.
changes() {
	(cd "$SCRATCH/upper" && find usr etc -type f -exec cksum {} + -o ! -type d -print | sort -k 3 -k 1)
}

# Installing a library rewrites the dynamic linker's cache, so that is made current first.
note_state() {
	as_root ldconfig
	changes >"$SCRATCH/before"
}

state_is_as_noted() {
	changes | diff "$SCRATCH/before" -
	equal "$(cd "$SCRATCH/upper" && find usr etc var/{lib,cache} -name '*qst*')" ""
}

# has_modules SERIES DIRECTORY SIGNER
has_modules() {
	local release

	release=$(release_of "$1")
	equal "$(find "$root/usr/lib/modules/$release/$2" -type f -printf '%f\n' |
		sed 's/\.xz$//' | sort | xargs)" "$modules"
	equal "$(as_root "modinfo -k $release -F signer ${modules//.ko/}" | uniq -c | xargs)" \
		"$(wc -w <<<"$modules") $3"
}

# builds_with_libqst DIRECTORY/NAME.c: as the user, into the program NAME in their home.
builds_with_libqst() {
	local name

	name=$(basename "$1" .c)
	cp "$1" "$root/home/user"
	as_user "cc -Wall -Wextra -Werror -o $name $name.c \$(pkg-config --cflags --libs libqst)
		ldd ./$name | grep 'libqst\.so\.0 => /'"
}

# in_guest SERIES SCRIPT ARGUMENT...: run a script of this directory there,
# and pass its results on as ours. The guest has tgt's tape, behind $tgt_adapter.
in_guest() {
	local line status=0

	mkdir -p "$root/opt/selftests"/{lib,system/install}
	cp "$top"/selftests/lib/{tap,tape}.sh "$root/opt/selftests/lib"
	cp "$top/selftests/system/install/$2" "$root/opt/selftests/system/install"
	"$top/selftests/harness/run" --no-build --root "$root" --kernel "$1" --timeout 900 \
		"${tgt_adapter:---tgt}" -- "/opt/selftests/system/install/$2" "$top" "${@:3}" \
		>"$SCRATCH/guest" 2>&1 || status=$?
	while IFS= read -r line; do
		case $line in
		"ok "*) check "on $1, ${line#ok * }" true ;;
		"not ok "*) check "on $1, ${line#not ok * }" false ;;
		TAP* | 1..*) ;;
		*) echo "# ${line#\# }" ;;
		esac
	done <"$SCRATCH/guest"
	[ $status = 0 ] || check "on $1, the guest ends well" false
}

# The cases that follow a failed one would only fail too.
must() {
	check "$@"
	[ "$tap_failed" = 0 ] || finish
}
