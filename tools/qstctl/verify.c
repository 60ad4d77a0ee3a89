// SPDX-License-Identifier: GPL-2.0-only
/* qstctl verify: from the position forward, going on after each bad block. */
#include <fcntl.h>
#include <sys/param.h>

#include "qstctl.h"

/* Few enough that an interrupt is obeyed soon. */
#define BLOCKS_A_CALL	4096

struct tally {
	struct json_object *bad_blocks;
	int64_t nr_good;
	int64_t nr_bad;
	int64_t nr_filemarks;
};

static void note_bad_block(struct drive *drive, struct tally *tally)
{
	struct qst_place place = drive_status(drive).position;

	place.block -= place.block > 0;
	place.record -= place.record > 0;
	print_text("Bad block at %s.\n", put_place(tally->bad_blocks, NULL, &place));
	fflush(stdout);
	tally->nr_bad++;
}

static bool goes_on(const struct qst_motion *motion)
{
	return (motion->cause == QST_CAUSE_NONE && motion->done) ||
	       motion->cause == QST_CAUSE_BAD_BLOCK ||
	       (motion->cause == QST_CAUSE_FILEMARK && request.option[OPT_ALL]);
}

static void sum_up(const struct tally *tally)
{
	json_put_int(report, "good_blocks", tally->nr_good);
	json_put_int(report, "filemarks", tally->nr_filemarks);
	print_text("Good blocks: %" PRId64 "; bad blocks: %" PRId64 "; filemarks: %" PRId64 ".\n",
		   tally->nr_good, tally->nr_bad, tally->nr_filemarks);
}

void run_verify(struct drive *drive)
{
	int64_t left = INT64_MAX;
	struct qst_motion motion;
	struct tally tally = {};
	const char *cause;
	int err;

	if (request.nr_args)
		left = number_argument(request.args[0], "BLOCKS", "blocks", 1, UINT32_MAX);
	drive_find(drive);
	drive_need(drive, QST_CAP_VERIFY, "verify command");
	drive_open(drive, O_RDONLY);
	tally.bad_blocks = json_put_array(report, "bad_blocks");
	do {
		motion = (struct qst_motion){ .count = MIN(left, BLOCKS_A_CALL) };
		err = drive_try(drive->tape, QSTIOC_VERIFY, &motion);
		tally.nr_good += motion.done;
		tally.nr_filemarks += motion.cause == QST_CAUSE_FILEMARK;
		if (!err && motion.cause == QST_CAUSE_BAD_BLOCK)
			note_bad_block(drive, &tally);
		left -= motion.done + (motion.cause == QST_CAUSE_BAD_BLOCK);
	} while (!err && left > 0 && goes_on(&motion));

	if (!err || tally.nr_good || tally.nr_bad)
		sum_up(&tally);
	if (err)
		drive_fail(drive, err, "verify");
	cause = put_cause(report, "stopped_by", motion.cause);
	print_text("Stopped at %s.\n", cause);
	if (tally.nr_bad)
		fail(EIO, "%s: the tape has bad blocks", drive->info.name);
	if (request.nr_args && left > 0)
		fail(ENODATA, "%s: met %s with %" PRId64 " blocks to go", drive->info.name, cause,
		     left);
	if (!tally.nr_good && !tally.nr_filemarks)
		fail(ENODATA, "%s: nothing is recorded from here on", drive->info.name);
}
