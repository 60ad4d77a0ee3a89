// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* Which commands reach the back end, who may send them, and how their results are checked. */
#include <kselftest_harness.h>

#include "drive/emulate.h"
#include "drive/write_check.h"
#include "fake.h"

#define NR_FORWARD_COMMANDS	9

static enum qst_event go_forward(int how)
{
	switch (how) {
	case 0:
		return qst_cmd_read(tape, buffer, BLOCK_BYTES).event;
	case 1:
		return qst_cmd_read_user(tape, buffer, BLOCK_BYTES).event;
	case 2:
		return qst_cmd_space(tape, QST_BLOCKS, 1).event;
	case 3:
		return qst_cmd_space(tape, QST_FILEMARKS, 1).event;
	case 4:
		return qst_cmd_verify(tape, 1).event;
	case 5:
		return qst_cmd_space_sequential(tape, 2);
	case 6:
		return qst_emulate_forward_blocks(tape, 1).event;
	case 7:
		return qst_cmd_copy(tape, &(struct qst_copy){ .count = 1 }, false).event;
	default:
		return qst_emulate_forward_files(tape, 1).event;
	}
}

static void load_and_write(struct fake_model model)
{
	fake_load("dddd|dd|", model);
	qst_write_check_begin(tape);
	qst_cmd_write(tape, buffer, BLOCK_BYTES);
	fake_log();
}

TEST(no_forward_command_is_sent_at_an_eod_that_was_just_written)
{
	for (int first = 0; first < NR_FORWARD_COMMANDS; first++) {
		for (int second = 0; second < NR_FORWARD_COMMANDS; second++) {
			load_and_write((struct fake_model){});
			EXPECT_EQ(QST_END_OF_DATA, go_forward(first));
			EXPECT_EQ(QST_END_OF_DATA, go_forward(second));
			EXPECT_STREQ("flush", fake_log())
				TH_LOG("with commands %d and %d", first, second);
			EXPECT_POS("0 1 1 16", head);
		}
	}
}

TEST(a_deferred_error_is_reported_instead_of_that_eod)
{
	for (int how = 0; how < NR_FORWARD_COMMANDS; how++) {
		load_and_write((struct fake_model){});
		fake_fail_next(QST_WRITE_ERROR);
		EXPECT_EQ(QST_WRITE_ERROR, go_forward(how));
		EXPECT_EQ(QST_BUFFER_LOST, tape->head.buffer);
	}
}

TEST(a_filemark_is_followed_by_eod_too_until_the_tape_moves_back)
{
	load_and_write((struct fake_model){});
	qst_cmd_write_marks(tape, QST_FILEMARKS, 1, false);
	EXPECT_EQ(QST_END_OF_DATA, go_forward(0));
	qst_cmd_space(tape, QST_FILEMARKS, -1);
	EXPECT_EQ(QST_FILEMARK, go_forward(0));
	EXPECT_STREQ("write_marks space read", fake_log());
}

TEST(an_immediate_filemark_leaves_the_buffer_unflushed)
{
	load_and_write((struct fake_model){});
	qst_cmd_write_marks(tape, QST_FILEMARKS, 1, true);
	EXPECT_EQ(QST_BUFFER_UNFLUSHED, tape->head.buffer);
	qst_cmd_write_marks(tape, QST_FILEMARKS, 1, false);
	EXPECT_EQ(QST_BUFFER_FLUSHED, tape->head.buffer);
}

TEST(nothing_is_read_or_written_while_the_position_is_lost)
{
	fake_load("dd", (struct fake_model){});
	fake_fail_next(QST_RESET);
	EXPECT_EQ(QST_UNKNOWN, qst_cmd_ask_record(tape));
	EXPECT_EQ(QST_FAULT, qst_cmd_read(tape, buffer, BLOCK_BYTES).event);
	EXPECT_EQ(QST_FAULT, qst_cmd_read_user(tape, buffer, BLOCK_BYTES).event);
	EXPECT_EQ(QST_FAULT, qst_cmd_write(tape, buffer, BLOCK_BYTES).event);
	EXPECT_EQ(QST_FAULT, qst_cmd_write_user(tape, buffer, BLOCK_BYTES).event);
	EXPECT_EQ(QST_FAULT, qst_cmd_write_partial(tape, buffer, 1).event);
	EXPECT_EQ(QST_FAULT, qst_cmd_write_marks(tape, QST_FILEMARKS, 1, false).event);
	EXPECT_STREQ("tell", fake_log());
}

