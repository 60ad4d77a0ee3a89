# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034
# What this machine is, and the kernels that the tests use on it by default.

# os_release FIELD
os_release() (
	for file in "${QST_OS_RELEASE-}" /etc/os-release /usr/lib/os-release; do
		[ -r "$file" ] || continue
		# shellcheck disable=SC1090
		. "$file"
		break
	done
	eval "echo \"\${$1-}\""
)

# "debian" is empty on any distribution whose packages the tests cannot fetch for themselves.
distribution=$(os_release ID)-$(os_release VERSION_ID)
case $distribution in
debian-12) debian=12 default_kernels="6.1 6.12" ;;
debian-13) debian=13 default_kernels="6.12 newest" ;;
*) debian='' default_kernels=host ;;
esac
kernels_wanted=${KERNELS:-$default_kernels}

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}
