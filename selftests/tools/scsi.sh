# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

PATH=$top/build/selftests/tools/programs:$PATH

# gives STATUS CONDITION QSTCTL-ARGUMENT...: the JSON is left in the file out.
gives() {
	exits "$1" qstctl --json "${@:3}" || return
	jq -e "$2" out || { cat out; return 1; }
}

# holds CONDITION QSTCTL-ARGUMENT...: qstctl must succeed, with JSON that meets CONDITION.
holds() {
	gives 0 "$@"
}

# fails_with CONDITION QSTCTL-ARGUMENT...: likewise, but it must exit with 1.
fails_with() {
	gives 1 "$@"
}

# lacks QSTCTL-ARGUMENT...: the drive must be said to have no such thing.
lacks() {
	fails_with '.error | .errno == "EOPNOTSUPP" and (.text | test("no "))' --yes "$@"
}

export -f gives holds fails_with lacks
