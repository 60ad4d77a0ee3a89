# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For the tests that compare this tree with the release, which build.mk has built.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"
# shellcheck source=selftests/lib/release.sh
. "$top/selftests/lib/release.sh"

old_tree=$top/build/release
PATH=$top/build/selftests/lib/programs:$PATH

# old COMMAND...: with the released tools first in PATH, also for the programs that it starts.
old() {
	PATH=$old_tree/build/bin:$PATH "$@"
}

# check_release DESCRIPTION COMMAND...: a case that needs the release.
check_release() {
	if [ -e "$old_tree/$release" ]; then
		check "$@"
	else
		skip "$1" "git does not have the released commit $release"
	fi
}

# keeps OLD NEW: every line of the file OLD must be in the file NEW, which may have more.
keeps() {
	[ -s "$1" ] || { echo "$1 is empty" >&2; return 1; }
	equal "$(grep -vxFf "$2" "$1" | sed 's/^/gone: /')" ""
}

# install_qstbind TREE DIRECTORY: that tree's qstbind, as DIRECTORY/bin/qstbind.
install_qstbind() {
	mkdir -p "$2/bin"
	sed "s|@LIBDIR@|$1/system|" "$1/system/qstbind.in" | install /dev/stdin "$2/bin/qstbind"
}
