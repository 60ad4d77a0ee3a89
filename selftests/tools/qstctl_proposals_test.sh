#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=proposals
# The quirks that qstctl selftest proposes for simulated drives whose names qst does not know.
# shellcheck source=selftests/tools/qstctl.sh
. "$(dirname "$0")/qstctl.sh"

export QST_QUIRKS=etc/quirks.conf

# proposes 'NAME=VALUE...' SELFTEST-ARGUMENT...: with those set, it proposes no others.
proposes() {
	local proposed

	qstctl selftest --yes "${@:2}" >result || [ -n "${MAY_FAIL-}" ] || { cat result; false; }
	proposed=$(sed -n 's/^To set and keep them: .* --keep //p' result)
	equal "$proposed" "$1"
}

# unknown MODEL 'NAME=VALUE...' [QSTSIM-OPTIONS [SELFTEST-ARGUMENTS]]
unknown() {
	# shellcheck disable=SC2086
	on "--drive $1 --set vendor=ACME --set product=X1 ${3-}" proposes "$2" ${4-10k}
}

export NO_BSR='space-back-blocks=no'
export NO_BSF='space-back-filemarks=no'

ready_to_keep() {
	proposes "$NO_BSR can-bsr=no" 10k
	mkdir etc
	sed -n '/^\[drive\]/,/^$/p' result >"$QST_QUIRKS"
	qstctl quirks --apply
	ends 0 '^space-back-blocks = no' quirks space-back-blocks
}

forbidden_is_not_tried() {
	qstctl quirks space-back-blocks=no
	qstctl trace --output trace -- qstctl selftest --yes 10k >result
	fails "" grep " 11 00 ff" trace
	grep " 11 01 ff" trace
}

not_as_root() {
	setpriv --bounding-set -sys_rawio qstctl selftest --yes 10k >result
	grep 'NOT RUN  probe, since it needs CAP_SYS_RAWIO' result
}

check "selftest proposes nothing for a drive that keeps to the standard" unknown ssc ""
check "nor for one whose row is right" on "--drive exb8505" proposes "" 10k
check "it finds what an unknown Wangtek 5150ES lacks" unknown wangtek-es \
	"block-size=512 $NO_BSR $NO_BSF addresses=no" "--set block=0"
check "a 5525ES, in a section that can be kept" \
	on "--drive wangtek5525 --set product=X1" ready_to_keep
check "an MT-02" unknown mt02 "$NO_BSR $NO_BSF addresses=no detects-density=no" \
	"--set ready-after=0"
check "a SCSI-1 drive that has more than qst assumes" unknown viper-scsi \
	"can-bsr=yes first-address=1" "--set backward=all --set block-address=from-1"
check "a TDC 3660 of SCSI-2" unknown tdc3660-scsi2 first-address=1
check "an EXB-8505" unknown exb8505 device-addresses=no
check "an EXB-8200" unknown exb8200 "can-bsr=yes addresses=no space-to-end=no"
check "a reel" unknown m4 "end-mark=no closing-filemarks=2 space-to-end=no"
check "an STT3401A" unknown stt3401a empty-read=no
check "an LTO" unknown lto capacity-unit=1048576 "" 5M
check "a wrong residue" unknown ssc space-residues=no "--set back-residue=impossible"
check "the room after the early warning" unknown ssc room-after-warning=30720 \
	"--capacity 192k --set room=60k" "--to-end 10k"
MAY_FAIL=yes check "a buffer that is lost at the end of the tape" unknown m4 \
	"end-mark=no closing-filemarks=2 space-to-end=no buffered-mode=no" \
	"--capacity 300k --timed" "--to-end 10k"
check "it does not try what the owner has turned off" on "" forbidden_is_not_tried
check "without CAP_SYS_RAWIO it says what it has left out" on "" not_as_root
finish
