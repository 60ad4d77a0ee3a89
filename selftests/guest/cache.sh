# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034
# Where downloads are kept, outside the tree:
#   SERIES/   vmlinuz, release, build (the headers), modules (those in ./modules)
#   debug/    the same, built by ./build-debug
#   clients/  backup programs, unpacked
#   source/   checkpatch and the kselftest headers
cache=${QST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/qst}
