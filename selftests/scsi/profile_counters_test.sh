#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=last group=profile
# The mid-layer's counters of unit attentions tell qst what another program has been told.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=selftests/lib/scsi.sh
. "$top/selftests/lib/scsi.sh"

modprobe sg

# told_to_sg QSTSIM-ARGUMENT...: change the drive, and let another program have its report.
told_to_sg() {
	qstsim --change "$@"
	fails "Unit Attention" test_unit_ready "$(sg_node)"
	test_unit_ready "$(sg_node)"
}

# A command that fails, and has nothing to do with a reset.
refused_query() {
	fails "Illegal Request" sg_raw "$(sg_node)" 1a 00 2e 00 00 00
}

next_block() {
	dd bs=512 count=1 status=none <&3 | tr -s '[:alpha:]'
}
export -f told_to_sg refused_query next_block

# These take qstsim's options.
refusal_is_no_reset() {
	make_tape 'abc|'
	on_drive "$@" <<-'END'
		exec 3<$TAPE
		equal "$(next_block)" a
		refused_query
		equal "$(next_block)" b
		perl -e 'ioctl(STDIN, 0x40086d01, my $rewind = pack("sxxi", 6, 1)) or die $!' <&3
		refused_query
		equal "$(next_block)" a
		equal "$(attribute position_lost_in_reset)" 0
	END
}

new_cartridge_between_programs() {
	make_tape 'abc|'
	make_tape 'xyz|' other.tap
	on_drive "$@" <<-'END'
		gets a count=1
		told_to_sg other.tap
		at 0 0
		gets xyz
	END
}

new_cartridge_while_open() {
	make_tape 'xyz|' other.tap
	on_drive "$@" <<-'END'
		exec 3>$TAPE
		told_to_sg other.tap
		fails "Input/output" sh -c "dd if=/dev/zero bs=512 count=1 conv=fsync >&3"
		logged "cartridge changed"
	END
	tape_is 'xyz|' other.tap
}

reset_at_the_beginning() {
	on_drive "$@" <<-'END'
		mt setblk 1024
		told_to_sg --fault reset
		fails "Input/output" dd if=/dev/zero of=$TAPE bs=4k count=1
		equal "$(attribute position_lost_in_reset)" 1
		[ ! -s tape.tap ]
		mt rewind
		mt status | grep "block size 1024"
	END
}

# The counters move for a report that qst gets itself, too.
own_report_counts_once() {
	make_tape 'ab|'
	on_drive <<-'END'
		gets a count=1
		qstsim --change --fault reset
		fails "Input/output" gets b count=1
		mt rewind
		gets ab
	END
}

own_load_by_sg_io() {
	on_drive <<-'END'
		exec 3>$TAPE
		qstsim --change other.tap
		perl -e 'my ($cdb, $sense) = ("\0" x 6, "\0" x 32);
			my $header = pack("iiCCSIQPPI", ord("S"), -1, 6, 32, 0, 0, 0, $cdb, $sense, 9000);
			$header .= "\0" x (88 - length $header);
			ioctl(STDIN, 0x2285, $header) or die $!;
			exit(unpack("x12C", $sense) != 0x28)' <&3
		printf '%512s' '' | tr ' ' a >&3
	END
	tape_is 'a|' other.tap
}

# These have a report that the mid-layer does not count, and so need strict_position.
reset_told_to_request_sense() {
	make_tape 'ab|'
	on_drive <<-'END'
		echo 1 >/sys/class/scsi_tape/${TAPE##*/}/strict_position
		mt eod
		qstsim --change --fault reset
		sg_requests "$(sg_node)" 2>&1 | grep "Unit Attention"
		fails "Input/output" put c
	END
	tape_is 'ab|'
}

uncounted_cartridge() {
	make_tape 'abc|'
	make_tape 'xyz|' other.tap
	on_drive --drive "$1" <<-'END'
		echo 1 >/sys/class/scsi_tape/${TAPE##*/}/strict_position
		exec 3<$TAPE
		equal "$(next_block)" a
		perl -e 'ioctl(STDIN, 0x40086d01, my $rewind = pack("sxxi", 6, 1)) or die $!' <&3
		told_to_sg other.tap
		fails "Input/output" next_block
	END
}

if printf '%s\n' 6.15 "$(uname -r)" | sort -CV; then
	check "the probe has found this kernel's counters" kernel_counts_attentions
fi
if kernel_counts_attentions; then
	for drive in "--drive ssc" "--set commands=mandatory" "--drive ssc-atapi" "--drive ctt8000"; do
		read -ra options <<<"$drive"
		name=${options[1]}
		check "$name: another program's refused query is no reset" \
			refusal_is_no_reset "${options[@]}"
		check "$name: the next program starts on a cartridge that sg was told of" \
			new_cartridge_between_programs "${options[@]}"
		check "$name: a program that has the drive open does not write on it" \
			new_cartridge_while_open "${options[@]}"
	done
	for model in ssc tsz05; do
		check "$model: a reset that sg was told of loses the position, and no setting" \
			reset_at_the_beginning --drive $model
	done
fi
check "a reset that qst is told of itself is reported once" own_report_counts_once
check "a program that gets a new cartridge's report by SG_IO can use it" own_load_by_sg_io
check "a reset whose report goes to REQUEST SENSE is noticed" reset_told_to_request_sense
for model in tdc3660 tsz05; do
	check "$model: a new cartridge is noticed without ASC 28h" uncounted_cartridge $model
done
finish
