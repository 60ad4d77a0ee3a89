#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl sanitize=yes
# qstctl quirks, and the quirk file.
# shellcheck source=selftests/tools/qstctl.sh
. "$(dirname "$0")/qstctl.sh"

export QST_QUIRKS=etc/quirks.conf

# is NAME VALUE [QSTCTL-OPTION]...
is() {
	local shown

	shown=$(qstctl "${@:3}" quirks "$1")
	[[ $shown =~ ^$1\ =\ ([^[:space:]]*) ]]
	equal "$1=${BASH_REMATCH[1]}" "$1=$2"
}

shows_and_sets() {
	json 0 '(.quirks | length > 40 and all(.[]; .help != "" and (.changed | not))) and
		.quirks.profile.value == "viper" and .quirks["block-size"].value == 512 and
		.quirks["sense-layout"].choices[1] == "retry-count"' quirks
	json 0 '.quirks.timeout == (.quirks.timeout + {value: 14400, default: 900, changed: true})' \
		quirks timeout=4h
	qstctl quirks Space_Back_Blocks=off 'max-transfer=32 KiB' long-timeout=90min
	is space-back-blocks no
	is long-timeout 5400
	json 0 '.max_transfer_bytes == 32768' status
	qstctl quirks profile=reel
	equal "$(sysfs profile)" reel
	is closing-filemarks 2
	is timeout 14400
	qstctl quirks profile=default timeout=default
	equal "$(sysfs profile)" viper
	is timeout 900
}

refuses() {
	ends 1 "no quirk 'lok'" quirks sili=no lok=no
	ends 1 'closing-filemarks cannot be .3.; it takes 1 to 2' quirks sili=no closing-filemarks=3
	ends 1 'it takes ssc, atapi, tdc3600' quirks profile=dat
	ends 1 'another program is using the drive' quirks sili=no 3<"$TAPE"
	answers 1 'needs CAP_SYS_ADMIN' setpriv --bounding-set -sys_admin qstctl quirks sili=no
	is sili yes
	ends 2 'needs --apply' quirks --dry-run
}

sends_no_command() {
	on "" qstctl quirks mode-sense=no block-limits=no
	counted op_1a 0
	counted op_05 0
}

# An owner's TSZ05 has a name that qst does not know, and gets the code for it.
other_code() {
	qstctl quirks profile=tsz05
	printf abc | dd of="$TAPE" status=none
	qstctl mode speed
	mt rewind
	equal "$(dd if="$TAPE" status=none)" abc
}

changes_the_code() {
	on "--drive tsz05 --set product=TZ05X" other_code
	equal "$(stat -c %s t.tap)" 20
}

keeps() {
	mkdir etc
	printf '%s\n' '# mine' '[bridge]' 'id = 05e3:0702' '' '[drive]' 'product = "*"' >"$QST_QUIRKS"
	printf 'lock = no' >>"$QST_QUIRKS"
	qstctl quirks sili=no
	qstctl quirks --keep
	qstctl quirks --keep timeout=1min setmarks=no
	sed -i 's/^setmarks.*/& # by trial/' "$QST_QUIRKS"
	qstctl quirks --keep sili=default lock=default timeout=2min setmarks=no
	diff - "$QST_QUIRKS" <<-'END'
		# mine
		[bridge]
		id = 05e3:0702

		[drive]
		product = "*"
		lock = no

		[drive]
		vendor = "ARCHIVE"
		product = "VIPER 150  21247"
		timeout = 120
		setmarks = no # by trial
		lock = default
	END
}

applies() {
	ends 0 'has other values for timeout, setmarks' quirks
	ends 0 'timeout = 120' quirks --apply --dry-run
	is timeout 900
	qstctl quirks --apply
	is timeout 120
	is lock yes
}

kept_and_applied() {
	on "--drive viper-scsi" keeps
	on "--drive viper-scsi" applies
}

keeps_for_one() {
	qstctl -f "$TAPE1" quirks --keep lock=no
	qstctl -f "$TAPE1" quirks lock=default
	qstctl -f "$TAPE0" quirks --apply
	qstctl -f "$TAPE1" quirks --apply
	is lock yes -f "$TAPE0"
	is lock no -f "$TAPE1"
}

twins() {
	with_drive keeps_for_one a.tap b.tap
	rm "$QST_QUIRKS"
	with_drive keeps_for_one --set inquiry=blank a.tap --set 'product=[*]"' b.tap
	rm "$QST_QUIRKS"
	with_drive keeps_for_one a.tap --set inquiry=short b.tap
}

# mistake MESSAGE LINE...: these lines are followed by a section that is right.
mistake() {
	printf '%s\n' "${@:2}" '[drive]' 'product = viper 150 *' 'sili = no' >"$QST_QUIRKS"
	ends 1 "quirks.conf:$1" quirks --apply
	is lock yes
}

mistakes() {
	mkdir etc
	mistake "2: .*" '[drive]' 'vendor = "ARCHIVE' 'lock = no'
	is sili yes
	ends 1 'quirks.conf:2: .*nothing was changed' quirks --keep sili=no
	mistake "4: there is no quirk 'sil'" '[drive]' 'vendor = ARCHIVE' 'lock = no' 'sil = no'
	is sili no
	mistake "2: there is no quirk 'vendr'" '[drive]' 'vendr = HP' 'lock = no'
	mistake "4: timeout cannot be '1,800'" '[drive]' 'id = 0' 'lock = no' 'timeout = 1,800'
	mistake "1: say which drive" '[drive]' 'lock = no'
	mistake "2: id must be" '[drive]' 'id = 0:0:0:0' 'lock = no'
	mistake "2: a vendor has at most 8" '[drive]' 'vendor = ARCHIVE VIPER' 'lock = no'
	printf '%s\n' '[drive]' 'vendor = ARCHIVE' 'product = VIPER 150' 'lock = no' >"$QST_QUIRKS"
	ends 0 'quirks.conf:3: nst0 is left out, since its product is "VIPER 150  21247"' \
		quirks --apply
}

# shellcheck disable=SC2016
are_documented() {
	qstctl --json quirks >shown
	diff <(jq -r '.quirks | keys_unsorted[]' shown) \
		<(sed -n 's/^``\([a-z-]*\)``  *[A-Z0-9`q].*/\1/p' "$top/Documentation/quirks.rst")
	diff <(jq -r '.quirks.profile.choices[]' shown | sort) \
		<(sed -n 's/^   \* - ``\(.*\)``$/\1/p' "$top/Documentation/drives.rst" | sort)
}

check "quirks are shown, and set by name" judged on "--drive viper-scsi" shows_and_sets
check "a wrong name or value changes nothing" on "" refuses
check "setting a quirk sends no command" sends_no_command
check "the quirk 'profile' can change the code" changes_the_code
check "a QIC-02 drive has none" on "--drive qic02" ends 1 'drive= names its family' quirks
check "--keep edits only the drive's own lines, and --apply sets them" kept_and_applied
check "what is kept for one drive leaves its neighbour alone" twins
check "a mistake in the file is named with its line" on "--drive viper-scsi" mistakes
check "the manual has every quirk and every profile" on "" are_documented
finish
