// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=first group=events */
/* The counters and the progress that the control node gives while a program has the drive. */
#include <fcntl.h>
#include <kselftest_harness.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <linux/mtio.h>

#include <selftests/lib/oracle/rig.h>

#include "events/station.h"

#define SOFT_ERRORS	" --set=soft-errors=4"
#define BLOCKS_A_RETRY	4
#define NR_BLOCKS	40
#define NR_JOB_BLOCKS	1200
/* A drive counts a rewrite only when the block has left its buffer. */
#define BUFFER_BLOCKS	128
#define FRESH		(QST_COUNTERS_DATED | QST_COUNTERS_CURRENT)

FIXTURE(job) {
	struct station drive;
};

FIXTURE_SETUP(job)
{
}

FIXTURE_TEARDOWN(job)
{
	EXPECT_TRUE(station_stop(&self->drive));
}

static struct qst_counters counters_of(const struct station *drive)
{
	struct qst_counters counters = {};

	ioctl(drive->control, QSTIOC_GET_COUNTERS, &counters);
	return counters;
}

static bool ends_well(pid_t pid)
{
	int status;

	return waitpid(pid, &status, 0) == pid && !status;
}

TEST_F_TIMEOUT(job, between_transfers, TIMEOUT_S)
{
	struct qst_counters counters;
	int tape;
	pid_t pid;

	station_start(&self->drive, 1, "--drive=tdc3660 --timed" SOFT_ERRORS);
	tape = station_open(&self->drive, O_RDWR);
	pid = fork();
	if (!pid)
		_exit(write_blocks(tape, 0, NR_JOB_BLOCKS) != NR_JOB_BLOCKS);
	while (station_status(&self->drive).total_written_bytes < NR_JOB_BLOCKS * BLOCK_BYTES / 3)
		usleep(100000);
	counters = counters_of(&self->drive);
	EXPECT_EQ(FRESH, counters.flags);
	EXPECT_GT(NR_JOB_BLOCKS * BLOCK_BYTES, counters.sampled_bytes_written);
	EXPECT_LE(counters.sampled_bytes_written / BLOCK_BYTES - BUFFER_BLOCKS,
		  counters.rewrites * BLOCKS_A_RETRY);
	EXPECT_TRUE(ends_well(pid));

	ASSERT_EQ(0, tape_op(tape, MTREW, 1));
	pid = fork();
	for (int i = 0; !pid; i++)
		if (read_block(tape) != i)
			_exit(i != NR_JOB_BLOCKS);
	while (station_status(&self->drive).total_read_bytes < NR_JOB_BLOCKS * BLOCK_BYTES / 3)
		usleep(100000);
	counters = counters_of(&self->drive);
	EXPECT_EQ(FRESH, counters.flags);
	EXPECT_LE(counters.sampled_bytes_read / BLOCK_BYTES / BLOCKS_A_RETRY, counters.rereads);
	EXPECT_TRUE(ends_well(pid));
	EXPECT_EQ(0, close(tape));
}

TEST_F_TIMEOUT(job, while_the_ring_fills, TIMEOUT_S)
{
	struct qst_counters counters;
	struct qst_status status;
	long nr_commands;
	int tape;

	station_start(&self->drive, 1, "--drive=ssc" SOFT_ERRORS);
	tape = station_open(&self->drive, O_WRONLY);
	ASSERT_EQ(0, ioctl(tape, QSTIOC_SET_SETTING, &(struct qst_change){ "capacity", 1 << 20 }));
	ASSERT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	sleep(2);
	ASSERT_EQ(2 * NR_BLOCKS, write_blocks(tape, NR_BLOCKS, 2 * NR_BLOCKS));
	counters = counters_of(&self->drive);
	EXPECT_EQ(FRESH, counters.flags);
	EXPECT_EQ(NR_BLOCKS * BLOCK_BYTES, counters.sampled_bytes_written);
	EXPECT_EQ(NR_BLOCKS / BLOCKS_A_RETRY, counters.rewrites);
	EXPECT_LT(0, counters.remaining_bytes);

	status = station_status(&self->drive);
	EXPECT_EQ(NR_BLOCKS * BLOCK_BYTES, status.ring_fill_bytes);
	EXPECT_EQ(NR_BLOCKS * BLOCK_BYTES, status.total_written_bytes);
	EXPECT_EQ((1 << 20) - 2 * NR_BLOCKS * BLOCK_BYTES, status.room_bytes);
	EXPECT_EQ(station_get(&self->drive, "ring_bytes"), status.ring_size_bytes);

	/* A second call so soon is answered from memory, and then nothing more is asked. */
	nr_commands = station_get(&self->drive, "stats/other_cnt");
	EXPECT_EQ(QST_COUNTERS_DATED, counters_of(&self->drive).flags);
	ASSERT_EQ(0, tape_op(tape, MTNOP, 1));
	EXPECT_EQ(nr_commands, station_get(&self->drive, "stats/other_cnt"));
	EXPECT_EQ(0, close(tape));
}

