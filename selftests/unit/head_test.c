// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* What events, invalidations and the drive's addresses do to the head's state. */
#include <kselftest_harness.h>

#include "drive/event.h"
#include "drive/filemap.h"
#include "fake.h"

#define KEPT	"1 2 4 48"
#define UNKNOWN	"? ? ? ?"
#define LOST	"? ? ? ? lost"

/* For a command that passes nothing. A boundary counts only in a command that moves tape. */
static const struct {
	int err;
	const char *pos;
} events[] = {
	[QST_OK]		= { 0, KEPT },
	[QST_FILEMARK]		= { EIO, KEPT },
	[QST_SETMARK]		= { EIO, KEPT },
	[QST_END_OF_DATA]	= { EIO, KEPT },
	[QST_EARLY_WARNING]	= { ENOSPC, KEPT },
	[QST_END_OF_MEDIUM]	= { ENOSPC, KEPT },
	[QST_BEGINNING]		= { EIO, KEPT },
	[QST_WRONG_LENGTH]	= { EIO, KEPT },
	[QST_BAD_BLOCK]		= { EIO, KEPT },
	[QST_MEDIUM_ERROR]	= { EIO, UNKNOWN },
	[QST_DRIVE_ERROR]	= { EIO, UNKNOWN },
	[QST_BAD_RESIDUE]	= { EIO, UNKNOWN },
	[QST_WRITE_ERROR]	= { EIO, UNKNOWN },
	[QST_ABORTED]		= { EIO, LOST },
	[QST_NO_MEDIUM]		= { ENOMEDIUM, LOST },
	[QST_NOT_READY]		= { EIO, LOST },
	[QST_PROTECTED]		= { EACCES, KEPT },
	[QST_MEDIUM_CHANGED]	= { EIO, LOST },
	[QST_RESET]		= { EIO, LOST },
	[QST_WRONG_POSITION]	= { EIO, LOST },
	[QST_MOVED]		= { EIO, UNKNOWN },
	[QST_TIMEOUT]		= { EIO, LOST },
	[QST_FAULT]		= { EIO, LOST },
	[QST_NO_DRIVE]		= { ENXIO, LOST },
	[QST_REFUSED]		= { EIO, KEPT },
	[QST_UNSUPPORTED]	= { EIO, KEPT },
	[QST_BUSY]		= { EBUSY, KEPT },
	[QST_TOO_LARGE]		= { EOVERFLOW, KEPT },
	[QST_OUT_OF_RANGE]	= { EINVAL, KEPT },
	[QST_NO_MEMORY]		= { ENOMEM, KEPT },
	[QST_INTERRUPTED]	= { EINTR, KEPT },
	[QST_GONE]		= { ENODEV, LOST },
};

static void load_and_read(void)
{
	fake_load("d|ddd|d", (struct fake_model){});
	fake_read_to(4);
}

/* This ends at the same position, with a block in the drive's buffer. */
static void load_and_write(void)
{
	fake_load("d|d", (struct fake_model){});
	fake_read_to(3);
	qst_cmd_write(tape, buffer, BLOCK_BYTES);
}

static void load_and_reset(void)
{
	load_and_read();
	qst_head_after_event(tape, QST_RESET);
}

static bool has_map(void)
{
	return qst_filemap_start(tape, 1) != QST_UNKNOWN;
}

TEST(each_event_keeps_forgets_or_loses_the_position)
{
	for (enum qst_event event = QST_OK; event < ARRAY_SIZE(events); event++) {
		load_and_read();
		qst_head_after_event(tape, event);
		EXPECT_POS(events[event].pos, head)
			TH_LOG("after \"%s\"", qst_event_info(event)->text);
		EXPECT_EQ(-events[event].err, qst_errno(event));
		EXPECT_EQ(!head->lost && event != QST_MOVED, has_map());
		EXPECT_EQ(event == QST_WRITE_ERROR, tape->head.buffer == QST_BUFFER_LOST);
		EXPECT_EQ(event == QST_MEDIUM_CHANGED, tape->attention.changed);
		EXPECT_EQ(event == QST_MOVED, qst_head_test_and_clear_displaced(tape));
		EXPECT_FALSE(qst_head_test_and_clear_displaced(tape));
	}
}

