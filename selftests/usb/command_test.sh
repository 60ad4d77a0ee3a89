#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# What of qstusb needs no adapter: its command line, and the files for udev and systemd.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

usage_errors() {
	local name

	for name in '' 03f3 03f3: :2002 03f3:2002x 103f3:2002 1/ 1/2/3 a/b -1/2 /dev/nst0; do
		answers 2 'neither VID:PID.*nor BUS/ADDRESS' qstusb --device "$name"
	done
	answers 2 "unexpected argument 'list'" qstusb list
	answers 2 'qstusb --help' qstusb --lost
	answers 0 '^usage: qstusb' qstusb --help
	answers 0 "^qstusb $(<"$top/VERSION")\$" qstusb --version
}

unusable_firmware() {
	: >empty
	echo '<html><body>404 Not Found</body></html>' >page
	answers 1 'missing: No such file.*takes a whole usb2xchange.fw' qstusb --firmware missing
	answers 1 'Is a directory' qstusb --firmware .
	answers 1 'empty: it is empty' qstusb --firmware empty
	answers 1 'page: it does not begin with a firmware record' qstusb --firmware page
	answers 1 'too large' qstusb --firmware /dev/zero
}

rules_know_the_adapters() {
	local vendor products

	{
		sed -n 's/^\t{ 0x\(....\), 0x\(....\),.*/\1:\2/p' "$top/tools/qstusb/euscsi.c"
		sed -n 's/^#define USB2\?XCHANGE.*0x/03f3:/p' "$top/tools/qstusb/xchange.c"
		sed -n 's/^\t{ RATOC, 0x\(....\),.*/0584:\1/p' "$top/tools/qstusb/u2scx.c"
	} | sort >known
	sed -n 's/^ATTR{idVendor}=="\(....\)", ATTR{idProduct}=="\([^"]*\)".*/\1 \2/p' \
		"$top/system/70-qstusb.rules" | while read -r vendor products; do
		tr '|' '\n' <<<"$products" | sed "s/^/$vendor:/"
	done | sort | diff - known
	equal "$(wc -l <known)" 21
}

installs() {
	make -s -C "$top" install-system DESTDIR="$PWD" PREFIX=/opt/qst
	grep -x 'ExecStart=/opt/qst/bin/qstusb' opt/qst/lib/systemd/system/qstusb.service
	grep -x 'ExecStart=/opt/qst/bin/qstusb --device %i' opt/qst/lib/systemd/system/qstusb@.service
	[ -x usr/lib/udev/qst-take ]
	[ -f usr/lib/udev/rules.d/70-qstusb.rules ]
}

# systemd-analyze only warns of a setting that it cannot parse.
units_verify() {
	make -s -C "$top" install-system DESTDIR="$PWD/root" PREFIX="$PWD"
	mkdir bin
	ln -s "$(command -v qstusb)" bin
	SYSTEMD_UNIT_PATH=$PWD/root$PWD/lib/systemd/system: systemd-analyze verify --man=no \
		qstusb.service qstusb@.service >output 2>&1 || { cat output; false; }
	equal "$(grep qstusb output)" ''
}

check "a wrong command line is a usage error" usage_errors
check "a file that is no firmware is refused at the start" unusable_firmware
check "udev's rule lists just the known SCSI adapters" rules_know_the_adapters
check "rules and units are installed, and name the program's place" installs
check "systemd accepts the units" units_verify
finish
