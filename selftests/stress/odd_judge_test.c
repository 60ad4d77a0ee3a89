// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=odd_drives */
/* Made-up histories: the judge must pass the good ones, and find what is wrong with the others. */
#include <errno.h>
#include <kselftest_harness.h>
#include <sys/mtio.h>

#include "odd/judge.h"

#define BLOCK		512
#define SLICE(n)	(PATTERN_FIRST + (n) * BLOCK)
#define NEW		SLICE(4)

static struct job job;
static struct judge judge;
static struct tape truth[JOB_NR_TAPES];
static const struct verdict perfect;

/* Blocks 0 to 2, a filemark, block 3 and a filemark. */
FIXTURE(history) {
};

FIXTURE_SETUP(history)
{
	tape_add_data(job.tapes, SLICE(0), 3 * BLOCK, BLOCK);
	tape_add_mark(job.tapes);
	tape_add_data(job.tapes, SLICE(3), BLOCK, BLOCK);
	tape_add_mark(job.tapes);
	tape_copy(truth, job.tapes);
	judge_begin(&judge, &job);
}

FIXTURE_TEARDOWN(history)
{
}

#define CALL(...)	judge_call(&judge, &(struct job_call){ __VA_ARGS__ })

static void reads(enum action action, long ret, uint32_t offset)
{
	CALL(action, .count = BLOCK, .ret = ret, .offset = offset, .data = pattern_at(offset));
}

static void appends(enum action action, long second_ret, long close_ret)
{
	CALL(DO_MT, MTEOM, 1);
	CALL(action, .count = BLOCK, .ret = BLOCK, .offset = NEW);
	CALL(action, .count = BLOCK, .ret = second_ret, .offset = NEW + BLOCK);
	CALL(DO_CLOSE, .ret = close_ret);
}

static void tape_gets(uint32_t nr_blocks)
{
	tape_add_data(truth, NEW, nr_blocks * BLOCK, BLOCK);
	tape_add_mark(truth);
}

static const char *finding(void)
{
	struct verdict verdict = judge_end(&judge, truth);

	return verdict_is_worse(&verdict, &perfect) ?: "nothing";
}

#define FINDS(words)	ASSERT_STREQ(words, finding())

TEST_F(history, a_good_job)
{
	reads(DO_READ, BLOCK, SLICE(0));
	CALL(DO_STATUS, .file = 0, .block = 1);
	CALL(DO_MT, MTFSR, 9, -EIO);
	CALL(DO_STATUS, .file = 1, .block = -1);
	reads(DO_READ_FILE, BLOCK, SLICE(3));
	reads(DO_READ_FILE, 0, 0);
	appends(DO_WRITE, BLOCK, 0);
	tape_gets(2);
	FINDS("nothing");
}

TEST_F(history, a_skipped_block)
{
	reads(DO_READ, BLOCK, SLICE(1));
	FINDS("data or an end was invented");
}

TEST_F(history, part_of_a_block)
{
	reads(DO_READ, BLOCK - 4, SLICE(0));
	FINDS("data or an end was invented");
}

TEST_F(history, a_false_end)
{
	reads(DO_READ_FILE, 0, 0);
	FINDS("data or an end was invented");
}

TEST_F(history, data_of_the_last_cartridge)
{
	CALL(DO_CHANGE, .count = 1);
	reads(DO_READ, BLOCK, SLICE(0));
	FINDS("data or an end was invented");
}

TEST_F(history, impossible_spacing)
{
	CALL(DO_MT, MTFSF, 3);
	FINDS("data or an end was invented");
}

TEST_F(history, a_wrong_block_number)
{
	CALL(DO_STATUS, .file = -1, .block = 1);
	FINDS("MTIOCGET gave a wrong position");
}

TEST_F(history, an_error_in_front_of_the_bad_block)
{
	judge.tapes[0].objects[1].bad = true;
	reads(DO_READ_TO_ERROR, -EIO, 0);
	FINDS("read() failed");
}

TEST_F(history, a_rescue_that_skips_too_much)
{
	judge.tapes[0].objects[0].bad = true;
	reads(DO_RESCUE, -EIO, 0);
	reads(DO_RESCUE, BLOCK, SLICE(2));
	FINDS("the rescue missed good blocks");
	ASSERT_EQ(BLOCK, judge.verdict.missed_bytes);
}

TEST_F(history, an_acknowledged_block_is_missing)
{
	appends(DO_WRITE, BLOCK, 0);
	tape_gets(1);
	FINDS("data was lost in silence");
	ASSERT_EQ(BLOCK, judge.verdict.lost_bytes);
}

TEST_F(history, the_filemark_is_missing)
{
	appends(DO_WRITE, BLOCK, 0);
	tape_add_data(truth, NEW, 2 * BLOCK, BLOCK);
	FINDS("data was lost in silence");
}

TEST_F(history, a_reported_loss_is_only_a_failure)
{
	appends(DO_WRITE, BLOCK, -EIO);
	FINDS("close() failed");
}

TEST_F(history, no_error_excuses_erasing_old_data)
{
	appends(DO_WRITE, -EIO, -EIO);
	truth->nr = 4;
	tape_gets(1);
	FINDS("data was lost in silence");
}

TEST_F(history, enospc_excuses_no_loss)
{
	appends(DO_FILL, -ENOSPC, 0);
	tape_gets(0);
	FINDS("data was lost in silence");
}

TEST_F(history, enospc_far_from_the_end)
{
	judge.tapes[0].capacity_bytes = 20 * BLOCK;
	appends(DO_FILL, -ENOSPC, 0);
	tape_gets(1);
	FINDS("write() reported the end of the tape too soon");
}

TEST_F(history, a_refused_block_is_on_the_tape)
{
	appends(DO_FILL, -ENOSPC, 0);
	tape_gets(2);
	FINDS("the tape is not what was written");
}

TEST_F(history, a_block_is_written_twice)
{
	appends(DO_WRITE, BLOCK, 0);
	tape_add_data(truth, NEW, BLOCK, BLOCK);
	tape_gets(2);
	FINDS("data or an end was invented");
}

TEST(only_what_is_worse_than_the_reference_fails)
{
	struct verdict undone = { "read() failed" }, lossy = { "lost", .lost_bytes = 1 };

	ASSERT_EQ(NULL, verdict_is_worse(&undone, &lossy));
	ASSERT_EQ(NULL, verdict_is_worse(&lossy, &lossy));
	ASSERT_NE(NULL, verdict_is_worse(&lossy, &undone));
}

TEST_HARNESS_MAIN
