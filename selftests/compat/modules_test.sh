#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first needs=dummy_hcd,usb_f_fs
# Today's modules keep the release's names, and work with its tools. Today's qstimg and
# qstbind work with the files that the released ones wrote.
# shellcheck disable=SC2016
# shellcheck source=selftests/compat/compat.sh
. "$(dirname "$0")/compat.sh"

modprobe qst_scsi

# names [old]
names() {
	"$@" "$top/selftests/compat/list-names" >names.txt
	keeps "$top/selftests/compat/names.txt" names.txt
}

# round_trip QSTSIM-OPTION...: the released qstsim starts the released qstusb, if it needs one.
round_trip() {
	mktape 20x512 m 3x512 m >in.tap
	old with_script "$@" tape.tap <<-'END'
		qstimg write in.tap
		qstimg verify in.tap
		mt rewind
		qstimg read out.tap
		qstctl status
	END
	cmp in.tap tape.tap
	cmp in.tap out.tap
}

controls() {
	mktape 2x512 b512 512 m >tape.tap
	old with_script tape.tap <<-'END'
		exits 1 qstctl --json verify
		has out '"good_blocks": *3'
		qstctl --json status >out
		has out '"cause": *"bad-block"'
		qstctl mode block-size=1k
		mt status >out
		has out 'block size 1024 bytes'
		qstctl reserve
		qstctl release
		qstctl diag
	END
}

# The released qstimg stops at a reset, and finds a bad block in a second pass.
manifests() {
	mktape 10x512 m 10x512 m >tape.tap
	mktape 3x512 b512 6x512 m 10x512 m >worn.tap
	old with_script --fault reset=15 tape.tap <<-'END'
		exits 4 qstimg read stopped.tap
		qstsim --change worn.tap
		mt rewind
		exits 3 qstimg read bad.tap
	END
	exits 0 qstimg check stopped.tap
	exits 0 qstimg check bad.tap
	exits 0 qstimg merge bad.tap stopped.tap merged.tap
	cmp merged.tap tape.tap
	qstsim tape.tap -- qstimg read --resume stopped.tap
	cmp stopped.tap tape.tap
	has stopped.tap.json '"state": "complete"'
	exits 0 qstimg check stopped.tap

	exits 3 qstsim worn.tap -- qstimg read today.tap
	# The release did not ask the drive for the bytes of a bad block.
	mktape 3x512 b0 6x512 m 10x512 m | cmp - bad.tap
	cmp today.tap worn.tap
	jq -r 'input_filename as $file | paths | "\(join("."))\t\($file)"' {bad,today}.tap.json >keys
	sed -n 's/\tbad.*//p' keys >old.keys
	sed -n 's/\ttoday.*//p' keys >new.keys
	keeps old.keys new.keys
}

# qst-take is what udev runs for a drive that has been plugged in.
kept_choices() {
	trap 'rm -rf /etc/qst /run/qst' EXIT
	install_qstbind "$old_tree" old
	with_script tape.tap <<-'END'
		old/bin/qstbind --keep qst $TAPE
		qstbind >out
		has out ' qst +qst +/dev/nst0 '
	END
	rmmod qst_scsi qst
	modprobe st
	with_script tape.tap <<-'END'
		/usr/lib/udev/qst-take --if-chosen "$(basename "$(readlink /sys/class/scsi_tape/nst0/device)")"
		qstbind >out
		has out ' qst +qst +/dev/nqst0 '
		old/bin/qstbind --keep qst all
		qstbind >out
		has out ' qst +qst +/dev/nst0 '
		qstbind --keep st all
	END
	[ ! -e /etc/qst ]
}

check "modules, parameters, nodes, sysfs files, tracepoints, settings and JSON keys are kept" names
check_release "the released qstctl and qstsim find the same names" names old
check_release "the released qstimg copies a tape on the bridge" round_trip --drive ssc
check_release "it copies a tape on ATAPI" round_trip --drive ctt8000
check_release "it copies a tape on the simulated SCSI host adapter" round_trip --set adapter=hba
check_release "it copies a tape on QIC-02" round_trip --drive qic02
check_release "it copies a tape through the released qstusb" \
	round_trip --set adapter=usb2xchange --drive tdc3660
check_release "the released qstctl verifies, sets and tests a drive" controls
check_release "qstimg resumes and merges the release's images, and keeps its manifest" manifests
check_release "the choices that the released qstbind stored still apply" kept_choices
finish