TEST_F_TIMEOUT(job, refusal_reaches_no_program, TIMEOUT_S)
{
	long nr_commands;
	int tape;

	station_start(&self->drive, 1, "--drive=ssc --set=commands=mandatory");
	tape = station_open(&self->drive, O_WRONLY);
	ASSERT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	EXPECT_EQ(-1, counters_of(&self->drive).rewrites);
	nr_commands = station_get(&self->drive, "stats/other_cnt");
	sleep(1);
	EXPECT_EQ(-1, counters_of(&self->drive).rewrites);
	EXPECT_EQ(nr_commands, station_get(&self->drive, "stats/other_cnt"));
	EXPECT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	EXPECT_EQ(0, close(tape));
	EXPECT_EQ(0, station_status(&self->drive).nr_errors);
}

TEST_F_TIMEOUT(job, deferred_error_reaches_the_writer, TIMEOUT_S)
{
	int tape;

	station_start(&self->drive, 1, "--drive=ssc --timed --fault=write-error=1");
	tape = station_open(&self->drive, O_WRONLY);
	ASSERT_EQ(2, write_blocks(tape, 0, 2));
	sleep(POLLS_S);
	EXPECT_EQ(0, counters_of(&self->drive).flags);
	EXPECT_TRUE(station_status(&self->drive).flags & QST_STATUS_WRITE_FAILED);
	EXPECT_EQ(0, write_blocks(tape, 0, 1));
	EXPECT_EQ(-1, close(tape));
}

/* READ STATUS is illegal during a transfer. */
TEST_F_TIMEOUT(job, last_counts_of_qic02, TIMEOUT_S)
{
	struct qst_counters counters;
	int tape;

	station_start(&self->drive, 1, "--drive=qic02" SOFT_ERRORS);
	tape = station_open(&self->drive, O_WRONLY);
	ASSERT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	ASSERT_EQ(0, tape_op(tape, MTWEOF, 1));
	ASSERT_EQ(NR_BLOCKS, write_blocks(tape, 0, NR_BLOCKS));
	sleep(POLLS_S);
	counters = counters_of(&self->drive);
	EXPECT_EQ(QST_COUNTERS_DATED, counters.flags);
	EXPECT_LE(POLLS_S * 1000, counters.age_ms);
	EXPECT_EQ(2 * NR_BLOCKS * BLOCK_BYTES, counters.bytes_written);
	EXPECT_EQ(NR_BLOCKS * BLOCK_BYTES, counters.sampled_bytes_written);
	/* The drive counts two blocks for each rewrite. */
	EXPECT_EQ(2 * NR_BLOCKS / BLOCKS_A_RETRY, counters.rewrites);

	EXPECT_EQ(0, close(tape));
	counters = counters_of(&self->drive);
	EXPECT_EQ(FRESH, counters.flags);
	EXPECT_EQ(2 * NR_BLOCKS * BLOCK_BYTES, counters.sampled_bytes_written);
}

int main(int argc, char **argv)
{
	rig_prepare();
	return test_harness_run(argc, argv);
}
