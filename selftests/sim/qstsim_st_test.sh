#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstsim
# The kernel's own st on simulated drives, through the bridge.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/sim/qstsim.sh
. "$top/selftests/sim/qstsim.sh"

two_archives() {
	serve --drive "$1" a.tap
	tar c -C "$top" uapi
	tar c -C "$top/tools" lib
	mt rewind
	mt fsf 1
	tar x
	diff -r lib "$top/tools/lib"
	kill "$server"
	ends "$server" 0
}

multi_volume() {
	head -c 300k /dev/urandom >data
	# shellcheck disable=SC2016
	qstsim --capacity 128k 1.tap -- \
		tar c -M -F 'qstsim --change --capacity 128k $TAR_VOLUME.tap' data
	[ -s 3.tap ]
	# shellcheck disable=SC2016
	qstsim 1.tap -- tar xO -M -F 'qstsim --change $TAR_VOLUME.tap' | cmp - data
}

large_record() {
	head -c 2M /dev/urandom >data
	serve a.tap
	dd if=data of="${TAPE/nst/st}" bs=2M
	cmp a.tap <(printf '\0\0\x20\0'; cat data; printf '\0\0\x20\0'; mark)
	dd if="$TAPE" bs=2M count=1 | cmp - data
}

transfer_limit() {
	serve --set max-transfer=32k a.tap
	dd if=/dev/zero of="$TAPE" bs=32k count=1
	fails "error writing" dd if=/dev/zero of="$TAPE" bs=33k count=1
	[ "$(stat -c %s a.tap)" -lt 33000 ]
}

bad_record() {
	{ record AA; printf '\2\0\0\x80??\2\0\0\x80'; record CC; } >a.tap
	serve a.tap
	equal "$(next_record)" AA
	fails "Input/output error" next_record
	equal "$(next_record)" CC
}

write_error() {
	fails "Input/output error" qstsim --fault write-error=2 a.tap -- \
		dd if=<(printf AABBCCDD) of=/dev/nst0 bs=2
	cmp -n 20 a.tap <(record AA; record BB)
	equal "$(grep -ac CC a.tap || :)" 0
}

hang_and_reset() {
	{ record AA; record BB; } >a.tap
	serve --fault hang=1 a.tap
	mt sttimeout 2
	equal "$(next_record)" AA
	fails "Input/output error" next_record
	mt rewind
	equal "$(next_record)" AA
	equal "$(next_record)" BB

	sg_reset --device --no-esc "$(generic_of "$TAPE")"
	fails reset test_unit_ready "$(generic_of "$TAPE")"
	qstsim --change --fault reset
	fails reset test_unit_ready "$(generic_of "$TAPE")"
}

killed_while_writing() {
	local writer size

	serve a.tap
	dd if=/dev/zero of="$TAPE" bs=64k &
	writer=$!
	soon test -s a.tap
	kill -9 "$server"
	ends "$writer" 1
	ends "$server" 137

	size=$(stat -c %s a.tap)
	serve a.tap 2>warnings
	mt eod
	equal "$(mt tell)" "At block $((size / 65544))." ||
		equal "$(mt tell)" "At block $((size / 65544 - 1))."
	equal "$(<warnings)" ""
}

stopped() {
	local reader

	record AA >a.tap
	serve a.tap
	kill -STOP "$server"
	next_record >got &
	reader=$!
	soon in_flight "$TAPE"
	kill -CONT "$server"
	ends "$reader" 0
	equal "$(<got)" AA
}

unloading() {
	serve a.tap
	fails "in use" rmmod qst_bridge
	kill "$server"
	ends "$server" 0
	rmmod qst_bridge
}

for model in ssc tdc3620 tdc3640 tdc3660 tsz05; do
	check "mt and tar on $model" two_archives $model
done
check "tar -M across three cartridges" multi_volume
check "a record of 2 MiB" large_record
check "the adapter's transfer limit" transfer_limit
check "a bad record" bad_record
check "a write error" write_error
check "a hang, sg_reset and a reset of its own" hang_and_reset
check "SIGKILL while writing leaves a valid image" killed_while_writing
check "a stopped qstsim only delays" stopped
check "the bridge unloads once it is unused" unloading
finish
