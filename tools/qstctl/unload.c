// SPDX-License-Identifier: GPL-2.0-only
/* qstctl unload-at-end. For an ordinary unload, use mt. */
#include <fcntl.h>

#include "qstctl.h"

void run_unload_at_end(struct drive *drive)
{
	drive_find(drive);
	drive_require(drive, QST_CAP_UNLOAD_AT_END, "command to unload at the end of the tape");
	drive_open(drive, O_RDONLY);
	drive_ioctl(drive, drive->tape, QSTIOC_UNLOAD_AT_END, NULL, "unload");
}
