#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=dummy_hcd,usb_f_fs debug=yes
# The end of the tape through usb-storage with st, and through qstusb with qst,
# on a simulated TDC 3660, whose early warning has no additional sense code.
# Documentation/test-results.rst states these outcomes.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

# Writes until that fails. "outcome" gets the KiB accepted, the error, the result
# of closing, and the KiB that read back.
fill() {
	head -c 600k /dev/urandom >data
	perl -e 'open(my $tape, ">", $ENV{TAPE}) or die "$!";
		sub error { (grep { $!{$_} } keys %!)[0] }
		$kib += $n / 1024 while sysread(STDIN, $record, 10240) and
			$n = syswrite($tape, $record);
		print "$kib ", error(), " ";
		print close($tape) ? "closed " : error() . " "' <data >outcome
	mt rewind || mt rewind
	dd if="$TAPE" of=copy bs=10k status=none || :
	cmp -n "$(wc -c <copy)" data copy
	echo $(($(wc -c <copy) / 1024)) >>outcome
}

# ends HOST ADAPTER PATTERN: what st says of the last record depends on the buffer's alignment.
ends() {
	sim --set adapter="$2" --set usb-host="$1" --drive tdc3660 --capacity 100k a.tap -- fill
	cat outcome
	grep -qxE "$3" outcome
}

# A timed TDC takes seconds over what the ring holds. The writer has the drive open throughout.
stop_under_a_writer() {
	local server

	server=$(pgrep -ox qstusb)
	echo 100M >/sys/class/scsi_tape/"${TAPE##*/}"/capacity_bytes
	perl -e 'syswrite(STDOUT, $_) while sysread(STDIN, $_, 10240);
		open(my $sign, ">", "written"); sleep' <data >"$TAPE" &
	soon test -e written
	[ "$(</sys/class/scsi_tape/"${TAPE##*/}"/stats/ring_fill_bytes)" -gt 0 ]
	kill "$server"
	soon test ! -e "$TAPE"
	soon sh -c "! pgrep -x qstusb -r R,S,D"
	kill $!
}

stops() {
	head -c 400k /dev/urandom >data
	sim --set adapter=usb-bot --drive tdc3660 --timed a.tap -- stop_under_a_writer
	# shellcheck disable=SC2016
	qstsim --drive tdc3660 a.tap -- sh -ec 'dd if=$TAPE bs=10k | cmp - data; mt status' |
		grep "File number=1, block number=0"
}

modprobe st
check "usb-storage on Bulk-Only turns the early warning into EIO" \
	ends usb-storage usb-bot "(90|100) EIO .* 100"
check "usb-storage on CB drops it, and st writes to the physical end" \
	ends usb-storage usb-cb "3[01]0 ENOSPC .* 300"
rmmod st
# How much the ring holds at the warning, up to 128 KiB, depends on when its thread ran.
whole='(1[0-9]0|2[0-2]0) ENOSPC closed \1'
check "qstusb on Bulk-Only gives ENOSPC, and all that was accepted is on the tape" \
	ends qstusb usb-bot "$whole"
check "so it does on CB" ends qstusb usb-cb "$whole"
check "SIGTERM to qstusb loses nothing that is queued, and the file is ended" stops
finish
