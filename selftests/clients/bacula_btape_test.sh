#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=btape
# btape's own test of a drive, and Bacula's change of volumes on short tapes.
# shellcheck source=selftests/clients/bacula.sh
. "$(dirname "$0")/bacula.sh"

# It writes tens of thousands of blocks, so they are small.
btape_test() {
	configure 1024
	run_btape test
	btape_says "=== Test Succeeded. End Write, rewind, and re-read test ===" \
		"We should be in file 4. I am at file 4. This is correct!" \
		"=== End Forward space files test ==="
	! has_variable_blocks "$model" || btape_says "Block re-read correct. Test succeeded!"
	fails "" grep -E 'NOT correct|[Ff]ailed|Bad ' log
}

# On a tape that is too short for clients-fill, btape reads on through both volumes,
# checking every block. It then fails, since it takes the second for the first.
spans_volumes() {
	local first

	configure 2048
	run_btape fill m || true
	first=$(grep -oP 'End of medium on Volume "TestVolume1" .* Blocks=\K[0-9]+' log)
	((first > 240))
	btape_says "Done filling tapes" "Read block=$((first + 1002)),"
	# A block that early warning cut short is written again on the next volume.
	fails "" grep -P 'Fatal error|Volume data error(?!.*Short block)|checksum' log
}

for model in $(models ssc); do
	# The test writes more than the Sidewinder's own 20 MB.
	check "$model: btape test" on "$model" btape_test --capacity 60M
done
for model in $(models tdc3660 tsz05 viper); do
	check "$model: btape fill writes and reads two short volumes" \
		on "$model" spans_volumes --capacity 500k
done
finish
