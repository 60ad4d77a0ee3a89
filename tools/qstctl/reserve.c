// SPDX-License-Identifier: GPL-2.0-only
/* qstctl reserve and release. A reservation is the host's, and outlasts this program. */
#include <fcntl.h>

#include "qstctl.h"

static void call(struct drive *drive, unsigned long ioctl, const char *what)
{
	drive_find(drive);
	drive_need(drive, QST_CAP_RESERVE, "reservations");
	drive_open(drive, O_RDONLY);
	drive_call(drive, drive->tape, ioctl, NULL, what);
}

void run_reserve(struct drive *drive)
{
	call(drive, QSTIOC_RESERVE, "reserve the drive");
}

void run_release(struct drive *drive)
{
	call(drive, QSTIOC_RELEASE, "release the drive");
}
