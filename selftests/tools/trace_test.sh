#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first group=qstctl_drive
# qstctl trace. The guest starts without tracefs mounted.
# shellcheck source=selftests/tools/scsi.sh
. "$(dirname "$0")/scsi.sh"

VERSION=$(<"$top/VERSION")
export VERSION

# traced CONDITION: of the trace in t.json. named(NAME) gives the commands of that name.
traced() {
	jq -e "def named(\$n): [.commands[] | select(.name == \$n)]; $1" t.json ||
		{ cat t.json; return 1; }
}

no_instance_is_left() {
	equal "$(ls /sys/kernel/tracing/instances)" ""
}

export -f traced no_instance_is_left

scsi_commands() {
	make_tape 'ab|'
	on_drive <<-'END'
		qstctl --json trace -o t.json -- sh -c '
			mt fsr 5; mt rewind; sg_raw $TAPE 02 00 00 00 00 00; echo out; exit 7' >out ||
			equal $? 7
		has out 'out$'
		traced '.profile == "ssc" and .driver_version == env.VERSION and .program == "sh" and
			.exit_status == 7 and .lost_records == 0 and
			(named("SPACE")[0] | .cdb == "11 00 00 00 05 00" and .status == 2 and
			 .host_byte == 0 and .filemark and .information == 3 and
			 (.sense | startswith("f0 00 80 00 00 00 03")) and .duration_ns > 0) and
			(named("REQUEST BLOCK ADDRESS")[0] | .sg_io and .asc == 32) and
			(named("READ POSITION")[0].parameters | startswith("80 00")) and
			([.commands[].start_ns] | . == sort)'
		qstctl trace -- dd if=$TAPE bs=2k count=1 status=none >data 2>text
		equal "$(tr -s a <data)" a
		has text "^qstctl trace.Drive: +nst0.*Versions: +qstctl $VERSION, driver $VERSION, Linux"
		has text 'READ +08 00 00 08 00 00 +CHECK CONDITION, 2048 bytes, residue 1536'
		has text 'NO SENSE 0/00/00, ILI, information 1536'
		qstctl --json trace -- mt status >t.json 2>out
		has out 'File number=0'
		traced '.command_count == (.commands | length) and .command_count > 0'
	END
}

qic02_commands() {
	on_drive --drive qic02 <<-'END'
		qstctl --json trace -o t.json -- bash -c 'put abc; mt rewind; gets abc'
		traced '[.commands[] | select(.code != "c0") | [.name, .length, .outcome]] ==
			[["WRITE", 1536, "done"], ["WRITE FILE MARK", 0, "done"],
			 ["REWIND", 0, "done"], ["READ", 1536, "exception"]] and
			any(.commands[]; .status == "81 00 00 00 00 00" and
			    .status_bits == ["filemark"])'
	END
}

# The marker is in the data and in COMMAND's arguments. It must not appear, as text or in hex.
no_user_data() {
	on_drive --drive "$1" <<-'END'
		job='yes SECRET | dd of=$TAPE bs=512 count=8 iflag=fullblock; mt rewind
			dd if=$TAPE bs=512 | grep -c SECRET; qstctl status'
		qstctl trace -o text -- qstctl --json trace -o t.json -- sh -ec "$job" >out
		has out '^585'
		has text 'WRITE .*READ '
		has t.json '"WRITE".*"READ"'
		equal "$(cat text t.json | tr -d ' ' | grep -ciE 'SECRET|534543|524554')" 0
	END
}

# The ring's thread sends the later blocks, and the driver closes for the killed writer.
thread_and_close() {
	mount -t tracefs tracefs /sys/kernel/tracing
	on_drive --timed --drive tdc3660 <<-'END'
		exits 137 qstctl --json trace -o t.json -- bash -c \
			'exec >$TAPE; dd if=/dev/zero bs=32k count=4; kill -KILL $$'
		traced '([named("WRITE")[].length] | add) == 131072 and
			named("WRITE FILEMARKS")[0].status == 0'
		no_instance_is_left
	END
}

signals() {
	on_drive <<-'END'
		exits 143 qstctl trace -o text -- sh -c 'mt rewind; kill $PPID; exec sleep 60'
		has text 'REWIND.*Exit status: +143'
		no_instance_is_left
		exits 137 qstctl trace -- sh -c 'kill -KILL $PPID'
		equal "$(ls /sys/kernel/tracing/instances)" qstctl-0
		exits 127 qstctl trace -- no-such-program
		no_instance_is_left
	END
}

# The drive never answers, and COMMAND ignores the first signal.
unanswered() {
	make_tape 'ab|'
	on_drive --fault hang=1 <<-'END'
		qstctl trace -o text -- sh -c \
			'mt fsr 2 & trap "" TERM; kill $PPID; sleep 1.5; kill $PPID' || equal $? 143
		has text 'SPACE +11 00 00 00 02 00 +no answer when the trace ended'
		no_instance_is_left
	END
}

lost_records() {
	on_drive <<-'END'
		qstctl --json trace --buffer 4k -o t.json -- sh -c \
			'kill -STOP $PPID; sg_turs -l -n 500 $TAPE; kill -CONT $PPID' 2>err
		has err 'records were lost; try a larger --buffer'
		traced '.lost_records > 100 and .commands[0].lost_records > 100'
		qstctl trace -o text -- sg_turs -l -n 50 $TAPE
		has text 'by SG_IO.* and 49 more with the same answer'
	END
}

two_drives() {
	with_script a.tap b.tap <<-'END'
		qstctl -f $TAPE0 trace -o first -- qstctl -f $TAPE1 trace -o second -- \
			sh -c 'mt weof; mt -f $TAPE0 erase'
		equal "$(grep -oE 'ERASE|WRITE FILEMARKS' first)" ERASE
		equal "$(grep -oE 'ERASE|WRITE FILEMARKS' second)" "WRITE FILEMARKS"
	END
}

refusals() {
	on_drive <<-'END'
		exits 2 qstctl trace touch ran
		has err 'put -- before'
		fails "is a drive" qstctl trace -o $TAPE -- touch ran
		chmod a+r /dev/qstctl0
		fails "sudo qstctl trace" setpriv --reuid 65534 qstctl trace -- touch ran
		[ ! -e ran ]
		exits 1 qstctl trace -o /dev/full -- mt status
		no_instance_is_left
	END
}

check "SCSI commands are recorded with their answers" scsi_commands
check "QIC-02 commands are recorded with their status" qic02_commands
for model in ssc ctt8000 qic02; do
	check "$model: no user data is recorded" no_user_data $model
done
check "the commands of the thread and of a deferred close are recorded" thread_and_close
check "signals leave nothing behind" signals
check "a second signal shows the command that has no answer" unanswered
check "lost records are reported, and repeated polls counted" lost_records
check "two traces each see their own drive" two_drives
check "mistakes are refused before COMMAND runs" refusals
finish
