#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# Images of real tapes, against the counts that a separate parser gave. They
# are not in the tree: tapes/INDEX.tsv lies in $QST_SHARED, or in ../shared.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
tapes=$(realpath -m "${QST_SHARED:-$top/../shared}/tapes")
census=$top/build/selftests/images/programs/census

# matches FILE COUNTS PAYLOAD_SHA256
matches() {
	equal "$("$census" "$tapes/$1" payload)" "$2"$'\n'"$2"
	equal "$(sha256sum <payload)" "$3  -"
}

if [ ! -e "$tapes/INDEX.tsv" ]; then
	skip "real tape images" "there is no $tapes/INDEX.tsv"
	finish
fi
while IFS=$'\t' read -r -u 3 file format _ _ _ _ _ records bytes marks bad min max sha256 _; do
	[ "$format" = format ] ||
		check "$file" matches "$file" "$records $bytes $marks $bad $min $max" "$sha256"
done 3<"$tapes/INDEX.tsv"
finish
