#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# Each rule of selftests/check-layers fails when a copy of the drivers breaks it.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

check_layers=$top/selftests/check-layers

# rejects FILE LINE MESSAGE: with LINE added to that file, the check must fail so.
rejects() {
	cp -r "$top/drivers" .
	echo "$2" >>"drivers/$1"
	fails "^drivers/$1:[0-9]+: $3" "$check_layers" drivers
}

state_made_writable() {
	cp -r "$top/drivers" .
	sed -i 's/const struct qst_head head/struct qst_head head/' drivers/core/tape.h
	fails "head is no longer const" "$check_layers" drivers
}

# objects CALLER:CALLEE...: an object for each file of the core, with only these calls.
objects() {
	local source name call

	echo | cc -x c -c -o empty.o -
	while read -r source; do
		install -D empty.o "objects/${source%.c}.o"
	done < <(cd "$top/drivers/core" && find . -name '*.c')
	for name in $(tr ' :' '\n' <<<"$*" | sort -u); do
		{
			echo "void ${name/\//_}(void) {"
			for call; do
				[ "${call%:*}" = "$name" ] || continue
				call=${call#*:}
				echo "extern void ${call/\//_}(void); ${call/\//_}();"
			done
			echo "}"
		} | cc -x c -c -o "objects/$name.o" -
	done
}

cycle_of_three() {
	objects st/read:st/write st/write:st/space st/space:st/read st/read:drive/head
	"$check_layers" "$top/drivers" objects
}

cycle_of_four() {
	objects st/read:st/write st/write:st/space st/space:st/mtio st/mtio:st/read
	fails "4 files form a cycle: st/mtio.c st/read.c st/space.c st/write.c" \
		"$check_layers" "$top/drivers" objects
}

cycle_across_folders() {
	objects st/read:drive/head drive/head:st/read
	fails "drive/head.c: refers to st_read in st/read.c" "$check_layers" "$top/drivers" objects
}

check "the drivers keep the rules" "$check_layers" "$top/drivers"
check "a header of a higher layer" rejects core/drive/head.c '#include "st/state.h"' \
	"includes st/state.h"
check "a header by a relative path" rejects core/drive/head.c '#include "../st/state.h"' \
	"../st/state.h is not a path"
check "a back end that includes the core's state" rejects qic02/drive.c \
	'#include "drivers/core/tape.h"' "a back end may include only backend.h"
check "a member of a higher layer" rejects core/buffer/ring.c 'tape->state.pos;' \
	"uses tape->state"
check "the head, written by another file" rejects core/st/read.c \
	'ACCESS_PRIVATE(tape, __head).partition = 1;' "only drivers/core/drive/head.c may write head"
check "the program's state, written through a cast" rejects core/st/read.c \
	'((struct qst_state *)&tape->state)->activity = 1;' "only drivers/core/st/state.c may write"
check "the SCSI back end's trust, written by another file" rejects scsi/ops.c \
	'ACCESS_PRIVATE(scsi, __trust).medium_used = true;' "only drivers/scsi/reset_detect.c"
check "state that is no longer const" state_made_writable
check "an operation called outside command.c" rejects core/st/write.c \
	'tape->drive.ops->flush(&tape->drive);' "a call of a back end"
check "a control called outside command.c" rejects core/ioctl/settings.c \
	'def->get(&tape->drive, def, &value);' "a call of a back end"
check "the file map, changed outside head.c" rejects core/st/space.c \
	'qst_filemap_clear(tape);' "a change of the file map"
check "a mid-layer internal outside midlayer.c" rejects scsi/execute.c \
	'sdev->was_reset = 0;' "an internal of the SCSI mid-layer"
check "three files may form a cycle" cycle_of_three
check "four may not" cycle_of_four
check "nor may two in different folders" cycle_across_folders
finish
