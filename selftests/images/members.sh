# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# What the tests of --members share.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "${BASH_SOURCE[0]}")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$top/build/selftests/images/programs:$PATH
umask 022

# members FILTER: jq's FILTER on each member in the JSON in the file out, on one line.
members() {
	jq -r "[.files[].members[] | $1] | join(\" \")" out
}

damaged_members() {
	members 'select(.damaged) | .name'
}

# sums_hold DIRECTORY: its SHA256SUMS is right, and names every file.
sums_hold() {
	(cd "$1" && sha256sum --check --strict --quiet SHA256SUMS)
	equal "$(wc -l <"$1/SHA256SUMS")" "$(find "$1" -type f ! -path "$1/SHA256SUMS" -printf . | wc -c)"
}
