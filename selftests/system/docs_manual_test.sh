#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=300
# The manual builds, and what it tells a reader to type exists.
# shellcheck disable=SC2016
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/harness/tests.sh
. "$top/selftests/harness/tests.sh"

pages=("$top/README" "$top"/Documentation/*.rst "$top"/Documentation/man/*.rst)

# make GOAL...: in the tree, with its results here and no option of an outer make's.
make() {
	MAKEFLAGS='' command make -s -C "$top" BUILD="$PWD" "$@"
}

html() {
	make html
	grep 'adapter.svg' html/adapter.html
}

man_pages() {
	local page

	make install-man DESTDIR="$PWD/root"
	cat "${pages[@]}" | grep -oP '\b(lib)?qst[a-z_]*(\*\*\\)?\([0-9]\)' |
		sed -E 's/([a-z_]*).*([0-9]).*/man\2\/\1.\2/' | sort -u >named
	(cd root/usr/share/man && find man* -type f) | sort | diff - named
	for page in root/usr/share/man/man[18]/*; do
		grep -q '^\.SH EXAMPLES' "$page" || { echo "$page has no examples"; return 1; }
	done
	make uninstall-man DESTDIR="$PWD/root"
	equal "$(find root ! -type d)" ""
}

index_lists_the_pages() {
	local page

	for page in "$top"/Documentation/*.rst; do
		page=$(basename "$page" .rst)
		[ "$page" = index ] || grep -qx "   $page" "$top/Documentation/index.rst" ||
			{ echo "index.rst lacks $page"; return 1; }
	done
}

goals() {
	local goal

	make -pq .DEFAULT >database 2>/dev/null || true
	cat "${pages[@]}" | grep -oP '(^ +|``|sudo |&& )make \K[a-z][a-z-]*(?=$|``| [ A-Z&])' |
		sort -u >named
	grep -x demo named
	while read -r goal; do
		grep -q "^$goal:" database || { echo "there is no 'make $goal'"; return 1; }
	done <named
}

files() {
	local path

	cat "${pages[@]}" | grep -oP '(^|[ `>])\K(selftests|drivers|tools|system|uapi)/[\w./-]*[\w/]' |
		grep -v '\.ko$' | sort -u >named
	while read -r path; do
		[ -e "$top/$path" ] || [ -n "$(cd "$top" && files_of "$path")" ] ||
			{ echo "there is no $path"; return 1; }
	done <named
	cat "${pages[@]}" | grep -oP 'selftests/run (--\w+ )*\K[a-z][a-z0-9_/. -]*(?=$|``)' |
		xargs -n 1 | sort -u >named
	grep -x stress/differential named
	xargs "$top/selftests/run" --list <named
}

check "Sphinx builds the manual with no warning" html
check "the man pages install, and are those that the manual names" man_pages
check "the index lists every page" index_lists_the_pages
check "the goals that the manual gives make exist" goals
check "the files and tests that it names exist" files
finish
