#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_scsi
# qstctl recover, verify, copy and the rest, on the simulated SCSI and ATAPI drives.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

# What is on the tape and what is recovered are all that was written.
recovers() {
	head -c 10240 /dev/urandom >data
	on_drive --drive "$1" --fault write-error=7 <<-'END'
		fails "Input/output" dd if=data of=$TAPE bs=512
		holds '.blocks == 13' recover rest
		mt rewind
		dd if=$TAPE bs=512 count=7 | cat - rest | cmp - data
	END
}

bad_block_is_delivered() {
	make_tape 'a!b|'
	on_drive <<-'END'
		qstctl mode deliver-bad-blocks=on
		fails "Input/output" dd if=$TAPE of=got bs=1k
		holds '.bytes == 512 and (.runs[0].flags | index("filler") | not)' \
			recover --bad-block bad
		equal "$(tr -s '!' <bad)" '!'
	END
}

verifies() {
	make_tape 'abc|d!e|f|'
	on_drive --drive "$1" <<-'END'
		holds '.good_blocks == 3 and .stopped_by == "filemark"' verify
		at 1 0
		fails_with '.good_blocks == 3 and (.bad_blocks[0] | .file == 1 and (.block // 1) == 1) and
			.stopped_by == "end-of-data"' verify --all
	END
	equal "$(reported op_08)" 0
}

copies() {
	for letter in a b c d e f g h; do
		printf '%512s' '' | tr ' ' "$letter"
	done >disk
	on_drive --drive "$1" --set disk=disk <<-'END'
		holds '.blocks == 3' -y copy from-disk 5 3 --disk-block 1
		mt rewind
		gets bcd
		mt rewind
		fails_with '.blocks == 3 and .stopped_by == "filemark"' \
			-y copy to-disk 5 4 --disk-block 4
		mt status | grep "File number=1,"
		fails "own id" qstctl -y copy to-disk 0 1
		fails "0 to 7" qstctl -y copy to-disk 9 1
		[ "$(attribute profile)" = ssc ] || lacks copy to-tape 1 1
	END
	equal "$(tr -s '[:alpha:]' <disk)" abcdbcdh
	equal "$(reported bytes_copied)" 3072
}

copies_between_tapes() {
	make_tape 'abc|' first.tap
	on_drive first.tap <<-'END'
		mt -f $TAPE0 setblk 512
		mt -f $TAPE1 setblk 512
		holds '.blocks == 3' -f $TAPE1 -y copy from-tape 0 3
	END
	tape_is 'abc|'
}

reads_in_reverse() {
	make_tape 'a|bc|'
	size=$2 on_drive --drive "$1" <<-'END'
		mt setblk $size
		mt fsf 1
		mt fsr 1
		equal "$(motion reverse 512 | tr -s b)" b
		equal "$(motion reverse 512 2>&1)" filemark
		equal "$(motion reverse 512 | tr -s a)" a
		equal "$(motion reverse 512 2>&1)" beginning
		at 0 0
	END
}

finds_sequential_marks() {
	make_tape 'a|b||c|'
	on_drive --drive "$1" <<-'END'
		equal "$(motion sequential 2 2>&1)" none
		gets c count=1
		equal "$(motion sequential 2 2>&1)" end-of-data
	END
}

unloads_at_end() {
	make_tape 'a|'
	on_drive --drive "$1" <<-'END'
		qstctl unload-at-end
		holds '.state | index("ready") | not' status
		mt load
		gets a
	END
	equal "$(reported op_1b)" 2
}

reserves() {
	on_drive --drive "$1" <<-'END'
		holds .device reserve
		holds .device release
	END
	equal "$(reported op_16) $(reported op_17)" "1 1"
	on_drive --drive "$1" --set reserved=yes <<-'END'
		fails "busy|reserved" qstctl reserve
	END
}

refusals() {
	on_drive --drive ctt8000 <<-'END'
		lacks verify
		lacks copy to-disk 5 1
		lacks reserve
		fails "not supported" motion reverse 512
		fails "not supported" motion sequential 2
	END
	on_drive --drive tdc3660 <<-'END'
		fails "not supported" motion reverse 512
	END
	on_drive --drive tsz05 <<-'END'
		lacks unload-at-end
	END
}

for model in ssc tdc3660 tsz05 ctt8000; do
	check "$model: what a write error kept from the tape is recovered" recovers $model
done
check "ssc: a bad block's own bytes are delivered" bad_block_is_delivered
for model in ssc tdc3640 tsz05; do
	check "$model: verify counts blocks, and names the bad one" verifies $model
	check "$model: copy from and to a disk" copies $model
	check "$model: sequential filemarks are found" finds_sequential_marks $model
	check "$model: reserve and release" reserves $model
done
check "ssc: copy between two tapes" copies_between_tapes
check "ssc: variable blocks are read in reverse" reads_in_reverse ssc 0
check "tsz05: fixed blocks are read in reverse" reads_in_reverse tsz05 512
for model in ssc tdc3620 ctt8000; do
	check "$model: unload at the end" unloads_at_end $model
done
check "what a drive lacks is refused by name" refusals
finish
