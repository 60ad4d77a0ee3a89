# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# TAP for shell tests. A case is a function, run by `check` under `set -e` in
# an empty directory of its own. Its output is shown only when it fails.
# Remember that `! command` never trips `set -e`: use `fails`.

tap_count=0
tap_failed=0
# shellcheck disable=SC2034
top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
echo "TAP version 13"

# [peer=PROGRAM] check DESCRIPTION COMMAND...
# It is skipped if the set-up has said that the distribution lacks that program.
check() {
	local description=$1 dir status
	shift

	if [[ ${peer-} && " ${QST_ABSENT-} " == *" $peer "* ]]; then
		skip "$description" "this machine has no $peer"
		return
	fi
	dir=$(mktemp -d)
	mkdir "$dir/work"
	(
		set -eE -o pipefail
		trap 'echo "failed at ${BASH_SOURCE[0]##*/}:$LINENO: $BASH_COMMAND" >&2' ERR
		cd "$dir/work"
		"$@"
	) >"$dir/output" 2>&1
	status=$?
	tap_count=$((tap_count + 1))
	if [ $status = 0 ]; then
		echo "ok $tap_count $description"
	else
		tap_failed=$((tap_failed + 1))
		tail -n 40 "$dir/output" | sed 's/^/# /'
		echo "not ok $tap_count $description"
	fi
	rm -rf "$dir"
}

# skip DESCRIPTION REASON
skip() {
	tap_count=$((tap_count + 1))
	echo "ok $tap_count $1 # SKIP $2"
}

# The last line of every test.
finish() {
	echo "1..$tap_count"
	exit $((tap_failed > 0))
}

# equal ACTUAL EXPECTED
equal() {
	[ "$1" = "$2" ] && return
	echo "got '$1', expected '$2'" >&2
	return 1
}

# fails PATTERN COMMAND...: the command must fail and print PATTERN.
fails() {
	local pattern=$1 output
	shift

	if output=$("$@" 2>&1); then
		echo "'$*' succeeded: $output" >&2
		return 1
	fi
	grep -qE -- "$pattern" <<<"$output" && return
	echo "'$*' failed without '$pattern': $output" >&2
	return 1
}

# exits STATUS COMMAND...: its output is left in the files out and err.
exits() {
	local expected=$1 status=0
	shift

	"$@" >out 2>err || status=$?
	[ $status = "$expected" ] && return
	cat out err >&2
	echo "'$*' gave status $status, expected $expected" >&2
	return 1
}

# answers STATUS PATTERN COMMAND...: it must exit so, and print PATTERN on either stream.
answers() {
	local status=0 output

	output=$("${@:3}" 2>&1) || status=$?
	[[ $status = "$1" && $output =~ $2 ]] && return
	printf "%s: status %s, expected %s and '%s':\n%s\n" "${*:3}" $status "$1" "$2" "$output" >&2
	return 1
}

# has FILE PATTERN
has() {
	[[ $(<"$1") =~ $2 ]] && return
	cat "$1" >&2
	echo "$1 lacks '$2'" >&2
	return 1
}

# logged PATTERN: the kernel's log must hold PATTERN.
logged() {
	dmesg | grep -E -- "$1" >/dev/null && return
	dmesg | tail -n 10 >&2
	echo "the kernel did not log '$1'" >&2
	return 1
}

# soon COMMAND...: it must come to succeed.
soon() {
	for _ in {1..600}; do
		"$@" && return
		sleep 0.1
	done
	echo "'$*' never succeeded" >&2
	return 1
}

# at FILE [BLOCK]: mt must report that position of $TAPE.
at() {
	local status

	status=$(mt status)
	[[ $status == *"File number=$1, block number="${2:+${2}[,.]}* ]] && return
	echo "not at file $1${2:+, block $2}: $status" >&2
	return 1
}

# with_drive FUNCTION QSTSIM-ARGUMENT...: run the function as qstsim's COMMAND.
with_drive() {
	local script="$1"

	script="trap 'echo \"failed in \${FUNCNAME[0]}: \$BASH_COMMAND\" >&2' ERR; $script"
	script="$(declare -f); set -eE -o pipefail; $script"
	qstsim "${@:2}" -- bash -c "$script"
}

# with_script QSTSIM-ARGUMENT... <SCRIPT: runs the script while qstsim plays the drive.
# It fails if the script does, or on a violation of the drive's protocol.
with_script() {
	qstsim --report report.json "$@" -- bash -exo pipefail -c "$(</dev/stdin)"
}

# reported MEMBER: that counter of qstsim's report.json, which is 0 if it is absent.
reported() {
	local report pattern="\"$1\": *([0-9.]+)"

	report=$(<report.json) || return
	if [[ $report =~ $pattern ]]; then
		echo "${BASH_REMATCH[1]}"
	else
		echo 0
	fi
}

# counted MEMBER VALUE
counted() {
	equal "$1=$(reported "$1")" "$1=$2"
}

# test_unit_ready NODE: sg_turs of sg3_utils 1.48 can succeed without sending anything.
test_unit_ready() {
	sg_raw "$1" 00 00 00 00 00 00
}

export -f equal fails exits has logged soon at test_unit_ready
