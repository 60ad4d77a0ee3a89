// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The map of the records at which files start. */
#include <kselftest_harness.h>

#include "drive/filemap.h"
#include "fake.h"

#define U	QST_UNKNOWN

/* The files start at records 0, 3, 4 and 8. */
static void load_and_read_to(int record)
{
	fake_load("dd||ddd|dd", (struct fake_model){});
	fake_read_to(record);
}

static const struct qst_position *completed(s64 file, s64 block, s64 record)
{
	static struct qst_position pos;

	pos = (struct qst_position){ file, block, record, U };
	qst_filemap_complete(tape, &pos);
	return &pos;
}

TEST(it_holds_the_files_that_the_head_has_entered)
{
	load_and_read_to(7);
	EXPECT_EQ(0, qst_filemap_start(tape, 0));
	EXPECT_EQ(3, qst_filemap_start(tape, 1));
	EXPECT_EQ(4, qst_filemap_start(tape, 2));
	EXPECT_EQ(U, qst_filemap_start(tape, 3));
	EXPECT_EQ(U, qst_filemap_start(tape, U));
}

TEST(it_converts_both_ways)
{
	load_and_read_to(10);
	for (int record = 0; record <= 8; record++) {
		struct qst_position truth = fake_position(record);

		EXPECT_EQ(truth.file, completed(U, U, record)->file);
		EXPECT_EQ(truth.block, completed(U, U, record)->block);
		EXPECT_EQ(record, completed(truth.file, truth.block, U)->record);
	}
	EXPECT_POS("0 0 0 0", completed(U, U, 0));
	EXPECT_POS("3 1 9 ?", completed(3, U, 9));
}

TEST(it_does_not_guess)
{
	load_and_read_to(10);
	/* A filemark that the map lacks could lie before this record. */
	EXPECT_POS("? ? 9 ?", completed(U, U, 9));
	EXPECT_POS("4 0 ? ?", completed(4, 0, U));
	EXPECT_POS("2 ? ? ?", completed(2, U, U));
	EXPECT_POS("? 0 ? ?", completed(U, 0, U));
}

TEST(a_gap_from_lack_of_memory_hides_the_files_around_it)
{
	load_and_read_to(3);
	out_of_memory = true;
	fake_read_to(4);
	out_of_memory = false;
	fake_read_to(10);
	EXPECT_POS("0 2 2 ?", completed(U, U, 2));
	EXPECT_POS("? ? 5 ?", completed(U, U, 5));
	EXPECT_POS("3 0 8 ?", completed(U, U, 8));
}

TEST(a_write_erases_the_later_files_and_maps_its_filemarks)
{
	load_and_read_to(10);
	qst_cmd_locate(tape, (struct qst_address){ .block = 3, .logical = true }, false);
	qst_cmd_write(tape, buffer, 2 * BLOCK_BYTES);
	EXPECT_EQ(3, qst_filemap_start(tape, 1));
	EXPECT_EQ(U, qst_filemap_start(tape, 2));
	EXPECT_EQ(U, qst_filemap_start(tape, 3));
	qst_cmd_write_marks(tape, QST_FILEMARKS, 2, false);
	EXPECT_EQ(6, qst_filemap_start(tape, 2));
	EXPECT_EQ(7, qst_filemap_start(tape, 3));
}

TEST(a_write_in_an_unknown_file_erases_the_whole_map)
{
	load_and_read_to(10);
	qst_head_invalidate(tape, QST_MOVE_UNCOUNTED);
	qst_cmd_write(tape, buffer, BLOCK_BYTES);
	EXPECT_EQ(U, qst_filemap_start(tape, 1));
}

TEST(a_rejected_write_erases_nothing)
{
	load_and_read_to(10);
	qst_cmd_wind(tape, QST_REWIND, 0, false);
	fake_fail_next(QST_PROTECTED);
	qst_cmd_write(tape, buffer, BLOCK_BYTES);
	EXPECT_EQ(8, qst_filemap_start(tape, 3));
}

TEST(it_outlasts_only_the_moves_that_keep_the_recording)
{
	for (enum qst_wind how = QST_REWIND; how <= QST_TO_END_OF_DATA; how++) {
		bool kept = how == QST_REWIND || how == QST_RETENSION || how == QST_TO_END_OF_DATA;

		load_and_read_to(10);
		qst_cmd_wind(tape, QST_REWIND, 0, false);
		qst_cmd_wind(tape, how, 0, false);
		EXPECT_EQ(kept ? 3 : U, qst_filemap_start(tape, 1));
	}
}

TEST(it_belongs_to_one_partition)
{
	load_and_read_to(10);
	qst_cmd_locate(tape, (struct qst_address){ .partition = 1, .logical = true }, false);
	EXPECT_EQ(1, qst_partition(&tape->drive));
	EXPECT_EQ(U, qst_filemap_start(tape, 1));
}

TEST(endless_filemarks_do_not_use_up_memory)
{
	load_and_read_to(0);
	qst_head_restore(tape, &(struct qst_position){ .file = 1 << 22, .record = 1 << 22 });
	qst_filemap_learn(tape);
	EXPECT_EQ(0, tape->file_starts.size);
}

TEST_HARNESS_MAIN
