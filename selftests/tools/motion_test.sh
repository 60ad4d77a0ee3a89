#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_drive
# qstctl unload, read-reverse and space-sequential, and the places that verify names.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

# unloads MODEL BYTES OPTION...: with those bytes 4 and 5 of LOAD UNLOAD.
unloads() {
	on_drive --drive "$1" <<-END
		qstctl trace -o text -- qstctl unload ${*:3}
		has text 'LOAD UNLOAD +1b 00 00 00 $2 '
		qstctl status >out
		has out 'Cartridge: +(none|not ready)'
	END
}

unloads_that_drives_lack() {
	on_drive --drive tdc3660 <<-'END'
		lacks unload --retension --at-end
	END
	equal "$(reported op_1b)" 0
	on_drive --drive tsz05 <<-'END'
		lacks unload --retension
		qstctl unload
	END
	equal "$(reported op_1b)" 1
}

reads_in_reverse() {
	make_tape 'ab|cde|'
	on_drive --drive "$1" <<-'END'
		mt fsf
		mt fsr 3
		equal "$(qstctl read-reverse 1 | tr -s '[:alpha:]')" e
		holds '.blocks == 2 and .bytes == 1024 and .stopped_by == "filemark"' read-reverse -o 1
		fails "exists" qstctl read-reverse -o 1
		exits 1 qstctl read-reverse -o 2 5
		has err 'reached the beginning of the tape with 3 blocks left'
		equal "$(cat 1 2 | tr -s '[:alpha:]')" dcba
	END
}

bad_block_in_reverse() {
	make_tape 'a!c|'
	on_drive --drive tsz05 <<-'END'
		mt setblk 512
		mt fsr 3
		fails_with '.blocks == 2 and [.bad_blocks[].block] == [1]' read-reverse -o data
		equal "$(tr -s '[:alpha:]' <data)" ca
	END
}

sequential_filemarks() {
	make_tape 'a|b||c|'
	on_drive --drive tdc3660 <<-'END'
		holds '.stopped_by == "none" and .position.block == 0' space-sequential 2
		gets c count=1
		fails "end of the data without finding 2" qstctl space-sequential 2
		exits 2 qstctl space-sequential 0
		lacks read-reverse -o data
	END
}

# names_bad_blocks BLOCK-SIZE QSTSIM-OPTION...: after mt fsf, the record number is unknown.
names_bad_blocks() {
	make_tape 'a|b!c!!d|!|'
	on_drive "${@:2}" <<-END
		mt setblk $1
		mt fsf
		fails_with '[.bad_blocks[] | [.file, .block]] == [[1, 1], [1, 3], [1, 4], [2, 0]] and
			.good_blocks == 3 and .stopped_by == "end-of-data"' verify --all
	END
}

gives_up_without_addresses() {
	make_tape 'a!b|'
	on_drive --drive odd --set fail=13:3/11/00:at=1 --set fail=34:5/20/00 <<-'END'
		fails_with '.bad_blocks[0].block == 1 and .bad_blocks[1].block == null and
			.good_blocks == 1 and .stopped_by == "bad-block"' verify
	END
}

check "ssc: unload with retension" unloads ssc "02 00" --retension
check "tdc3620: unload with retension" unloads tdc3620 "02 00" --retension
check "ctt8000: unload with retension, at the end" unloads ctt8000 "06 00" --retension --at-end
check "an unload that the drive lacks is refused" unloads_that_drives_lack
for model in ssc tsz05 qic02-full; do
	check "$model: read-reverse gives the last block first" reads_in_reverse $model
done
check "tsz05: read-reverse names a bad block, and goes on" bad_block_in_reverse
check "space-sequential stops after the filemarks" sequential_filemarks
check "ssc: verify names each variable bad block" names_bad_blocks 0
check "ssc: verify names each fixed bad block" names_bad_blocks 512
check "odd: verify passes the blocks that the drive stops at" \
	names_bad_blocks 512 --drive odd --set=fail=13:3/11/00:at={3,5,9}
check "exb8505: verify takes HARDWARE ERROR for a bad block" names_bad_blocks 512 --drive exb8505
check "tdc3660: verify names each bad block" names_bad_blocks 512 --drive tdc3660
check "tsz05: verify names each bad block" names_bad_blocks 512 --drive tsz05
check "odd: verify does not stay at one bad block for ever" gives_up_without_addresses
finish
