# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

PATH=$top/build/selftests/tools/programs:$PATH

# holds CONDITION QSTCTL-ARGUMENT...: qstctl must succeed, with JSON that meets CONDITION.
holds() {
	qstctl --json "${@:2}" >out.json || { cat out.json; return 1; }
	jq -e "$1" out.json || { cat out.json; return 1; }
}

# fails_with CONDITION QSTCTL-ARGUMENT...: likewise, but it must exit with 1.
fails_with() {
	local status=0

	qstctl --json "${@:2}" >out.json || status=$?
	[ $status = 1 ] && jq -e "$1" out.json && return
	cat out.json
	return 1
}

# lacks QSTCTL-ARGUMENT...: the drive must be said to have no such thing.
lacks() {
	fails_with '.error | .errno == "EOPNOTSUPP" and (.text | test("no "))' --yes "$@"
}

export -f holds fails_with lacks