TEST(an_event_that_costs_the_position_costs_the_buffered_data)
{
	for (enum qst_event event = QST_OK; event < ARRAY_SIZE(events); event++) {
		bool kept = !strcmp(events[event].pos, KEPT);
		/* A drive empties its buffer before it obeys another program's move. */
		bool safe = kept || event == QST_MOVED;

		load_and_write();
		qst_head_after_event(tape, event);
		qst_head_after_event(tape, event);
		EXPECT_EQ(safe ? QST_BUFFER_UNFLUSHED : QST_BUFFER_LOST, tape->head.buffer)
			TH_LOG("after \"%s\"", qst_event_info(event)->text);
		EXPECT_EQ(!safe, tape->head.nr_losses);
		EXPECT_EQ(kept ? QST_BEYOND_WRITTEN : QST_BEYOND_UNKNOWN, tape->head.beyond);
	}
}

TEST(each_invalidation_drops_only_what_it_puts_in_doubt)
{
	static const struct {
		const char *pos;
		bool has_map;
		enum qst_beyond beyond;
	} after[] = {
		[QST_MOVE_UNCOUNTED]	= { UNKNOWN, true, QST_BEYOND_WRITTEN },
		[QST_MOVE_CUT_SHORT]	= { LOST, true, QST_BEYOND_WRITTEN },
		[QST_TAPE_REFORMATTED]	= { LOST, false, QST_BEYOND_WRITTEN },
		[QST_FILES_CHANGED]	= { KEPT, false, QST_BEYOND_WRITTEN },
		[QST_PASSED_THROUGH]	= { UNKNOWN, false, QST_BEYOND_UNKNOWN },
		[QST_EOD_UNPROVEN]	= { KEPT, true, QST_BEYOND_UNKNOWN },
		[QST_EOD_DOUBTED]	= { KEPT, true, QST_BEYOND_DOUBTED },
		[QST_CARTRIDGE_GONE]	= { UNKNOWN, false, QST_BEYOND_UNKNOWN },
	};

	for (enum qst_invalidation why = 0; why < ARRAY_SIZE(after); why++) {
		load_and_write();
		qst_head_invalidate(tape, why);
		EXPECT_POS(after[why].pos, head);
		EXPECT_EQ(after[why].has_map, has_map());
		EXPECT_EQ(after[why].beyond, tape->head.beyond);
		EXPECT_EQ(why == QST_CARTRIDGE_GONE, tape->head.buffer == QST_BUFFER_FLUSHED);

		load_and_reset();
		qst_head_invalidate(tape, why);
		EXPECT_EQ(why != QST_CARTRIDGE_GONE, head->lost);
	}
}

TEST(an_address_does_not_end_a_lost_position)
{
	struct qst_position before = fake_position(0);

	load_and_reset();
	qst_head_restore(tape, &before);
	qst_head_learn_record(tape, 4);
	qst_head_learn_file(tape, 1, 2);
	qst_head_learn_write_address(tape, 4);
	qst_head_learn_partition(tape, 1);
	qst_head_learn_from_map(tape);
	qst_head_after_tell(tape, 0);
	qst_head_after_foreign_move(tape);
	EXPECT_POS(LOST, head);
}

TEST(only_a_move_to_bot_ends_a_lost_position)
{
	load_and_reset();
	qst_cmd_space(tape, QST_FILEMARKS, 1);
	qst_cmd_locate(tape, (struct qst_address){ .block = 2, .logical = true }, false);
	qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);
	fake_fail_next(QST_MEDIUM_ERROR);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	EXPECT_TRUE(head->lost);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	EXPECT_POS("0 0 0 0", head);

	load_and_reset();
	EXPECT_EQ(QST_BEGINNING, qst_cmd_space(tape, QST_FILEMARKS, -2).event);
	EXPECT_POS("0 0 0 0", head);

	load_and_reset();
	qst_head_learn_beginning(tape);
	EXPECT_POS("0 0 0 0", head);
}

TEST(an_address_fills_in_an_unknown_position)
{
	load_and_read();
	qst_head_invalidate(tape, QST_MOVE_UNCOUNTED);
	qst_head_after_tell(tape, 1);
	EXPECT_POS("0 1 1 ?", head);
	EXPECT_TRUE(WARNS(qst_head_learn_record(tape, -2)));
	EXPECT_TRUE(WARNS(qst_head_learn_file(tape, 0, -2)));
	EXPECT_TRUE(WARNS(qst_head_learn_partition(tape, QST_NR_PARTITIONS)));
	EXPECT_POS("0 1 1 ?", head);
}

