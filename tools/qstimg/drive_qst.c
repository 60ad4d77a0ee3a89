// SPDX-License-Identifier: GPL-2.0-only
/* Why a read failed under qst, which keeps the cause, the sense and the block's data. */
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include "drive.h"

void qst_forget_errors(struct drive *drive)
{
	struct qst_error newest = {};

	if (!ioctl(drive->fd, QSTIOC_GET_ERROR, &newest))
		drive->nr_errors_seen = newest.sequence;
}

/* The gravest error since the last look; a refusal may be only a question asked on the way. */
static struct qst_error find_error(struct drive *drive)
{
	uint64_t sequence = drive->nr_errors_seen;
	struct qst_error found = {};

	qst_forget_errors(drive);
	while (sequence++ < drive->nr_errors_seen) {
		struct qst_error error = { .sequence = sequence };

		if (!ioctl(drive->fd, QSTIOC_GET_ERROR, &error) &&
		    (error.cause != QST_CAUSE_REFUSED || !found.cause))
			found = error;
	}
	return found;
}

static const char *stop_cause(enum qst_cause cause)
{
	switch (cause) {
	case QST_CAUSE_CARTRIDGE:
		return "cartridge";
	case QST_CAUSE_RESET:
		return "reset";
	case QST_CAUSE_TIMEOUT:
		return "timeout";
	case QST_CAUSE_TAPE_ERROR:
		return "position-lost";
	default:
		return "fault";
	}
}

void qst_diagnose(struct drive *drive, struct reading *reading, int err)
{
	struct qst_salvage salvage = {
		.data = (uintptr_t)drive->buffer,
		.size = MAX(drive->max_block, drive->block_size),
	};
	struct qst_error error;
	int64_t address;
	bool unmoved;

	error = find_error(drive);
	address = drive_tell(drive);
	unmoved = address >= 0 && address == drive->address;
	reading->sense_len = MIN(error.raw_len, sizeof(reading->sense));
	memcpy(reading->sense, error.raw, reading->sense_len);

	if (err == EIO && !ioctl(drive->fd, QSTIOC_GET_BAD_BLOCK, &salvage)) {
		reading_fails(reading, GOT_BAD, "bad-block", "%s",
			      error.cause ? error.text : reading->text);
		if (unmoved) {
			drive_step_over(drive, reading);
			address = drive_tell(drive);
		}
		if (reading->outcome == GOT_BAD && !(salvage.flags & QST_SALVAGE_FILLER))
			reading->len = salvage.len;
	} else if (err == EIO && error.cause == QST_CAUSE_TAPE_ERROR &&
		   !drive_position_lost(drive)) {
		reading_fails(reading, GOT_BAD, "tape-error",
			      "%s; the number of blocks lost is unknown", error.text);
	} else if (err == ENOMEM && !unmoved) {
		reading_fails(reading, GOT_BAD, "too-long", "%s", reading->text);
	} else if (err == ENOMEM || err == EINVAL || err == EOVERFLOW ||
		   (err == EIO && error.cause == QST_CAUSE_REFUSED)) {
		reading->outcome = GOT_REFUSAL;
	} else if (error.cause) {
		reading_fails(reading, GOT_STOP, stop_cause(error.cause), "%s", error.text);
	}
	drive->address = address;
}
