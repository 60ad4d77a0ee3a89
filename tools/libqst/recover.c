// SPDX-License-Identifier: LGPL-2.1-or-later
/* Blocks that did not reach the tape, and blocks that could not be read from it. */
#include <errno.h>

#include "call.h"

static int salvage(struct qst_drive *drive, unsigned long request, void *data, size_t size,
		   struct qst_salvage *block, const char *what)
{
	*block = (struct qst_salvage){
		.data = (uintptr_t)data,
		.size = size < UINT32_MAX ? size : UINT32_MAX,
	};
	if (!libqst_call(drive, VIA_OPEN_TAPE, request, block, what))
		return 1;
	return errno == ENODATA ? 0 : -1;
}

int qst_drive_recover(struct qst_drive *drive, void *data, size_t size, struct qst_salvage *block)
{
	return salvage(drive, QSTIOC_RECOVER, data, size, block, "recover unwritten data");
}

int qst_drive_get_bad_block(struct qst_drive *drive, void *data, size_t size,
			    struct qst_salvage *block)
{
	return salvage(drive, QSTIOC_GET_BAD_BLOCK, data, size, block, "deliver a bad block");
}
