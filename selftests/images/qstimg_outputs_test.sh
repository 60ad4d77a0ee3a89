#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# What holds for the outputs of every command that needs no drive.
# shellcheck source=selftests/images/qstimg.sh
. "$(dirname "$0")/qstimg.sh"
PATH=$top/${QST_BUILD:-build}/bin:$top/build/selftests/images/programs:$PATH

# An input, an output, and the command, in which IN stands for the input. Outputs go to to/.
rows=(
	"in.tap to/out.aws convert IN to/out.aws"
	"in.tap to/out.tap create to/out.tap IN"
	"in.tap to/out.tap merge IN again.tap to/out.tap"
	"in.tap to/file0000.bin extract IN to"
	"in.tap to/SHA256SUMS extract IN to"
	"in.tap to/map.svg list --svg to/map.svg IN"
	"in.tap to/map.svg check --svg to/map.svg --manifest in.tap.json IN"
	"in.tap to/signal.vcd encode IN to/signal.vcd"
	"in.tap to/signal.sr encode IN to/signal.sr"
	"in.bin to/out.tap decode IN to/out.tap"
	"in.bin to/map.svg decode --svg to/map.svg IN to/out.tap"
)

inputs=$(mktemp -d)
trap 'rm -r "$inputs"' EXIT
(
	cd "$inputs" || exit
	mktape 4x512 m >again.tap
	qstimg convert again.tap in.tap
	qstimg encode in.tap in.bin
	mkdir to
) >/dev/null

# prepare ROW: sets input, output and words.
prepare() {
	read -r input output words <<<"$1"
	cp -r "$inputs"/. .
}

# run INPUT [OPTION]...: the row's command, through $wrapper.
run() {
	local command

	read -r -a command <<<"$words"
	${wrapper-} qstimg "${command[@]/#IN/$1}" "${@:2}"
}

# refused PATTERN INPUT: even --force must fail, and change no file.
refused() {
	local before

	before=$(cksum in.* to/* 2>&1 || :)
	exits 1 run "$2" --force
	has err "$1"
	equal "$(cksum in.* to/* 2>&1 || :)" "$before"
}

no_input_is_replaced() {
	local why='same file|is not replaced'

	ln "$input" "$output"
	# The hashes then go to a spare name, which must not be an input's either.
	if [ "$output" = to/SHA256SUMS ]; then
		exits 0 run "$input" --force
		[ "$input" -ef "$output" ]
		rm to/*
		local output=to/SHA256SUMS.qstimg
		ln "$input" "$output"
	fi
	refused "$why" "$input"
	[ "$input" = in.bin ] || refused "$why" - <"$input"
	mv "$output" kept
	mv "$input" "$output"
	ln -s "to/../$output" "$input"
	refused "$why" "./$input"
	if [ "$input" = in.tap ] && [[ $words != create* ]]; then
		mv kept in.tap
		mv in.tap.json "$output"
		ln -s "$output" in.tap.json
		refused "$why" in.tap
	fi
}

no_played_image_is_replaced() {
	# A list of checksums is replaced only if it is one, which an image never is.
	[ "$output" != to/SHA256SUMS ] || return 0
	cp again.tap "$output"
	ln "$output" played.tap
	wrapper='play played.tap' refused 'qstsim is playing' "$input"
	exits 1 run "$input"
	exits 0 run "$input" --force
}

full_disk_leaves_the_old_file() {
	local before

	run "$input"
	before=$(ls -Ai to; cksum to/*)
	fails 'too large' within_0_bytes run "$input" --force
	equal "$(ls -Ai to; cksum to/*)" "$before"
}

within_0_bytes() (
	ulimit -f 0
	"$@"
)

names_are_escaped() {
	local name=$'\e[2J\n'$input

	cp "$input" "$name"
	cp in.tap.json "$name.json"
	run "$name" >said 2>&1
	run "$name" >>said 2>&1 || :
	run "no$name" --force >>said 2>&1 || :
	has said 'no\\x1b\[2J\\x0a'
	[[ $(<said) != *$'\e'* && $(<said) != *$'[2J\n'* ]]
}

# The pipe is fed more than it holds, so the command is in the middle of its work.
signal_leaves_nothing() {
	mktape 700x512 >long.tap
	mkfifo pipe
	for signal in TERM KILL; do
		wrapper='exec' run - <pipe >/dev/null 2>&1 &
		exec 3>pipe
		cat long.tap >&3
		kill -"$signal" $!
		exec 3>&-
		wait $! || :
		equal "$signal: $(ls to)" "$signal: "
		[ "$signal" = KILL ] || equal "$(ls -A to)" ""
	done
}

in_every_way() {
	local way

	for way in no_input_is_replaced no_played_image_is_replaced full_disk_leaves_the_old_file \
		names_are_escaped signal_leaves_nothing; do
		[[ $way != signal* || $1 = in.tap* ]] || continue
		echo "# $way"
		mkdir "$way"
		cd "$way"
		prepare "$1"
		$way
		cd ..
	done
}

outputs_are_kept_apart() {
	prepare "${rows[0]}"
	ln -s to link
	ln -s to/out.tap dangling
	for name in ./to/out.tap link/out.tap to/../to//out.tap dangling link/out.tap.json; do
		exits 1 qstimg decode --force --svg "$name" in.bin to/out.tap
		has err 'same file'
		equal "$(ls -A to)" ""
	done
	fails 'same file' bash -c 'qstimg --json convert --force in.tap new.tap >new.tap.json'
	cp in.tap to/in.tap
	exits 1 qstimg create --force to/in.tap to
	cmp in.tap to/in.tap
}

force_leaves_no_old_manifest() {
	prepare "${rows[0]}"
	for words in "convert IN out.tap" "create out.tap IN" "merge IN IN out.tap" \
		"decode in.bin out.tap"; do
		qstimg create --force --label old out.tap in.tap.json
		exits 0 run again.tap --force
		equal "$(jq -r '"\(.label) \(.image.sha256)  out.tap"' out.tap.json)" \
			"null $(sha256sum out.tap)"
	done
}

for row in "${rows[@]}"; do
	read -r _ output command _ <<<"$row"
	check "$command: ${output#to/} replaces nothing, and is whole or absent" in_every_way "$row"
done
check "two outputs are never one file, even if it does not exist yet" outputs_are_kept_apart
check "--force leaves no old manifest beside a new image" force_leaves_no_old_manifest
finish
