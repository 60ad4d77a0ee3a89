#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first timeout=1200
# Images of real tapes, played by qstsim and imaged again under each driver.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"

# reads_back IMAGE COUNTS
reads_back() {
	local counts bad

	read -r -a counts <<<"$2"
	bad=${counts[4]}
	exits $((bad ? 3 : 0)) qstsim --read-only "$1" -- qstimg read out.tap
	has out.tap.json "\"driver\": \"$driver\""
	if [ "$bad" = 0 ]; then
		equal "$(totals)" "$2"
		return
	fi
	# The drive need not deliver a bad record's bytes; with those put back, all must agree.
	equal "$(totals | cut -d' ' -f1,2,4,5)" "${counts[0]} ${counts[1]} ${counts[3]} $bad"
	exits 3 qstimg merge out.tap "$1" merged.tap
	has out ' 0 conflicts'
	equal "$(totals)" "$2"
}

driver=qst
each_real_tape "read back under qst" reads_back
modprobe -r qst_scsi qst
modprobe st
driver=st
each_real_tape "read back under st" reads_back
finish