TEST(space_is_followed_as_far_as_its_residue_allows)
{
	static const struct {
		enum qst_unit unit;
		int direction;
		struct qst_result result;
		const char *pos;
	} moves[] = {
		{ QST_BLOCKS, 1, { QST_FILEMARK, 1 }, "2 0 6 ?" },
		{ QST_BLOCKS, 1, { QST_FILEMARK, QST_UNKNOWN }, "2 0 ? ?" },
		{ QST_BLOCKS, 1, { QST_END_OF_DATA, QST_UNKNOWN }, "1 ? ? ?" },
		{ QST_BLOCKS, 1, { QST_SETMARK, 1 }, "2 0 ? ?" },
		{ QST_BLOCKS, 1, { QST_REFUSED, 0 }, KEPT },
		{ QST_BLOCKS, 1, { QST_INTERRUPTED, 1 }, "1 3 5 ?" },
		{ QST_BLOCKS, -1, { QST_FILEMARK, 2 }, "0 1 1 ?" },
		{ QST_BLOCKS, -1, { QST_OK, 3 }, UNKNOWN },
		{ QST_FILEMARKS, 1, { QST_OK, 2 }, "3 0 ? ?" },
		{ QST_FILEMARKS, 1, { QST_END_OF_DATA, 1 }, "2 ? ? ?" },
		{ QST_FILEMARKS, 1, { QST_END_OF_DATA, QST_UNKNOWN }, UNKNOWN },
		{ QST_FILEMARKS, 1, { QST_MEDIUM_ERROR, 1 }, UNKNOWN },
		{ QST_FILEMARKS, -1, { QST_OK, 1 }, "0 1 1 ?" },
		{ QST_FILEMARKS, -1, { QST_BEGINNING, QST_UNKNOWN }, "0 0 0 0" },
		{ QST_SETMARKS, 1, { QST_OK, 1 }, UNKNOWN },
	};

	for (int i = 0; i < ARRAY_SIZE(moves); i++) {
		load_and_read();
		qst_head_after_space(tape, moves[i].unit, moves[i].direction, moves[i].result);
		EXPECT_POS(moves[i].pos, head)
			TH_LOG("in move %d", i);
	}
}

TEST(locate_gives_the_record_only_if_the_address_counts_records)
{
	struct qst_address logical = { .block = 1, .logical = true };

	load_and_read();
	qst_head_after_locate(tape, &logical, false, QST_OK);
	EXPECT_POS("0 1 1 ?", head);
	qst_head_after_locate(tape, &logical, true, QST_OK);
	EXPECT_POS(UNKNOWN, head);
	qst_head_after_locate(tape, &(struct qst_address){ .block = 1 }, false, QST_OK);
	EXPECT_POS(UNKNOWN, head);
	qst_head_after_locate(tape, &(struct qst_address){}, true, QST_OK);
	EXPECT_POS("0 0 0 0", head);
}

TEST(a_failed_change_of_partition_loses_the_position)
{
	load_and_read();
	qst_head_after_locate(tape, &(struct qst_address){ .partition = 1 }, false, QST_REFUSED);
	EXPECT_POS(KEPT, head);
	qst_head_after_locate(tape, &(struct qst_address){ .partition = 1 }, false,
			      QST_MEDIUM_ERROR);
	EXPECT_POS(LOST, head);
}

TEST(a_write_error_lasts_until_the_tape_is_repositioned)
{
	load_and_write();
	fake_fail_next(QST_WRITE_ERROR);
	EXPECT_EQ(QST_WRITE_ERROR, qst_cmd_flush(tape));
	qst_cmd_flush(tape);
	EXPECT_EQ(QST_WRITE_ERROR, qst_cmd_write(tape, buffer, BLOCK_BYTES).event);
	fake_fail_next(QST_REFUSED);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	EXPECT_EQ(QST_BUFFER_LOST, tape->head.buffer);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	EXPECT_EQ(QST_BUFFER_FLUSHED, tape->head.buffer);
}

TEST_HARNESS_MAIN
