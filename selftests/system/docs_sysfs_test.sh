#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=300
# sysfs.rst against the source: it lists every sysfs file, module parameter and
# tracepoint, and no others.
# shellcheck disable=SC2016
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

# agree SECTION NEXT-SECTION PAGE-PATTERN SOURCE-PATTERN: both patterns find the same names.
agree() {
	sed -n "/^$1\$/,/^$2\$/p" "$top/Documentation/sysfs.rst" | grep -oP "$3" | sort -u >listed
	grep -rhoP --include='*.[ch]' "$4" "$top/drivers" | sort -u >defined
	[ -s defined ]
	diff listed defined
}

# A name at the start of a line, or the second of two there.
first_column='(^|\G``, )``\K\w+'

check "the module parameters" agree "Module parameters" "Device names" \
	'^``\w+`` +``\K\w+' '^module_param\w*\(\K\w+'
check "the files of a tape node" agree "Files of a tape node" "Adding and removing .*" \
	"$first_column" '&dev_attr_\K\w+'
check "the files of the QIC-02 driver" agree "Adding and removing .*" Tracepoints \
	"$first_column" '&driver_attr_\K\w+'
check "the tracepoints" agree Tracepoints "no later section" \
	"$first_column" '^(TRACE_EVENT\(|DEFINE_EVENT\(\w+, )\K\w+'
finish
