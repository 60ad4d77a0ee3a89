#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=amtapetype
# Amanda's amtapetype finds its way among files, and measures the tape.
# shellcheck source=selftests/lib/clients.sh
. "$(dirname "$0")/../lib/clients.sh"

# It makes files of a hundredth of the tape, which must hold a block of 32 KiB.
export capacity_kib=3400
mkdir -p /var/log/amanda /etc/amanda/qst

measures() {
	local length

	mt setblk 0
	cat >/etc/amanda/qst/amanda.conf <<-END
	define device drive {
	  tapedev "tape:$TAPE"
	  device-property "LEOM" "TRUE"
	}
	END
	amtapetype -f qst drive | tee tapetype
	length=$(awk '$1 == "length" { print $2 }' tapetype)
	((length > capacity_kib - 200 && length < capacity_kib + 200))
	grep -F "LEOM is supported" tapetype
}

# Its compression check writes for a minute, then as much again, and dies on a tape that
# the first pass filled. A write error, which that pass takes for its end, cuts it short.
for model in $(models ssc tsz05); do
	if has_variable_blocks "$model"; then
		check "$model: amtapetype" on "$model" measures --capacity ${capacity_kib}k \
			--fault write-error=20
	else
		echo "# $model: no amtapetype, since Amanda refuses fixed blocks of 512 bytes"
	fi
done
finish
