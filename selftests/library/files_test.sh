#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=300
# The library as it is installed: its symbols, header, pkg-config file and man pages.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

source=$top/tools/libqst
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
prefix=$root/opt/tape
library=$prefix/lib64/libqst.so.0

library_config() {
	PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$prefix/lib64/pkgconfig pkg-config "$@" libqst
}

make_in_root() {
	MAKEFLAGS='' make -s -C "$top" DESTDIR="$root" PREFIX=/opt/tape LIBDIR=/opt/tape/lib64 "$@"
}

# The functions that the header declares.
declared() {
	grep -oP '^[a-z].*?\b\Kqst_\w+(?=\()' "$source/libqst.h" | sort
}

installs() {
	make_in_root install-tools install-man
	equal "$(library_config --modversion)" "$(<"$top/VERSION")"
	equal "$(library_config --cflags --libs | xargs)" "-I$prefix/include -L$prefix/lib64 -lqst"
	equal "$(env -i "$prefix/bin/qstctl" --version)" "qstctl $(<"$top/VERSION")"
}

exports() {
	readelf -d "$library" | grep 'soname: \[libqst\.so\.0\]'
	nm -D --defined-only "$library" | awk '$2 != "A" { print $3 }' >exported
	equal "$(grep -v '@@LIBQST_[0-9.]*$' exported)" ""
	declared | diff - <(sed 's/@.*//' exported | sort)
	declared | diff - <(grep -oP '^\t\Kqst_\w+' "$source/libqst.map" | sort)
}

# In C++ a function would hide the struct of its name.
has_its_own_names() {
	grep -ohiE '\bqst_\w+' "$top"/uapi/*.h | sort -u >taken
	{ declared; grep -oP '^(struct |enum |\t|#define )\K(qst|QST)_\w+(?=[;,]| \{|$)' \
		"$source/libqst.h"; } | sort -u | comm -12 - taken >both
	equal "$(<both)" ""
}

stands_alone() {
	local prints='_*v?[fd]?printf(_chk)?|f?puts|perror|v?(err|warn)x?|syslog'

	readelf -d "$library" | grep NEEDED >needed
	equal "$(grep -vE '\[(libc|libpthread|ld)[.-]' needed)" ""
	nm -Du "$library" >imported
	equal "$(grep -E " ($prints|_?exit|abort|raise|kill|signal|sigaction)@" imported)" ""
	equal "$(grep -L 'SPDX-License-Identifier: LGPL-2.1-or-later' "$source"/*.*)" ""
	equal "$(grep -E '#include ["<](\.\./|tools/)' "$source"/*.[ch])" ""
}

# The only variable that can be written is each thread's last error.
has_no_global_state() {
	objdump -t "$top/build/lib/libqst-objects.a" >symbols
	equal "$(grep -E ' O (\.bss|\.data|\*COM\*)' symbols | grep -v '\.data\.rel\.ro')" ""
}

# builds COMPILER OPTION...
builds() {
	cat >program.c <<-'END'
		#include <qst/libqst.h>
		#include <stdio.h>

		int main(void)
		{
			return qst_drive_open("/") || printf("%s: %s", qst_version(), qst_last_error()) < 0;
		}
	END
	# shellcheck disable=SC2046
	"$@" -Wall -Wextra -pedantic -Werror -o program program.c $(library_config --cflags --libs)
	equal "$(LD_LIBRARY_PATH=$prefix/lib64 ./program)" "$(<"$top/VERSION"): / is not a tape drive"
}

# The compiler rejects a synopsis that differs from the header.
is_in_the_man_pages() {
	local name

	for name in $(declared); do
		grep -q "$name()" "$prefix/share/man/man3/$name.3" ||
			{ echo "no man page describes $name"; return 1; }
	done
	sed -sn '/^SYNOPSIS/,/^DESCRIPTION/{/^  /p}' "$top"/Documentation/man/{libqst,qst_*}.rst >all.c
	cc -fsyntax-only -Werror -I"$prefix/include" all.c
	declared | diff - <(grep -oP '\bqst_\w+(?=\()' all.c | sort)
}

uninstalls() {
	make_in_root uninstall-tools uninstall-man
	equal "$(find "$root" ! -type d)" ""
}

check "it installs under any DESTDIR, PREFIX and LIBDIR" installs
check "it exports the header's functions, each with a version, and nothing else" exports
check "no name of its is also one of the driver's" has_its_own_names
check "it needs only libc and its own files, and cannot print or exit" stands_alone
check "it has no global state" has_no_global_state
check "a C99 program builds with pkg-config, and runs" builds cc -std=c99
if command -v g++ >/dev/null; then
	check "so does a C++ program" builds g++ -x c++ -std=c++11
else
	skip "so does a C++ program" "this machine has no g++"
fi
check "every function has a man page, with the header's prototype" is_in_the_man_pages
check "it uninstalls" uninstalls
finish
