// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=icount kernels=last group=stream */
/* How far the driver reads ahead, and that the program cannot tell. */
#include <errno.h>
#include <scsi/sg.h>
#include <sys/ioctl.h>
#include <kselftest_harness.h>

#include "stream/drive.h"

#define RECORD		(10 * KIB)
#define RING		(256 * KIB)
#define NR_RECORDS	100
#define GROWTH		4

FIXTURE(ahead) {
	struct deck deck;
};

FIXTURE_VARIANT(ahead) {
	const char *model;
	long block_bytes;
};

FIXTURE_VARIANT_ADD(ahead, variable) { "ssc", RECORD };
FIXTURE_VARIANT_ADD(ahead, fixed) { "tdc3660", 512 };
FIXTURE_VARIANT_ADD(ahead, qic02) { "qic02", 512 };

FIXTURE_SETUP(ahead)
{
	deck_init(&self->deck, variant->model, RECORD, variant->block_bytes);
}

FIXTURE_TEARDOWN(ahead)
{
	EXPECT_EQ(0, deck_stop(&self->deck));
}

static struct deck *play(struct deck *deck, long nr_records, long bad)
{
	deck_record(deck, nr_records, bad);
	deck_start(deck, NULL);
	deck_set(deck, "ring_bytes", RING);
	return deck;
}

static long fetched(const struct deck *deck)
{
	deck_settle(deck);
	return deck_get(deck, "stats/read_byte_cnt");
}

TEST_F_TIMEOUT(ahead, grows_to_the_ring_and_refills_in_long_runs, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, NR_RECORDS, -1);
	long deepest = 0;

	EXPECT_EQ(0, fetched(deck));
	for (long n = 1; n <= NR_RECORDS; n++) {
		long lead;

		ASSERT_EQ(n, deck_read(deck, n - 1, n));
		lead = fetched(deck) - n * RECORD;
		/* The last transfer may cross the window's edge. */
		ASSERT_LE(lead, (GROWTH + 1) * (n - 1) * RECORD);
		ASSERT_EQ(lead, deck_get(deck, "stats/ring_fill_bytes"));
		ASSERT_LE(deck_get(deck, "stats/ring_memory_bytes"), RING);
		deepest = lead > deepest ? lead : deepest;
	}
	EXPECT_GT(deepest, RING / 2);
	EXPECT_LT(deck_get(deck, "stats/ring_run_cnt"), NR_RECORDS / 8);
}

TEST_F_TIMEOUT(ahead, stops_at_a_filemark_and_is_freed, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, 6, -1);

	ASSERT_EQ(3, deck_read(deck, 0, 3));
	for (long n = 4; n <= 6; n++) {
		ASSERT_EQ(n, deck_read(deck, n - 1, n));
		ASSERT_LE(fetched(deck), 6 * RECORD);
	}
	EXPECT_EQ(0, read(deck->fd, deck->record, RECORD));
	EXPECT_EQ(6 * RECORD, fetched(deck));
	EXPECT_GT(deck_get(deck, "stats/ring_memory_bytes"), 0);
	sleep(QUIET_S);
	EXPECT_EQ(0, deck_get(deck, "stats/ring_memory_bytes"));
	EXPECT_EQ(12, deck_read(deck, 6, 12));
}

TEST_F_TIMEOUT(ahead, keeps_an_error_for_its_record, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, 20, 5);
	long rest = RECORD - deck->block_bytes;

	ASSERT_EQ(2, deck_read(deck, 0, 2));
	EXPECT_EQ(5 * RECORD, fetched(deck));
	ASSERT_EQ(5, deck_read(deck, 2, 5));
	EXPECT_EQ(5 * RECORD, fetched(deck));
	ASSERT_EQ(-1, read(deck->fd, deck->record, RECORD));
	EXPECT_EQ(EIO, errno);
	ASSERT_EQ(rest, read(deck->fd, deck->record, rest));
	EXPECT_EQ(20, deck_read(deck, 6, 20));
}

