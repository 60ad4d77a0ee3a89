// SPDX-License-Identifier: GPL-2.0-only
/* qstctl reserve and release. The reservation belongs to the host, and remains after exit. */
#include <fcntl.h>

#include "qstctl.h"

static void reservation_ioctl(struct drive *drive, unsigned long command, const char *what)
{
	drive_find(drive);
	drive_require(drive, QST_CAP_RESERVE, "reservations");
	drive_open(drive, O_RDONLY);
	drive_ioctl(drive, drive->tape, command, NULL, what);
}

void run_reserve(struct drive *drive)
{
	reservation_ioctl(drive, QSTIOC_RESERVE, "reserve the drive");
}

void run_release(struct drive *drive)
{
	reservation_ioctl(drive, QSTIOC_RELEASE, "release the drive");
}
