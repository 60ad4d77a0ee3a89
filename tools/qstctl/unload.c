// SPDX-License-Identifier: GPL-2.0-only
/* qstctl unload and unload-at-end. */
#include <fcntl.h>
#include <sys/mtio.h>

#include "qstctl.h"

void run_unload(struct drive *drive)
{
	struct qst_unload unload = {
		.flags = (request.option[OPT_RETENSION] ? QST_UNLOAD_RETENSION : 0) |
			 (request.option[OPT_AT_END] ? QST_UNLOAD_AT_END : 0),
	};

	drive_find(drive);
	if (unload.flags)
		drive_require(drive, QST_CAP_UNLOAD_AT_END,
			      request.option[OPT_AT_END] ?
			      "command to unload at the end of the tape" :
			      "command to unload with a retension");
	drive_open(drive, O_RDONLY);
	if (unload.flags)
		drive_ioctl(drive, drive->tape, QSTIOC_UNLOAD, &unload, "unload");
	else
		drive_ioctl(drive, drive->tape, MTIOCTOP, &(struct mtop){ MTOFFL, 1 }, "unload");
}

void run_unload_at_end(struct drive *drive)
{
	drive_find(drive);
	drive_require(drive, QST_CAP_UNLOAD_AT_END, "command to unload at the end of the tape");
	drive_open(drive, O_RDONLY);
	drive_ioctl(drive, drive->tape, QSTIOC_UNLOAD_AT_END, NULL, "unload");
}
