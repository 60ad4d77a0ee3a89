#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# qstimg merge on random passes. QST_SEED gives the first seed, and QST_ROUNDS multiplies
# their number.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$PATH

# property NAME COUNT
property() {
	python3 -B "$top/selftests/images/merge/properties.py" "$1" "${QST_SEED:-0}" \
		$(($2 * ${QST_ROUNDS:-1}))
}

# Longer runs found each of these to give a wrong record.
hard_seeds() {
	local seed

	for seed in 787 9708 9905 21082 24322 24990 26611 28300 31415 37476 37901 38866 39596 \
		43983 48122 51861 57101 59707 68605 71265 71295 74846 75532 81031 113636 202680 \
		321571 404537 544999 624148; do
		python3 -B "$top/selftests/images/merge/properties.py" damaged "$seed" 1
	done
}

check "merge marks no wrong record good, and recovers what has a certain place" property damaged 150
check "nor does it where a lost count is hard to see" hard_seeds
check "merge gives every block of passes that keep count" property counted 30
check "merge refuses tapes that share only a label and zeros" property unrelated 30
finish
