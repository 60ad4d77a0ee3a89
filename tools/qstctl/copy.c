// SPDX-License-Identifier: GPL-2.0-only
/* qstctl copy: the SCSI COPY command. Every direction overwrites data, so all ask first. */
#include <fcntl.h>
#include <string.h>

#include "qstctl.h"

#define MAX_ADDRESS	255

static const char * const directions[] = {
	[QST_COPY_TO_DISK]	= "to-disk",
	[QST_COPY_FROM_DISK]	= "from-disk",
	[QST_COPY_TO_TAPE]	= "to-tape",
	[QST_COPY_FROM_TAPE]	= "from-tape",
};

static struct qst_copy parse_copy(void)
{
	const char *first = request.option[OPT_DISK_BLOCK];
	char *address = request.args[1];
	struct qst_copy copy = {};

	copy.way = keyword_argument(request.args[0], "the direction must be", directions,
				    ARRAY_SIZE(directions));
	copy.id = number_argument(strsep(&address, ":"), "ID", "", 0, MAX_ADDRESS);
	copy.lun = number_argument(address ?: "0", "LUN", "", 0, MAX_ADDRESS);
	copy.count = number_argument(request.args[2], "BLOCKS", "blocks", 1, UINT32_MAX);
	copy.disk_block = number_argument(first ?: "0", "--disk-block", "", 0, INT64_MAX);
	if (first && copy.way != QST_COPY_TO_DISK && copy.way != QST_COPY_FROM_DISK)
		fail_usage("--disk-block is for a copy to or from a disk");
	return copy;
}

static void confirm_copy(const struct drive *drive, const struct qst_copy *copy)
{
	if (copy->way == QST_COPY_TO_DISK)
		confirm("this overwrites blocks %llu to %llu of the disk at SCSI id %u, LUN %u, %s",
			copy->disk_block, copy->disk_block + copy->count - 1, copy->id, copy->lun,
			"even if it is mounted");
	else if (copy->way == QST_COPY_TO_TAPE)
		confirm("this overwrites the tape at SCSI id %u, LUN %u, from its current position",
			copy->id, copy->lun);
	else
		confirm("this overwrites the tape in %s from its current position",
			drive->info.name);
}

void run_copy(struct drive *drive)
{
	struct qst_copy copy = parse_copy();
	const char *cause;
	int err;

	drive_find(drive);
	drive_require(drive, QST_CAP_COPY, "copy command");
	drive_open(drive, O_RDWR);
	confirm_copy(drive, &copy);
	err = error_of(qst_drive_copy(drive->handle, &copy));
	json_put_int(report, "blocks", copy.done);
	if (!err || copy.done)
		print_text("Copied %u of %u blocks.\n", copy.done, copy.count);
	if (err)
		drive_fail(drive, err, "copy");
	cause = put_cause(report, "stopped_by", copy.cause);
	if (copy.done < copy.count)
		fail(EIO, "%s: the copy stopped early, at %s", drive->info.name, cause);
}
