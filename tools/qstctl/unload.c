// SPDX-License-Identifier: GPL-2.0-only
/* qstctl unload and unload-at-end. */
#include <fcntl.h>

#include "qstctl.h"

void run_unload(struct drive *drive)
{
	unsigned int flags = (request.option[OPT_RETENSION] ? QST_UNLOAD_RETENSION : 0) |
			     (request.option[OPT_AT_END] ? QST_UNLOAD_AT_END : 0);

	drive_find(drive);
	if (flags)
		drive_require(drive, QST_CAP_UNLOAD_AT_END,
			      request.option[OPT_AT_END] ?
			      "command to unload at the end of the tape" :
			      "command to unload with a retension");
	drive_open(drive, O_RDONLY);
	drive_check(drive, qst_drive_unload(drive->handle, flags), "unload");
}

void run_unload_at_end(struct drive *drive)
{
	drive_find(drive);
	drive_require(drive, QST_CAP_UNLOAD_AT_END, "command to unload at the end of the tape");
	drive_open(drive, O_RDONLY);
	drive_check(drive, qst_drive_unload(drive->handle, QST_UNLOAD_AT_END), "unload");
}
