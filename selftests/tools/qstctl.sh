# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck source=selftests/lib/control.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/control.sh"

# ends STATUS PATTERN ARG...: qstctl exits so, and prints PATTERN on either stream.
ends() {
	answers "$1" "$2" qstctl "${@:3}"
}

# json STATUS CONDITION ARG...: qstctl --json exits so, and prints one object of
# which the jq CONDITION holds. jq is slow to start, so `judged` checks them all.
json() {
	local wanted=$1 condition=$2 status=0
	shift 2

	qstctl --json "$@" >>objects 2>stderr || status=$?
	echo "(input | select(($condition) != true) | [\"$*\", .])," >>conditions
	equal "$* gave $status" "$* gave $wanted" || { cat stderr; return 1; }
}

# judged COMMAND...: run COMMAND, then check what it asked of `json`.
judged() {
	"$@"
	echo inputs >>conditions
	jq -n -f conditions objects >wrong
	equal "$(<wrong)" ""
}

# next_block NUMBER: reading gives that block of mkblocks's.
next_block() {
	local byte

	byte=$(dd if="$TAPE" bs=512 count=1 status=none | od -An -N1 -tu1)
	equal $((byte)) "$1"
}

# asks WARNING ANSWER STATUS COMMAND: at a terminal, where ANSWER is typed.
asks() {
	local status=0

	printf '%b' "$2" | script -qec "$4" /dev/null >screen || status=$?
	grep -E "$1"'\. Go on\? \[y/N\]' screen
	equal "$status" "$3"
}
