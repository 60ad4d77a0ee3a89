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

check "merge marks no wrong record good, and recovers what has a certain place" property damaged 150
check "merge gives every block of passes that keep count" property counted 30
check "merge refuses tapes that share only a label and zeros" property unrelated 30
finish
