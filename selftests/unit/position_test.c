// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Arithmetic on positions: each number is right or unknown. */
#include <kselftest_harness.h>

#include "drive/position.h"
#include "fake.h"

#define U	QST_UNKNOWN

static const struct qst_position middle = { .file = 2, .block = 3, .record = 10, .bytes = 800 };

static const struct qst_position *moved(void (*move)(struct qst_position *pos, s64 count),
					s64 count)
{
	static struct qst_position pos;

	pos = middle;
	move(&pos, count);
	return &pos;
}

TEST(data_counts_in_blocks_and_bytes)
{
	struct qst_position pos = middle;

	qst_pos_pass_data(&pos, 512, 1536);
	EXPECT_POS("2 6 13 2336", &pos);
	qst_pos_pass_data(&pos, 0, 1536);
	EXPECT_POS("2 7 14 3872", &pos);
	qst_pos_pass_data(&pos, 0, 0);
	EXPECT_POS("2 7 14 3872", &pos);
}

TEST(numbers_go_beyond_32_bits)
{
	struct qst_position pos = { 0, U32_MAX, U32_MAX, U32_MAX };

	qst_pos_pass_data(&pos, 1, U32_MAX);
	EXPECT_POS("0 8589934590 8589934590 8589934590", &pos);
}

TEST(spacing_over_blocks_hides_the_bytes)
{
	EXPECT_POS("2 7 14 ?", moved(qst_pos_pass_blocks, 4));
	EXPECT_POS("2 0 7 ?", moved(qst_pos_pass_blocks, -3));
	EXPECT_POS("2 3 10 800", moved(qst_pos_pass_blocks, 0));
}

TEST(a_filemark_is_a_record_and_starts_a_file)
{
	EXPECT_POS("4 0 12 800", moved(qst_pos_cross_marks, 2));
	EXPECT_POS("1 ? 9 800", moved(qst_pos_cross_marks, -1));
	EXPECT_POS("2 3 10 800", moved(qst_pos_cross_marks, 0));
}

TEST(a_setmark_starts_a_file_and_hides_the_record)
{
	EXPECT_POS("3 0 ? 800", moved(qst_pos_cross_setmarks, 1));
	EXPECT_POS("1 ? ? 800", moved(qst_pos_cross_setmarks, -1));
	EXPECT_POS("2 3 10 800", moved(qst_pos_cross_setmarks, 0));
}

TEST(spacing_over_files_hides_their_blocks)
{
	EXPECT_POS("5 0 ? ?", moved(qst_pos_skip_files, 3));
	EXPECT_POS("0 ? ? ?", moved(qst_pos_skip_files, -2));
	EXPECT_POS("2 ? ? ?", moved(qst_pos_skip_files, 0));
}

TEST(an_impossible_count_makes_every_number_unknown)
{
	EXPECT_POS("? ? ? ?", moved(qst_pos_pass_blocks, -4));
	EXPECT_POS("? ? ? ?", moved(qst_pos_cross_marks, -3));
	EXPECT_POS("? ? ? ?", moved(qst_pos_skip_files, -3));
}

TEST(unknown_numbers_stay_unknown_and_lost_stays_lost)
{
	struct qst_position pos = middle;

	qst_pos_lose(&pos);
	qst_pos_pass_data(&pos, 512, 512);
	qst_pos_pass_blocks(&pos, 1);
	EXPECT_POS("? ? ? ? lost", &pos);
	qst_pos_forget(&pos);
	qst_pos_cross_marks(&pos, 1);
	EXPECT_POS("? 0 ? ? lost", &pos);
	qst_pos_begin(&pos);
	EXPECT_POS("0 0 0 0", &pos);
}

TEST(bot_is_block_0_of_file_0)
{
	EXPECT_TRUE(qst_pos_at_beginning(&(struct qst_position){ 0, 0, U, U }));
	EXPECT_FALSE(qst_pos_at_beginning(&(struct qst_position){ 1, 0, 1, 0 }));
	EXPECT_FALSE(qst_pos_at_beginning(&(struct qst_position){ 0, U, U, U }));
}

TEST(a_record_or_a_file_and_block_can_be_found_again)
{
	EXPECT_TRUE(qst_pos_is_known(&(struct qst_position){ U, U, 5, U }));
	EXPECT_TRUE(qst_pos_is_known(&(struct qst_position){ 1, 2, U, U }));
	EXPECT_FALSE(qst_pos_is_known(&(struct qst_position){ 1, U, U, 9 }));
	EXPECT_FALSE(qst_pos_is_known(&(struct qst_position){ U, 0, U, 9 }));
}

TEST_HARNESS_MAIN
