// SPDX-License-Identifier: GPL-2.0-only
/* Classify a failed read under qst, which provides the cause, sense data and bad block. */
#include <string.h>
#include <sys/param.h>

#include "drive.h"

void qst_skip_errors(struct drive *drive)
{
	struct qst_error newest;

	if (!qst_drive_get_error(drive->handle, 0, &newest))
		drive->nr_errors_seen = newest.sequence;
}

/*
 * Return the newest error since the last call. A rejected command is returned only if
 * there is no other error, because it may be just a query that the driver issued along the
 * way.
 */
static struct qst_error find_error(struct drive *drive)
{
	uint64_t sequence = drive->nr_errors_seen;
	struct qst_error found = {};

	qst_skip_errors(drive);
	while (sequence++ < drive->nr_errors_seen) {
		struct qst_error error;

		if (!qst_drive_get_error(drive->handle, sequence, &error) &&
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

/*
 * The drive has failed a read with another sense key than MEDIUM ERROR, as it does for an
 * encrypted block. That may not happen again, so the block is read twice before it is skipped.
 */
static void pass_fault(struct drive *drive, struct read_result *result, bool unmoved)
{
	if (unmoved && drive->fault_address != drive->expected_address) {
		drive->fault_address = drive->expected_address;
		result->outcome = GOT_NOTHING;
	} else if (unmoved) {
		drive_skip_block(drive, result);
	}
}

void qst_diagnose(struct drive *drive, struct read_result *result, int err)
{
	size_t size = MAX(drive->max_block, drive->block_size);
	struct qst_salvage salvage;
	struct qst_error error;
	int64_t address;
	bool unmoved;

	error = find_error(drive);
	address = drive_tell(drive);
	unmoved = address >= 0 && address == drive->expected_address;
	result->sense_len = MIN(error.raw_len, sizeof(result->sense));
	memcpy(result->sense, error.raw, result->sense_len);

	if (err == EIO &&
	    qst_drive_get_bad_block(drive->handle, drive->buffer, size, &salvage) > 0) {
		set_failure(result, GOT_BAD_BLOCK, "bad-block", "%s",
			    error.cause ? error.text : result->text);
		if (unmoved) {
			drive_skip_block(drive, result);
			address = drive_tell(drive);
		}
		if (result->outcome == GOT_BAD_BLOCK && !(salvage.flags & QST_SALVAGE_FILLER))
			result->len = salvage.len;
		/* The drives that have a profile of their own all pass a bad block. */
		result->maybe_not_passed = !unmoved && address < 0 &&
					   !strcmp(drive->info.profile, "ssc");
	} else if (err == EIO && error.cause == QST_CAUSE_FAULT && address >= 0 &&
		   (unmoved || address == drive->expected_address + 1)) {
		set_failure(result, GOT_BAD_BLOCK, "bad-block", "%s", error.text);
		pass_fault(drive, result, unmoved);
		address = drive_tell(drive);
	} else if (err == EIO && error.cause == QST_CAUSE_TAPE_ERROR &&
		   !drive_position_lost(drive)) {
		set_failure(result, GOT_BAD_BLOCK, "tape-error",
			    "%s; the number of blocks lost is unknown", error.text);
	} else if (err == ENOMEM && !unmoved) {
		set_failure(result, GOT_BAD_BLOCK, "too-long", "%s", result->text);
	} else if (err == ENOMEM || err == EINVAL || err == EOVERFLOW ||
		   (err == EIO && error.cause == QST_CAUSE_REFUSED)) {
		result->outcome = GOT_WRONG_LENGTH;
	} else if (error.cause) {
		set_failure(result, GOT_FATAL, stop_cause(error.cause), "%s", error.text);
	}
	drive->expected_address = address;
}
