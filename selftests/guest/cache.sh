# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034
# Where downloads are kept, outside the tree:
#   SERIES/   vmlinuz, release, build (the headers), modules (those in ./modules)
#   debug/    the same, built by ./build-debug
#   clients/  backup programs, unpacked
#   source/   checkpatch and the kselftest headers
cache=${QST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qst}

# anchor_headers ROOT: Debian's headers name their common part by its whole path,
# which is another once they are unpacked in ROOT, and whenever the cache has moved.
anchor_headers() {
	find "$1"/usr/src/linux-headers-*/Makefile ! -path '*-common/Makefile' \
		! -exec grep -qF " $1/usr/src/" {} \; \
		-exec sed -i "s| /\(.*/\)\?usr/src/| $1/usr/src/|" {} +
}
