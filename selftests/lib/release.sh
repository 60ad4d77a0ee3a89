# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The released commit, in the history of the tree $top, or else of the current directory.

release=f2a0565

# The tests of installing run as root, in a tree that another user owns.
tree_git() {
	git -C "${top:-$PWD}" -c safe.directory="${top:-$PWD}" "$@"
}

in_history() {
	tree_git cat-file -e "$release^{commit}" 2>/dev/null
}

# unpack_release DIRECTORY
unpack_release() {
	mkdir -p "$1" && tree_git archive $release | tar -x -C "$1"
}
