// SPDX-License-Identifier: GPL-2.0-only
/* qstctl reserve and release. The reservation belongs to the host, and remains after exit. */
#include <fcntl.h>

#include "qstctl.h"

static void open_for_reservation(struct drive *drive)
{
	drive_find(drive);
	drive_require(drive, QST_CAP_RESERVE, "reservations");
	drive_open(drive, O_RDONLY);
}

void run_reserve(struct drive *drive)
{
	open_for_reservation(drive);
	drive_check(drive, qst_drive_reserve(drive->handle), "reserve the drive");
}

void run_release(struct drive *drive)
{
	open_for_reservation(drive);
	drive_check(drive, qst_drive_release(drive->handle), "release the drive");
}
