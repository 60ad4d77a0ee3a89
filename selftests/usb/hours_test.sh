#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount,usb kernels=first
# A command that takes hours, in virtual time. dummy_hcd would tick all through
# them, so the adapter is QEMU's. tgt answers at once, and the host controller's
# interrupt is held back: to qstusb and the driver that is the same.
# shellcheck source=selftests/usb/lib.sh
. "$(dirname "$0")/lib.sh"

export TAPE=/dev/nst0
# The driver allows a rewind up to 3.
hours=${QST_USB_HOURS:-1}

# slow_rewind SECONDS: prints how long the ioctl took. Bit 14 of MSI-X's control word masks it.
slow_rewind() {
	perl -e 'my ($path, $spinner, $seconds) = @ARGV;
		open(my $pci, "+<", $path) or die "$path: $!";
		sysread($pci, my $config, 256);
		my $at = vec($config, 0x34, 8);
		$at = vec($config, $at + 1, 8) while $at and vec($config, $at, 8) != 0x11;
		$at or die "the controller has no MSI-X";
		sub mask {
			sysseek($pci, $at + 3, 0);
			syswrite($pci, chr(vec($config, $at + 3, 8) | $_[0] << 6)) or die "$!";
		}

		my ($began, $MTIOCTOP, $rewind) = (time, 0x40086d01, pack("sx2i", 6, 1));
		mask(1);
		if (!fork) {
			kill STOP => $spinner;
			sleep $seconds;
			kill CONT => $spinner;
			mask(0);
			exit;
		}
		ioctl(STDIN, $MTIOCTOP, $rewind) or die "rewind: $!";
		print time - $began' /sys/bus/pci/drivers/xhci_hcd/0*/config "$spinner" "$1" <"$TAPE"
}

takes_hours() {
	local seconds=$((hours * 3600))

	start --device 46f4:0001
	said 'id 0: tape'
	echo record >"$TAPE"
	[ "$(slow_rewind "$seconds")" -ge "$seconds" ]
	at 0 0
	equal "$(dd if="$TAPE" bs=1k status=none)" record
	fails '' grep failed log
	fails '' logged 'reset .* USB device'
	stop
}

modprobe -a xhci_pci qst_scsi qst_bridge
soon compgen -G '/sys/bus/usb/devices/[0-9]-1:1.0' >/dev/null
# While anything runs, virtual time does not race past the answers of tgt and the host's files.
while :; do :; done &
spinner=$!
renice -n 19 $spinner >/dev/null
check "a rewind takes $hours h, with no reset" takes_hours
kill $spinner
finish
