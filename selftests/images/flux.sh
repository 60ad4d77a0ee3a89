# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# programs/forge.c describes the words that make a capture.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/tap.sh"
PATH=$top/${QST_BUILD:-build}/bin:$top/build/selftests/images/programs:$PATH

# decode STATUS ARGUMENT...: into out.tap, with the report in report.json.
decode() {
	local status=0

	qstimg --json decode --force "${@:2}" out.tap >report.json || status=$?
	equal "status $status" "status $1"
}

# holds TEXT: out.tap must be these records, as in "1-3 bad 5 mark".
holds() {
	equal "$(forge list out.tap | awk '
		function flush() { if (from) printf "%s ", from == to ? from : from "-" to; from = 0 }
		/^[0-9]+$/ { if (!from || $1 != to + 1) { flush(); from = $1 }; to = $1; next }
		{ flush(); printf "%s ", $1 }
		END { flush() }')" "$1 "
}

# reports FILTER JSON
reports() {
	equal "$(jq -c "$1" report.json)" "$2"
}

# gives TEXT WORD...: the capture of these words must decode to TEXT.
gives() {
	local status=0

	[[ $1 != *bad* ]] || status=3
	forge "${@:2}" >capture
	decode $status capture
	holds "$1"
}
