#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=btape
# btape's whole test with two volumes.
# shellcheck source=selftests/clients/bacula.sh
. "$(dirname "$0")/bacula.sh"

fills() {
	configure 64512
	run_btape fill m
	btape_says "The last block of the first tape matches." \
		"The first block on the second tape matches." \
		"The last block on the second tape matches. Test succeeded."
}

# btape needs 10,000 records of 32 KiB on the first tape.
for model in $(models ssc); do
	case $model in
	ssc | ctt8000) check "$model: btape fill" on "$model" fills --capacity 320M ;;
	*) echo "# $model: no btape fill, since its tapes hold less than 320 MiB" ;;
	esac
done
finish