TEST(verify_and_sequential_filemarks_are_followed)
{
	fake_load("dd|d||d", (struct fake_model){});
	EXPECT_EQ(QST_FILEMARK, qst_cmd_verify(tape, 5).event);
	EXPECT_POS("1 0 3 ?", head);
	EXPECT_EQ(QST_OK, qst_cmd_space_sequential(tape, 2));
	EXPECT_POS("? 0 ? ?", head);
}

static const struct qst_position *after_bad_block(struct fake_model model)
{
	fake_load("dxd", model);
	qst_cmd_read(tape, buffer, sizeof(buffer));
	return head;
}

TEST(a_bad_block_counts_if_the_manual_or_read_position_says_it_was_passed)
{
	struct fake_model skips = { .traits = QST_SKIPS_BAD_BLOCKS };

	EXPECT_POS("0 2 2 ?", after_bad_block(skips));
	EXPECT_STREQ("read", fake_log());
	EXPECT_POS("0 2 2 ?", after_bad_block((struct fake_model){}));
	EXPECT_POS("0 1 1 16", after_bad_block((struct fake_model){ .stalls = true }));
	EXPECT_POS("0 ? ? ?", after_bad_block((struct fake_model){ .missing = NO_READ_POSITION }));
}

TEST(read_position_shows_where_a_drive_error_left_a_generic_drive)
{
	for (int nr_passed = 0; nr_passed <= 2; nr_passed++) {
		fake_load("dddd", (struct fake_model){ .traits = QST_GENERIC });
		fake_read_to(1);
		fake_fail_next(QST_DRIVE_ERROR);
		fake.at += nr_passed;
		qst_cmd_read(tape, buffer, BLOCK_BYTES);
		EXPECT_EQ(nr_passed < 2 ? fake.at : QST_UNKNOWN, head->record);
		EXPECT_TRUE(head_is_true());
	}
}

TEST(a_block_that_is_dropped_after_the_early_warning_is_not_counted)
{
	struct qst_result result;

	load_and_write((struct fake_model){ .traits = QST_GENERIC, .first_address = 1 });
	fake_fail_next(QST_EARLY_WARNING);
	result = qst_cmd_write(tape, buffer, BLOCK_BYTES);
	EXPECT_EQ(QST_EARLY_WARNING, result.event);
	EXPECT_EQ(BLOCK_BYTES, result.done);
	EXPECT_STREQ("write tell", fake_log());

	fake.model.drops_writes = true;
	result = qst_cmd_write(tape, buffer, BLOCK_BYTES);
	EXPECT_EQ(QST_END_OF_MEDIUM, result.event);
	EXPECT_EQ(0, result.done);
	EXPECT_STREQ("write tell flush tell", fake_log());
	EXPECT_POS("0 2 2 32", head);
}

/* Send a command that leaves the head alone, so that only command.c's assertion can warn. */
static bool warns_as(struct task_struct *task)
{
	struct qst_medium medium;

	current = task;
	return WARNS(qst_cmd_check(tape, &medium));
}

TEST(only_the_owner_of_the_drive_may_send_a_command)
{
	struct task_struct thread = {}, other = {}, *program;

	fake_load("d", (struct fake_model){});
	program = current;
	tape->__worker.task = &thread;
	EXPECT_FALSE(warns_as(program));
	EXPECT_TRUE(warns_as(&thread));
	EXPECT_TRUE(warns_as(&other));
	EXPECT_TRUE(WARNS(qst_head_invalidate(tape, QST_MOVE_UNCOUNTED)));

	tape->__worker.running = true;
	EXPECT_TRUE(warns_as(program));
	EXPECT_FALSE(warns_as(&thread));
	EXPECT_TRUE(warns_as(&other));
}

TEST_HARNESS_MAIN
