#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none timeout=300
# Each tool's options: in its source, --help, man page and completion.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=system/completion/qst
. "$top/system/completion/qst"

# qstbind is made as it is installed.
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
MAKEFLAGS='' make -s -C "$top" install-binding DESTDIR="$root" PREFIX=/usr
sed -i "s|/usr/lib/qst|$root&|" "$root/usr/bin/qstbind"
PATH=$root/usr/bin:$PATH

# The completion runs in a user's shell, which has no "set -e".
# offered TOOL WORD...: what it offers for the last word, one a line.
offered() (
	set +eE +o pipefail
	trap - ERR
	COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
	_qst "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	printf '%s\n' "${COMPREPLY[@]}" | sort
)

# offers WORDS TOOL WORD...
offers() {
	equal "$(offered "${@:2}" | xargs)" "$1"
}

# commands TOOL: from its answer to a wrong one.
commands() {
	[[ $1 == qstctl || $1 == qstimg ]] || return 0
	{ "$1" nonsense 2>&1 || true; } | sed -n 's/.*there are: //p' | tr -s ', ' '\n' | sort
}

# The options that it parses. qstimg's commands have tables that give their help too.
parsed() {
	local command

	if [ "$1" = qstbind ]; then
		grep -E '^\s-[^(]*\) ' "$root/usr/bin/qstbind" | cut -d ')' -f 1 | long_options
		return
	fi
	{
		cat "$top/tools/$1"/*.c | sed -nE 's/.*\{ "([a-z-]+)",\s*\w+_argument.*/--\1/p'
		[ "$1" != qstimg ] || for command in $(commands qstimg); do
			qstimg "$command" --help | sed -n 's/^      \(--[a-z0-9-]*\) .*/\1/p'
		done
	} | sort -u
}

long_options() {
	grep -oP '(?<![\w-])--[a-z][a-z0-9-]*' | sort -u
}

help_and_version() {
	equal "$("$1" --version)" "$1 $(<"$top/VERSION")"
	"$1" --help | sed -n '/^Examples:$/,$p' | grep "^  .*\b$1\b"
	equal "$("$1" --nonsense >/dev/null 2>&1 || echo $?)" 2
}

options_agree() {
	local command page=$top/Documentation/man/$1.rst

	parsed "$1" >real
	for command in "" $(commands "$1"); do
		offered "$1" ${command:+"$command"} --
		[ -z "$command" ] || grep -qE "^(\*\*.*)?\b$command\b" "$page"
	done | sort -u | diff real -
	sed '/^EXAMPLES/,$d' "$page" | long_options | diff real -
}

# An example of another page must not use a command or option that the tool lacks.
examples_agree() {
	{ cat "$top/README" "$top"/Documentation/{,man/}*.rst; "$1" --help; } |
		grep -oP "(^ +|\`\`|sudo |&& |# )$1 \K[^\`|&;>#]*" | sed 's/ -- .*//' >shown
	[ -s shown ]
	equal "$(long_options <shown | comm -23 - <(parsed "$1"))" ""
}

completes_words() {
	offers "$(commands qstctl | xargs)" qstctl ""
	offers "$(commands qstimg | xargs)" qstimg -f /dev/nst0 ""
	offers "--any-size" qstctl firmware --a
	offers "--all" qstctl verify --a
	offers "" qstimg --res
	offers "to-disk to-tape" qstctl copy to
	offers "tdc3620 tdc3640 tdc3660 tdc3660-scsi2 tdc4100" qstsim --drive td
	offers "viper viper-scsi viper2525" qstsim --drive = v
	offers "stuck-high= stuck-low=" qstsim --set stuck
	offers "reset=" qstsim --fault res
	offers "qst" qstbind --keep q
	offers "all" qstbind st a
	touch old.tap
	offers "old.tap" qstimg list o
	offers "" qstimg read --retries o
	offers "old.tap" qstctl trace --output o
	offers "old.tap" qstctl trace -- cat o
}

# accepted OPTION TOOL WORD...: each value that is offered gets past the parser, and
# fails only for want of a drive or file. A wrong one is a usage error.
accepted() {
	local value values

	values=$(offered "${@:2}" "$1" "")
	[ -n "$values" ]
	for value in $values wrong; do
		[[ $value != *= ]] || value+=1
		equal "$value $("${@:2}" "$1" "$value" >/dev/null 2>&1 || echo $?)" \
			"$value $([ "$value" = wrong ] && echo 2 || echo 1)"
	done
}

completes_values() {
	accepted --values qstctl -f none mode --page 0
	accepted --format qstimg list none.tap
	accepted --recording qstimg decode none.sr out.tap
	accepted --signal qstimg decode none.sr out.tap
	accepted --signal qstimg encode none.tap out.sr
	accepted --fault qstsim --change -f none
}

for tool in qstbind qstctl qstimg qstsim qstusb; do
	check "$tool has --version, and --help with examples" help_and_version "$tool"
	check "$tool's man page and completion have just its options" options_agree "$tool"
	check "the manual's examples use only $tool's options" examples_agree "$tool"
done
check "completion offers commands, their own options and files" completes_words
check "the tools take every value that is offered" completes_values
finish
