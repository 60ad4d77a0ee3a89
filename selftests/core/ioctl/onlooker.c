// SPDX-License-Identifier: GPL-2.0-only
/*
 * The control node beside a program that has the tape. The drive is timed, and
 * its first file has 40 blocks, each of which starts with its number.
 */
#include <sys/wait.h>

#include "drive.h"

#define POLL_US		1000
#define FIRST_BLOCKS	3

TEST(while_another_program_holds_the_tape)
{
	int tape = open_tape(O_RDONLY), control = open_control(), second = open_control();
	unsigned char block[BLOCK_BYTES];
	struct qst_counters counters = {};

	ASSERT_EQ(-1, open_tape(O_RDONLY));
	ASSERT_EQ(EBUSY, errno);
	for (int i = 0; i < FIRST_BLOCKS; i++) {
		EXPECT_TRUE(status_of(control).flags & QST_STATUS_OPEN);
		EXPECT_EQ(i, status_of(second).position.block);
		ASSERT_EQ(sizeof(block), read(tape, block, sizeof(block)));
		ASSERT_EQ(i, block[0]);
	}
	ASSERT_EQ(0, error_of(control, QSTIOC_GET_COUNTERS, &counters));
	EXPECT_LE(FIRST_BLOCKS * BLOCK_BYTES, counters.bytes_read);
	EXPECT_EQ(EBUSY, error_of(control, QSTIOC_TEST_PORT, &(struct qst_port){}));
	ASSERT_EQ(0, close(tape));

	/* Now it asks the drive itself, and must leave the tape where it is. */
	EXPECT_FALSE(status_of(control).flags & QST_STATUS_OPEN);
	ASSERT_EQ(0, error_of(control, QSTIOC_GET_COUNTERS, &counters));
	if (capabilities(control) & QST_CAP_PORT_TEST)
		ASSERT_EQ(0, error_of(control, QSTIOC_TEST_PORT, &(struct qst_port){}));
	tape = open_tape(O_RDONLY);
	for (int i = FIRST_BLOCKS; i < 40; i++) {
		ASSERT_EQ(sizeof(block), read(tape, block, sizeof(block)));
		ASSERT_EQ(i, block[0]);
	}
}

TEST(during_a_rewind)
{
	int tape = open_tape(O_RDONLY), control = open_control(), status;
	struct qst_status seen;
	pid_t winder;

	ASSERT_EQ(0, mt(tape, MTFSF, 1));
	winder = fork();
	if (!winder)
		_exit(mt(tape, MTREW, 1));
	/* A status that waited for the drive would never find it at work. */
	do {
		usleep(POLL_US);
		seen = status_of(control);
		ASSERT_EQ(0, waitpid(winder, &status, WNOHANG));
	} while (!(seen.flags & QST_STATUS_WORKING));
	EXPECT_EQ(1, seen.position.file);
	EXPECT_EQ(0, error_of(control, QSTIOC_GET_COUNTERS, &(struct qst_counters){}));
	EXPECT_TRUE(status_of(control).flags & QST_STATUS_WORKING);

	ASSERT_EQ(winder, waitpid(winder, &status, 0));
	EXPECT_EQ(0, status);
	seen = status_of(control);
	EXPECT_EQ(0, seen.position.record);
	EXPECT_FALSE(seen.flags & QST_STATUS_WORKING);
}

TEST_HARNESS_MAIN
