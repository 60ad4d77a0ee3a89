#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# A bridge's quirks by name: in the file, on the command line and in --list.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

export QST_QUIRKS=q.conf

# quirks_of ID [OPTION]...
quirks_of() {
	qstusb --list --device "$@" | sed -n 's/^  quirk //p'
}

origins() {
	printf '[drive]\nvendor = A\n\n[bridge]\nID: 05E3:0702\nMax_Transfer = 16 KiB\n' >q.conf
	quirks_of 05e3:0702 --quirk pause=off >list
	grep -x 'max-transfer = 16384 (q.conf:6)' list
	grep -x 'claim = yes (q.conf:4)' list
	grep -x 'pause = no (--quirk)' list
	grep -x 'ignore-residue = yes (known for this id)' list
	grep -x 'ignore-tag = no (default)' list
	quirks_of 05e3:0701 | grep -x 'max-transfer = 32768 (known for this id)'
}

family() {
	printf '[bridge]\nid = 1234:5678\nclass-reset = yes\nfamily = xchange\n' >q.conf
	quirks_of 1234:5678 >list
	grep -x 'max-transfer = 32768 (the xchange family)' list
	grep -x 'class-reset = yes (q.conf:3)' list
}

either_adaptec_id() {
	printf '[bridge]\nid = 03f3:2002\nmax-transfer = 32k\n' >q.conf
	quirks_of 03f3:2003 | grep -x 'max-transfer = 32768 (q.conf:3)'
}

# Set each quirk to another value than its default.
every_name() {
	local name value

	quirks_of 1234:5678 | cut -d ' ' -f 1,3 >defaults
	while read -r name value; do
		case $name:$value in
		*:yes) value=no ;;
		*:no) value=yes ;;
		family:*) continue ;;
		max-transfer:*) value=4096 ;;
		transport:*) value=cbi ;;
		commands:*) value=atapi ;;
		esac
		equal "$(quirks_of 1234:5678 --quirk "$name=$value" | grep -v '(default)')" \
			"$name = $value (--quirk)"
		grep -q "^\`\`$name\`\`" "$top/Documentation/usb.rst"
	done <defaults
	equal "$(wc -l <defaults)" 19
}

# mistake LINES MESSAGE
mistake() {
	printf '[bridge]\n%b\n' "$1" >q.conf
	answers 1 "^qstusb: q.conf:$2" qstusb --list
	answers 1 "^qstusb: q.conf:$2" qstusb
}

mistakes() {
	local id='id = 05e3:0702'

	mistake 'pause = yes' '1: this .bridge. names no adapter'
	mistake 'id = 5e3:702' '2: the id is VID:PID in eight hex digits'
	mistake "$id\npaws = yes" "3: a bridge has no quirk 'paws'; it has family, "
	mistake "$id\npause = 125" "3: pause is yes or no, not '125'"
	mistake "$id\nmax-transfer = 32" '3: max-transfer is a multiple of 512'
	mistake "$id\nmax-transfer = 32,768" '3: max-transfer is a multiple of 512'
	mistake "$id\ntransport = uas" '3: transport is one of auto, bulk-only, cb, cbi'
	mistake "$id\n[bridge]\n$id" '4: 05e3:0702 already has a section, in line 1'
	mistake "$id\npause yes" "3: 'pause yes' is not an entry"
}

wrong_options() {
	answers 2 'takes NAME=VALUE' qstusb --quirk pause
	answers 2 "no quirk 'id'" qstusb --quirk id=05e3:0702
	answers 2 'family is one of mass-storage, euscsi' qstusb --quirk family=
	answers 2 'name it with --device' qstusb --quirk claim=yes
	answers 2 'name it with --device' qstusb --quirk family=euscsi
}

check "--list says where each value comes from" origins
check "a family brings its quirks, under those of the section" family
check "an Adaptec's section holds before and after its firmware" either_adaptec_id
check "each quirk can be set alone, and is in the manual" every_name
check "a mistake in the file is named with its line" mistakes
check "a mistake in --quirk is a usage error" wrong_options
finish
