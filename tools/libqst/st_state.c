// SPDX-License-Identifier: LGPL-2.1-or-later
/* A drive's identity, status and counters under st, from sysfs and MTIOCGET. */
#include <errno.h>
#include <linux/mtio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "call.h"
#include "failure.h"
#include "st.h"

#define UNKNOWN		(-1)
#define MODE_LETTERS	"lma"
#define ESCAPE_BYTES	4
#define BYTES_READ	"stats/read_byte_cnt"
#define BYTES_WRITTEN	"stats/write_byte_cnt"

/* Read a file that every drive has. Without it the drive has gone, for which qst gives ENODEV. */
static int read_attribute(struct qst_drive *drive, const char *name, char text[QST_NAME_BYTES])
{
	if (!qst_drive_read_attribute(drive, name, text, QST_NAME_BYTES))
		return 0;
	return errno == ENOENT ? libqst_fail(ENODEV, DRIVE_GONE) : -1;
}

/* Read a string of the INQUIRY data, and make it printable as qst does. */
static int read_identity(struct qst_drive *drive, const char *name, char *field, size_t size)
{
	char text[QST_NAME_BYTES];
	size_t len = 0;

	if (read_attribute(drive, name, text))
		return -1;
	for (const char *c = text; *c && len + ESCAPE_BYTES < size; c++)
		len += snprintf(field + len, size - len, *c >= ' ' && *c <= '~' ? "%c" : "\\x%02x",
				(unsigned char)*c);
	return 0;
}

int libqst_st_get_info(struct qst_drive *drive, struct qst_info *info)
{
	const char *name = drive->nodes.name;

	snprintf(info->name, sizeof(info->name), "%.*s", (int)strcspn(name, MODE_LETTERS), name);
	snprintf(info->transport, sizeof(info->transport), "scsi");
	if (read_identity(drive, "device/vendor", info->vendor, sizeof(info->vendor)) ||
	    read_identity(drive, "device/model", info->product, sizeof(info->product)))
		return -1;
	return read_identity(drive, "device/rev", info->revision, sizeof(info->revision));
}

static uint32_t status_flags(long gstat)
{
	return (GMT_ONLINE(gstat) ? QST_STATUS_READY : 0) |
	       (GMT_DR_OPEN(gstat) ? QST_STATUS_EMPTY : 0) |
	       (GMT_WR_PROT(gstat) ? QST_STATUS_PROTECTED : 0) |
	       (GMT_EOD(gstat) ? QST_STATUS_END_OF_DATA : 0) |
	       (GMT_EOT(gstat) ? QST_STATUS_EARLY_WARNING : 0) |
	       (GMT_CLN(gstat) ? QST_STATUS_WANTS_CLEANING : 0);
}

/* Older versions of st have no such file. */
static bool position_is_lost(struct qst_drive *drive)
{
	char text[QST_NAME_BYTES];

	return !qst_drive_read_attribute(drive, "position_lost_in_reset", text, sizeof(text)) &&
	       !strcmp(text, "1");
}

static int read_count(struct qst_drive *drive, const char *name, __u64 *count)
{
	char text[QST_NAME_BYTES];

	if (read_attribute(drive, name, text))
		return -1;
	*count = strtoull(text, NULL, 10);
	return 0;
}

int libqst_st_get_status(struct qst_drive *drive, struct qst_status *status)
{
	struct mtget mt;

	status->position = (struct qst_place){ UNKNOWN, UNKNOWN, UNKNOWN };
	if (read_count(drive, BYTES_READ, &status->total_read_bytes) ||
	    read_count(drive, BYTES_WRITTEN, &status->total_written_bytes))
		return -1;
	if (libqst_ioctl(drive, VIA_TAPE, MTIOCGET, &mt)) {
		if (errno != EBUSY)
			return -1;
		status->flags = QST_STATUS_OPEN;
		return 0;
	}
	status->flags = status_flags(mt.mt_gstat) |
			(qst_drive_get_fd(drive) >= 0 ? QST_STATUS_OPEN : 0) |
			(position_is_lost(drive) ? QST_STATUS_POSITION_LOST : 0);
	status->position.file = mt.mt_fileno;
	status->position.block = mt.mt_blkno;
	status->position.partition = mt.mt_resid;
	status->block_size = (mt.mt_dsreg & MT_ST_BLKSIZE_MASK) >> MT_ST_BLKSIZE_SHIFT;
	status->density = (mt.mt_dsreg & MT_ST_DENSITY_MASK) >> MT_ST_DENSITY_SHIFT;
	snprintf(status->density_name, sizeof(status->density_name), "%s",
		 libqst_st_density_name(status->density));
	return 0;
}

int libqst_st_get_counters(struct qst_drive *drive, struct qst_counters *counters)
{
	*counters = (struct qst_counters){
		.rewrites = UNKNOWN, .rereads = UNKNOWN, .corrected = UNKNOWN,
		.uncorrected = UNKNOWN, .underruns = UNKNOWN, .remaining_bytes = UNKNOWN,
		.capacity_bytes = UNKNOWN,
	};
	if (read_count(drive, BYTES_READ, (__u64 *)&counters->bytes_read))
		return -1;
	return read_count(drive, BYTES_WRITTEN, (__u64 *)&counters->bytes_written);
}