TEST_F_TIMEOUT(ahead, shows_the_programs_position, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, 40, -1);
	long blocks = RECORD / deck->block_bytes;
	struct mtpos start, pos;
	struct mtget status;

	ASSERT_EQ(0, ioctl(deck->fd, MTIOCPOS, &start));
	ASSERT_EQ(3, deck_read(deck, 0, 3));
	ASSERT_GT(fetched(deck), 4 * RECORD);
	ASSERT_EQ(0, ioctl(deck->fd, MTIOCGET, &status));
	EXPECT_EQ(3 * blocks, status.mt_blkno);
	ASSERT_EQ(0, deck_op(deck, MTFSR, blocks));
	ASSERT_EQ(0, ioctl(deck->fd, MTIOCPOS, &pos));
	EXPECT_EQ(start.mt_blkno + 4 * blocks, pos.mt_blkno);
	ASSERT_EQ(9, deck_read(deck, 4, 9));
	ASSERT_EQ(0, deck_op(deck, MTBSR, 2 * blocks));
	EXPECT_EQ(12, deck_read(deck, 7, 12));
}

TEST_F_TIMEOUT(ahead, can_be_switched_off, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, 20, -1);

	ASSERT_EQ(0, deck_op(deck, MTSETDRVBUFFER, MT_ST_CLEARBOOLEANS | MT_ST_READ_AHEAD));
	ASSERT_EQ(5, deck_read(deck, 0, 5));
	EXPECT_EQ(5 * RECORD, fetched(deck));

	ASSERT_EQ(0, deck_op(deck, MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_READ_AHEAD));
	deck_set(deck, "ring_bytes", 0);
	ASSERT_EQ(10, deck_read(deck, 5, 10));
	EXPECT_EQ(10 * RECORD, fetched(deck));

	deck_set(deck, "ring_bytes", RING);
	ASSERT_EQ(11, deck_read(deck, 10, 11));
	EXPECT_GT(fetched(deck), 11 * RECORD);
}

#include "stream/fixture.h"

TEST_F_TIMEOUT(ssc, read_position_sees_the_programs, TIMEOUT_S)
{
	struct deck *deck = play(&self->deck, 40, -1);
	unsigned char read_position[10] = { 0x34 }, reply[20];
	struct sg_io_hdr io = {
		.interface_id = 'S', .dxfer_direction = SG_DXFER_FROM_DEV,
		.cmdp = read_position, .cmd_len = sizeof(read_position),
		.dxferp = reply, .dxfer_len = sizeof(reply), .timeout = TIMEOUT_S * 1000,
	};

	ASSERT_EQ(3, deck_read(deck, 0, 3));
	ASSERT_GT(fetched(deck), 4 * RECORD);
	ASSERT_EQ(0, ioctl(deck->fd, SG_IO, &io));
	ASSERT_EQ(0, io.status);
	/* SCSI-2 10.2.6: bytes 4 to 7 are the next block's address. */
	EXPECT_EQ(0, memcmp(reply + 4, "\0\0\0\3", 4));
	EXPECT_EQ(10, deck_read(deck, 3, 10));
}

/* As cat does, and whoever does not know the length of the blocks. */
TEST_F_TIMEOUT(ssc, a_large_buffer_wastes_no_ring, TIMEOUT_S)
{
	struct deck *deck = &self->deck;
	static char buffer[MIB];

	deck_record(deck, 400, -1);
	deck_start(deck, NULL);
	EXPECT_EQ(8 * MIB, deck_get(deck, "ring_bytes"));
	deck_set(deck, "ring_bytes", 2 * MIB);
	for (long len = 16 * KIB; len <= MIB; len *= 64) {
		ASSERT_EQ(0, deck_op(deck, MTREW, 1));
		for (long n = 0, deepest = 0; deepest < 50 * RECORD; n++) {
			ASSERT_EQ(RECORD, read(deck->fd, buffer, len));
			ASSERT_EQ(n * RECORD, *(long *)buffer);
			deck_settle(deck);
			deepest = deck_get(deck, "stats/ring_fill_bytes");
		}
		EXPECT_LE(deck_get(deck, "stats/ring_memory_bytes"), 2 * MIB);
	}
}

TEST_HARNESS_MAIN
