// SPDX-License-Identifier: GPL-2.0-only
/* qstctl verify: VERIFY from the current position forward, continuing after each bad block. */
#include <fcntl.h>
#include <sys/mtio.h>
#include <sys/param.h>

#include "qstctl.h"

/* Small enough that a signal takes effect soon. */
#define BLOCKS_PER_IOCTL	4096
/* A drive that has no addresses may be failing on one block over and over. */
#define MAX_BAD_UNPLACED	64

struct totals {
	struct json_object *bad_blocks;
	int64_t nr_good;
	int64_t nr_bad;
	int64_t nr_filemarks;
	unsigned int nr_unplaced;	/* bad blocks in a row, with no sign of progress */
};

static bool same_block(const struct qst_place *a, const struct qst_place *b)
{
	return (a->record >= 0 && a->record == b->record) ||
	       (a->block >= 0 && a->block == b->block && a->file == b->file);
}

/*
 * The driver's error has the place of the bad block, even if the position after it is unknown.
 * Some drives stop before the block, and must be spaced over it. Returns 0 or an errno.
 */
static int pass_bad_block(struct drive *drive, struct totals *totals, uint64_t last_error)
{
	struct qst_error error = drive_error_since(drive, last_error, QST_CAUSE_BAD_BLOCK);
	struct qst_place here = drive_status(drive).position;

	if (!error.sequence)
		error.place = (struct qst_place){ here.file, -1, -1, here.partition };
	print_text("Bad block at %s.\n", put_position(totals->bad_blocks, NULL, &error.place));
	fflush(stdout);
	totals->nr_bad++;
	totals->nr_unplaced += here.block < 0 && here.record < 0;
	if (!same_block(&here, &error.place))
		return 0;
	return error_of(qst_drive_operate(drive->handle, MTFSR, 1));
}

static bool should_continue(const struct qst_motion *motion)
{
	return (motion->cause == QST_CAUSE_NONE && motion->done) ||
	       motion->cause == QST_CAUSE_BAD_BLOCK ||
	       (motion->cause == QST_CAUSE_FILEMARK && request.option[OPT_ALL]);
}

static void show_totals(const struct totals *totals)
{
	json_put_int(report, "good_blocks", totals->nr_good);
	json_put_int(report, "filemarks", totals->nr_filemarks);
	print_text("Good blocks: %" PRId64 "; bad blocks: %" PRId64 "; filemarks: %" PRId64 ".\n",
		   totals->nr_good, totals->nr_bad, totals->nr_filemarks);
}

void run_verify(struct drive *drive)
{
	int64_t left = INT64_MAX;
	struct qst_motion motion;
	struct totals totals = {};
	int err;

	if (request.nr_args)
		left = number_argument(request.args[0], "BLOCKS", "blocks", 1, UINT32_MAX);
	drive_find(drive);
	drive_require(drive, QST_CAP_VERIFY, "verify command");
	drive_open(drive, O_RDONLY);
	totals.bad_blocks = json_put_array(report, "bad_blocks");
	do {
		uint64_t last_error = drive_newest_error(drive).sequence;
		uint32_t count = MIN(left, BLOCKS_PER_IOCTL);

		err = error_of(qst_drive_verify(drive->handle, count, &motion));
		totals.nr_good += motion.done;
		totals.nr_filemarks += motion.cause == QST_CAUSE_FILEMARK;
		if (motion.done || motion.cause != QST_CAUSE_BAD_BLOCK)
			totals.nr_unplaced = 0;
		if (!err && motion.cause == QST_CAUSE_BAD_BLOCK)
			err = pass_bad_block(drive, &totals, last_error);
		left -= motion.done + (motion.cause == QST_CAUSE_BAD_BLOCK);
	} while (!err && left > 0 && should_continue(&motion) &&
		 totals.nr_unplaced < MAX_BAD_UNPLACED);

	if (!err || totals.nr_good || totals.nr_bad)
		show_totals(&totals);
	if (err)
		drive_fail(drive, err, "verify");
	report_stop(drive, motion.cause, totals.nr_bad, left, "verify");
	if (!totals.nr_good && !totals.nr_filemarks)
		fail(ENODATA, "%s: nothing is recorded after the current position",
		     drive->info.name);
}
