// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The transitions of the medium's state. */
#include <kselftest_harness.h>

#include "st/medium.h"
#include "fake.h"

#define NR_CHANGES	(QST_FIRMWARE_REPLACED + 1)
#define NR_STEPS	5

/* Each base-4 digit of @history is a change. The state must sum up the facts that they give. */
TEST(the_state_follows_every_history)
{
	for (int history = 0; history < 1 << 2 * NR_STEPS; history++) {
		bool ready = false, known = false, removed = false, not_ready = false;

		fake_load("", (struct fake_model){});
		for (int step = 0, rest = history; step < NR_STEPS; step++, rest /= NR_CHANGES) {
			enum qst_medium_change change = rest % NR_CHANGES;

			qst_medium_change(tape, change);
			ready = change == QST_REPORTED_READY;
			if (change == QST_REPORTED_NOT_READY) {
				not_ready = true;
			} else {
				known = ready;
				removed = change == QST_CARTRIDGE_REMOVED;
				not_ready &= !ready;
			}
			ASSERT_EQ(ready, qst_medium_is_ready(tape));
			ASSERT_EQ(known, qst_medium_is_known(tape));
			ASSERT_EQ(removed, qst_medium_is_removed(tape));
			ASSERT_EQ(not_ready, qst_medium_reported_not_ready(tape));
			ASSERT_EQ(ready ? 0 : removed ? -ENOMEDIUM : -EIO, qst_medium_errno(tape));
		}
	}
}

TEST(a_check_that_gets_no_answer_keeps_the_state)
{
	fake_load("", (struct fake_model){});
	qst_medium_after_check(tape, QST_OK);
	qst_medium_after_check(tape, QST_TIMEOUT);
	EXPECT_EQ(QST_MEDIUM_READY, tape->readiness.state);
	EXPECT_TRUE(tape->readiness.failure);
	qst_medium_after_check(tape, QST_NOT_READY);
	EXPECT_EQ(QST_MEDIUM_NOT_READY, tape->readiness.state);
	EXPECT_FALSE(tape->readiness.failure);
}

TEST(an_empty_drive_is_not_write_protected)
{
	fake_load("", (struct fake_model){});
	qst_medium_update(tape, &(struct qst_medium){ .write_protected = true });
	qst_medium_after_check(tape, QST_NOT_READY);
	EXPECT_TRUE(tape->drive.medium.write_protected);
	qst_medium_after_check(tape, QST_NO_MEDIUM);
	EXPECT_FALSE(tape->drive.medium.write_protected);
}

TEST(the_format_must_not_change_while_the_thread_runs)
{
	fake_load("", (struct fake_model){});
	tape->__worker.running = true;
	EXPECT_TRUE(WARNS(qst_medium_set_format(tape, &(struct qst_format){})));
}

TEST_HARNESS_MAIN
