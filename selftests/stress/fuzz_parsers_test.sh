#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none debug=only timeout=1500
# libFuzzer on each parser of the tools, for a fixed count of inputs from a fixed seed.
# QST_SEEDS multiplies the counts, QST_SEED is the seed, and QST_FUZZER a shell pattern.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
fuzzers=$top/build/fuzz
PATH=$top/build/bin:$top/build/selftests/images/programs:$PATH
# fork() is the slower, the more freed memory is held back.
export ASAN_OPTIONS=quarantine_size_mb=4:max_allocation_size_mb=1024
export UBSAN_OPTIONS=print_stacktrace=1
exec 3>&1

# fuzz FUZZER INPUTS BYTES
fuzz() {
	local runs=$(($2 * ${QST_SEEDS:-1})) seeds status=0

	"$top/selftests/stress/fuzz_parsers/seeds.py" "$1"
	seeds=$(printf '%s,' seeds/*)
	# What is learnt from comparisons depends on addresses, so only a long run uses it.
	TMPDIR=. "$fuzzers/$1" -seed=$((${QST_SEED:-0} + 1)) -runs="$runs" -max_len="$3" \
		-seed_inputs="${seeds%,}" -use_cmp=$((${QST_SEEDS:-1} > 1)) -timeout=600 \
		-artifact_prefix="$fuzzers/$1-" 2>log || status=$?
	grep -aE -A 24 -m 1 'not so:|qstimg died|runtime error|ERROR' log || :
	grep -a 'Test unit written' log || :
	equal "$status" 0
	awk -v name="$1" '$2 == "INITED" { seeded = $4 }
		$2 == "DONE" { print "# " name ": " substr($1, 2) " inputs, " seeded " edges from the seeds, " $4 " in all"; done = 1 }
		END { exit !done }' log >&3
}

make -s -C "$top" -j"$(nproc)" BUILD=build fuzzers tools build/selftests/images/programs/forge || exit
while read -r fuzzer runs bytes what; do
	# shellcheck disable=SC2053
	[[ $fuzzer != ${QST_FUZZER:-*} ]] || check "$what" fuzz "$fuzzer" "$runs" "$bytes" </dev/null
done <<-END
	image		4000	2048	tape images of each format
	list		300	4096	labels, and the contents of files
	members		300	4096	members of archives and labelled tapes
	manifest	300	4096	manifests
	capture		200	40000	logic analysers' files
	signal		60	16384	read signals
	firmware	2000	16384	firmware files
	usb		20000	256	USB descriptors, status and sense
	quirks		20000	256	quirk files
END
finish
