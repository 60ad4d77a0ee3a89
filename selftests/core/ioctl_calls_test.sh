#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=ioctl debug=yes
# The programs of programs/, for 64 and 32 bits, against simulated drives.
# shellcheck source=selftests/lib/control.sh
. "$(dirname "$0")/../lib/control.sh"

# Copied, so that no page of them is fetched while their alarms run.
programs=$(mktemp -d)
cp "$top"/build/selftests/core/ioctl/*-{64,32} "$programs"
PATH=$programs:$PATH

layout() {
	local elf_class=$(($1 / 32))

	equal "$(od -An -j4 -N1 -tu1 "$programs/layout-$1")" "   $elf_class"
	"layout-$1"
}

refusals() {
	mkblocks 0-9 mark >t.tap
	cp t.tap before.tap
	on "--drive $2" "refusals-$1"
	cmp t.tap before.tap
	counted bytes 0
}

onlooker() {
	mkblocks 0-39 mark >t.tap
	on "--drive $2 --timed" "onlooker-$1"
}

data() {
	mkblocks 0-4 bad5 6-9 mark 10-11 mark mark 12 mark >t.tap
	on "--drive qic02-full --fault write-error=30" "data-$1"
	counted parameter_block $((0x01020304))
}

for bits in 64 32; do
	check "$bits bits: sizes, offsets and numbers" layout $bits
	for model in qic02 qic02-full ssc; do
		check "$bits bits, $model: bad arguments and missing rights" refusals $bits $model
	done
	check "$bits bits: bad blocks, recovery and the drive's own moves" data $bits
done
check "64 bits, qic02: status beside a reader and a rewind" onlooker 64 qic02
check "32 bits, ssc: status beside a reader and a rewind" onlooker 32 ssc
finish
