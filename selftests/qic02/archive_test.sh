#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=all
# mt and tar on each simulated QIC-02 drive. qstsim fails on any violation.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/tape.sh
. "$top/selftests/lib/tape.sh"

write_known() {
	writes 0 3
	writes 3 40
}

read_known() {
	reads 0 3 10240
	reads 0 0 512
	reads 3 40
}

# A round trip cannot see inverted data, so each direction meets an image made here.
known_bytes() {
	with_drive write_known --drive "$1" written.tap
	holds written.tap 3 mark 40 mark
	image 3 mark 40 mark >given.tap
	with_drive read_known --drive "$1" --read-only given.tap
}

span_volumes() {
	cat >next <<-'END'
	#!/bin/sh
	exec qstsim --change --capacity 100k "$TAR_VOLUME.tap"
	END
	chmod +x next
	head -c 250000 /usr/bin/tar >original
	tar -cM -F ./next -f "$TAPE" original
	qstsim --change --capacity 100k 1.tap
	mkdir restored
	tar -xM -F ./next -f "$TAPE" --one-top-level=restored
	cmp original restored/original
	equal "$(echo ./*.tap)" "./1.tap ./2.tap ./3.tap"
}

for model in qic02 qic02-full sidewinder viper wangtek; do
	check "$model: two archives" with_drive two_archives --drive "$model" tape.tap
	check "$model: known bytes" known_bytes "$model"
	check "$model: tar -M across three cartridges" \
		with_drive span_volumes --drive "$model" --capacity 100k 1.tap
done
finish
