# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the tests of qstimg share.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"
PATH=$top/build/selftests/lib/programs:$PATH
tapes=$(realpath -m "${QST_SHARED:-$top/../shared}/tapes")

# holds IMAGE WORD...: it is what mktape makes of the words.
holds() {
	mktape "${@:2}" >expected.tap
	cmp "$1" expected.tap
}

# each_real_tape DESCRIPTION FUNCTION: it gets the path and the index's counts and hash. The
# images are not in the tree: tapes/INDEX.tsv lies in $QST_SHARED, or in ../shared.
each_real_tape() {
	local row

	if [ ! -e "$tapes/INDEX.tsv" ]; then
		skip "real tapes: $1" "there is no $tapes/INDEX.tsv"
		return
	fi
	while IFS=$'\t' read -r -u 3 -a row; do
		[ "${row[0]}" = file ] || check "${row[0]}: $1" "$2" "$tapes/${row[0]}" "${row[*]:6:8}"
	done 3<"$tapes/INDEX.tsv"
}

# The totals that qstimg printed to the file out, in the order of the index.
totals() {
	local n='([0-9]+)[^0-9]+' pattern

	pattern="([0-9]+) files?, $n$n$n$n$n${n}256 of the data: ([0-9a-f]+)"
	[[ $(<out) =~ $pattern ]]
	echo "${BASH_REMATCH[*]:1}"
}

export -f holds
