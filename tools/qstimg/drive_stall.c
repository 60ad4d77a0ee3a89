// SPDX-License-Identifier: GPL-2.0-only
/*
 * Getting past a bad block on a drive that has no block addresses.
 *
 * The standard leaves the tape after a bad block, but some drives stay in front of it, and
 * only SPACE takes them further. Without addresses, that looks like a run of bad blocks,
 * in which spacing would skip blocks that can be read.
 *
 * So after a few failures in a row, the tape is spaced back by one block. If that block is
 * the last good one, the drive has stayed. This is done once, and the answer is kept. On a
 * drive that cannot space back, spacing forward is tried only when the pass would end.
 */
#include <string.h>
#include <sys/param.h>

#include "drive.h"

#define FAILURES_BEFORE_TEST	3

static void defer(struct drive *drive, const struct read_result *result)
{
	drive->deferred_data = xrealloc(drive->deferred_data, result->len ?: 1);
	drive->deferred = *result;
	drive->deferred.data = memcpy(drive->deferred_data, result->data, result->len);
	drive->deferred.maybe_not_passed = false;
}

static bool repeats_failure(const struct drive *drive, const struct read_result *result)
{
	return result->len == drive->deferred.len &&
	       !memcmp(result->data, drive->deferred.data, result->len);
}

static bool repeats_last_record(const struct drive *drive, const struct read_result *result)
{
	return result->outcome == GOT_RECORD && result->len == drive->last_len &&
	       !memcmp(result->data, drive->last_start, MIN(result->len, LAST_START_BYTES));
}

static bool is_unconfirmed(const struct read_result *result)
{
	return result->outcome == GOT_BAD_BLOCK && result->maybe_not_passed;
}

/* One bad record is to stand for all that lies before the next result. */
static void lose_count(struct drive *drive)
{
	set_failure(&drive->deferred, GOT_BAD_BLOCK, "tape-error",
		    "%s; the number of blocks lost is unknown", drive->deferred.text);
	drive->nr_deferred = 1;
}

/* The tape is in front of the block that has failed. */
static void confirm_stall(struct drive *drive, struct read_result *result)
{
	drive_read_once(drive, result);
	if (is_unconfirmed(result)) {
		drive->failed_read = FAILED_READ_STAYS;
		drive->nr_deferred = 0;
	} else {
		lose_count(drive);
	}
}

/* Returns false if the tape could not be moved. Otherwise @result is replaced. */
static bool test_by_spacing_back(struct drive *drive, struct read_result *result)
{
	int file = drive_status(drive).mt_fileno;
	struct mtget status;
	int err;

	/* Without a file number, a filemark could be crossed unnoticed. */
	if (file < 0)
		return false;
	err = drive_mtop(drive, MTBSR, 1);
	status = drive_status(drive);
	if (err && (file ? status.mt_fileno != file - 1 : !GMT_BOT(status.mt_gstat)))
		return false;
	if (err && file && drive_mtop(drive, MTFSF, 1)) {
		set_failure(result, GOT_FATAL, "position-lost", "%s; the tape cannot return to it",
			    result->text);
		drive->nr_deferred = 0;
		return true;
	}
	drive_start_reading(drive);
	if (!err)
		drive_read_once(drive, result);
	if (err || repeats_last_record(drive, result))
		confirm_stall(drive, result);
	else if (result->outcome == GOT_BAD_BLOCK)
		drive->failed_read = FAILED_READ_PASSES;
	return true;
}

/* The pass is about to end for too many errors, so a block that spacing skips is no loss. */
static void space_as_last_resort(struct drive *drive, struct read_result *result)
{
	drive_skip_block(drive, result);
	drive_start_reading(drive);
	if (result->outcome == GOT_BAD_BLOCK)
		drive_read_once(drive, result);
	if (result->outcome == GOT_BAD_BLOCK) {
		drive->failed_read = FAILED_READ_PASSES;
		drive->nr_deferred += 2;
	} else {
		lose_count(drive);
	}
}

/* Read until something else comes. @nr_deferred counts the failures before @result. */
static void read_on(struct drive *drive, struct read_result *result)
{
	/* A retry spaces back, so it needs the answer at once. */
	unsigned int test_at = drive->retries ? 1 : MIN(FAILURES_BEFORE_TEST, drive->max_errors);

	defer(drive, result);
	while (is_unconfirmed(result) && !interrupted()) {
		unsigned int nr_failures = drive->nr_deferred + 1;
		bool repeats = repeats_failure(drive, result);

		if ((nr_failures == test_at || !repeats) && test_by_spacing_back(drive, result))
			return;
		if (!repeats) {
			drive->failed_read = FAILED_READ_PASSES;
			return;
		}
		if (nr_failures >= drive->max_errors) {
			space_as_last_resort(drive, result);
			return;
		}
		drive->nr_deferred++;
		drive_read_once(drive, result);
	}
	if (is_unconfirmed(result))
		result->maybe_not_passed = false;
}

void drive_get_past(struct drive *drive, struct read_result *result)
{
	if (drive->failed_read == FAILED_READ_UNKNOWN)
		read_on(drive, result);
	if (is_unconfirmed(result) && drive->failed_read == FAILED_READ_STAYS) {
		drive_skip_block(drive, result);
		drive_start_reading(drive);
	}
	result->maybe_not_passed = false;
	drive->lookahead = *result;
	drive->has_lookahead = true;
}
