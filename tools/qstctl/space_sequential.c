// SPDX-License-Identifier: GPL-2.0-only
/* qstctl space-sequential: SPACE to the first run of so many filemarks. */
#include <fcntl.h>

#include "qstctl.h"

/* SPACE takes a signed 24-bit count. */
#define MAX_FILEMARKS	0x7fffff

void run_space_sequential(struct drive *drive)
{
	uint32_t count = number_argument(request.args[0], "FILEMARKS", "filemarks", 1,
					 MAX_FILEMARKS);
	struct qst_motion motion;
	struct qst_place place;
	const char *cause, *position;

	drive_find(drive);
	drive_require(drive, QST_CAP_SPACE_SEQUENTIAL, "command to space to sequential filemarks");
	drive_open(drive, O_RDONLY);
	drive_check(drive, qst_drive_space_sequential(drive->handle, count, &motion), "space");
	place = drive_status(drive).position;
	cause = put_cause(report, "stopped_by", motion.cause);
	position = put_position(report, "position", &place);
	if (motion.cause != QST_CAUSE_NONE)
		fail(ENODATA, "%s: reached %s without finding %u filemarks in a row",
		     drive->info.name, cause, count);
	print_text("Stopped after the filemarks, at %s.\n", position);
}
