// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The transitions of the program's state, in the sequences that st's behaviour depends on. */
#include <kselftest_harness.h>

#include "st/state.h"
#include "fake.h"

static enum qst_boundary after(enum qst_state_change change)
{
	qst_state_change(tape, change);
	return tape->state.boundary;
}

FIXTURE(state) {};

FIXTURE_SETUP(state)
{
	fake_load("", (struct fake_model){});
}

FIXTURE_TEARDOWN(state)
{
}

TEST_F(state, eod_reads_as_an_empty_file_only_after_a_filemark)
{
	EXPECT_EQ(QST_BOUNDARY_BLANK, after(QST_READ_MET_EOD));
	EXPECT_FALSE(qst_state_at_known_eod(tape));
	EXPECT_EQ(QST_BOUNDARY_FILEMARK, after(QST_CROSSED_FILEMARK));
	EXPECT_EQ(QST_BOUNDARY_EOD, after(QST_READ_MET_EOD));
	EXPECT_TRUE(qst_state_at_known_eod(tape));
	EXPECT_EQ(QST_BOUNDARY_BLANK, after(QST_CLOSE_MET_EOD));
}

TEST_F(state, a_filemark_that_was_crossed_backward_ends_no_file)
{
	after(QST_CROSSED_FILEMARK);
	EXPECT_EQ(QST_BOUNDARY_FILEMARK, after(QST_CLOSE_MET_EOD));
	EXPECT_EQ(QST_BOUNDARY_NONE, after(QST_SPACED_BACKWARD));
}

TEST_F(state, writes_and_enospc_alternate_after_the_early_warning)
{
	EXPECT_EQ(QST_BOUNDARY_NONE, after(QST_WROTE_DATA));
	EXPECT_EQ(QST_BOUNDARY_EARLY_WARNING, after(QST_MET_EARLY_WARNING));
	EXPECT_EQ(QST_BOUNDARY_TRAILER, after(QST_REPORTED_ENOSPC));
	EXPECT_EQ(QST_BOUNDARY_EARLY_WARNING, after(QST_WROTE_DATA));
	EXPECT_EQ(QST_BOUNDARY_EARLY_WARNING, after(QST_READ_MET_EOD));
}

TEST_F(state, a_full_tape_gives_two_empty_reads_and_then_eod)
{
	after(QST_REPORTED_ENOSPC);
	EXPECT_TRUE(qst_state_at_known_eod(tape));
	EXPECT_EQ(QST_BOUNDARY_FULL, after(QST_READ_AT_FULL_TAPE));
	EXPECT_TRUE(qst_state_at_known_eod(tape));
	EXPECT_EQ(QST_BOUNDARY_EOD, after(QST_READ_AT_FULL_TAPE));
	EXPECT_EQ(QST_BOUNDARY_EOD, after(QST_READ_AT_FULL_TAPE));
}

TEST_F(state, some_changes_do_not_depend_on_the_old_boundary)
{
	for (enum qst_boundary old = QST_BOUNDARY_NONE; old < QST_NR_BOUNDARIES; old++) {
		const int expected[][2] = {
			{ QST_STARTED_OVER, QST_BOUNDARY_NONE },
			{ QST_LEFT_BOUNDARY, QST_BOUNDARY_NONE },
			{ QST_REPOSITIONED, QST_BOUNDARY_NONE },
			{ QST_CROSSED_FILEMARK, QST_BOUNDARY_FILEMARK },
			{ QST_REACHED_EOD, QST_BOUNDARY_EOD },
			{ QST_FOUND_BLANK, QST_BOUNDARY_BLANK },
			{ QST_BEGAN_READING, old },
			{ QST_BEGAN_WRITING, old },
			{ QST_ENDED_ACTIVITY, old },
			{ QST_CROSSED_SETMARK, old },
			{ QST_LEFT_SETMARK, old },
		};

		for (int i = 0; i < ARRAY_SIZE(expected); i++) {
			qst_state_restore_boundary(tape, old);
			EXPECT_EQ(expected[i][1], after(expected[i][0]));
		}
	}
}

/* close() writes a filemark if the activity is QST_WRITING, so no other change may touch it. */
TEST_F(state, only_the_named_changes_alter_the_activity_and_the_setmark)
{
	static const enum qst_activity activities[QST_REPORTED_ENOSPC + 1] = {
		[QST_STARTED_OVER] = QST_IDLE,
		[QST_ENDED_ACTIVITY] = QST_IDLE,
		[QST_BEGAN_READING] = QST_READING,
		[QST_BEGAN_WRITING] = QST_WRITING,
		[QST_WROTE_DATA] = QST_WRITING,
	};

	for (enum qst_state_change change = 0; change < ARRAY_SIZE(activities); change++) {
		for (enum qst_activity old = QST_IDLE; old <= QST_WRITING; old++) {
			qst_state_restore_bookmark(tape, &(struct qst_bookmark){ .activity = old });
			after(QST_CROSSED_SETMARK);
			after(change);
			EXPECT_EQ(activities[change] ?: old, tape->state.activity);
			EXPECT_EQ(change == QST_STARTED_OVER || change == QST_REPOSITIONED ||
				  change == QST_LEFT_SETMARK, !tape->state.at_setmark);
		}
	}
}

TEST_F(state, each_loss_of_data_is_reported_anew)
{
	EXPECT_TRUE(WARNS(qst_state_set_loss_reported(tape, true)));
	for (int i = 0; i < 2; i++) {
		qst_head_mark_write_lost(tape);
		EXPECT_FALSE(qst_state_loss_reported(tape));
		qst_state_set_loss_reported(tape, true);
		EXPECT_TRUE(qst_state_loss_reported(tape));
		qst_cmd_wind(tape, QST_REWIND, 0, false);
	}
}

TEST_F(state, a_change_needs_the_lock)
{
	tape->lock.holder = NULL;
	EXPECT_TRUE(WARNS(after(QST_BEGAN_READING)));
}

TEST_HARNESS_MAIN
