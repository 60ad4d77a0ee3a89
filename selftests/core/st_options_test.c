// SPDX-License-Identifier: GPL-2.0-only
/* test: group=st */
/* Every option and default of MTSETDRVBUFFER, and the four modes. */
#include "st/fixture.h"

#define SET		MT_ST_SETBOOLEANS
#define CLEAR		MT_ST_CLEARBOOLEANS
#define NO_BLKSIZE	(MT_ST_DEF_BLKSIZE | ~MT_ST_OPTIONS)

static long options(const char *suffix)
{
	return strtol(sysfs(deck, suffix, "options"), NULL, 16);
}

static int block_size(void)
{
	return mt_status(deck).mt_dsreg & MT_ST_BLKSIZE_MASK;
}

static int density(void)
{
	return (mt_status(deck).mt_dsreg & MT_ST_DENSITY_MASK) >> MT_ST_DENSITY_SHIFT;
}

/* Ask the drive itself for a byte of its mode data. */
static int mode_byte(int page, int offset)
{
	unsigned char data[64] = {};

	return scsi(deck, CDB(0x1a, 0, page, 0, sizeof(data)), data,
		    sizeof(data)) ? -1 : data[offset];
}

static int buffering(void)
{
	return mode_byte(0, 2) >> 4 & 7;
}

static bool compresses(void)
{
	return mode_byte(0x0f, 14) >> 7;
}

static int new_cartridge(void)
{
	return deck_close(deck) ?: deck_change(deck, "new.tap") ?:
	       deck_reopen(deck, "n", "", O_RDWR);
}

TEST_F(tape, options_are_set_cleared_and_shown)
{
	EXPECT_EQ(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD | MT_ST_CAN_BSR,
		  options(""));
	ASSERT_EQ(0, mt_set(deck, MT_ST_BOOLEANS));
	for (int option = 1; option <= MT_ST_NOWAIT_EOF; option <<= 1) {
		ASSERT_EQ(0, mt_set(deck, SET | option));
		EXPECT_EQ(option == MT_ST_AUTO_LOCK && !deck->qst ? 0 : option, options(""));
		ASSERT_EQ(0, mt_set(deck, CLEAR | option));
		EXPECT_EQ(0, options(""));
	}
	EXPECT_EQ(0, mt_set(deck, MT_ST_WRITE_THRESHOLD | 32));
	EXPECT_EQ(-EIO, mt_set(deck, MT_ST_OPTIONS));

	ASSERT_EQ(0, seteuid(NOBODY));
	EXPECT_EQ(-EPERM, mt_set(deck, SET | MT_ST_SYSV));
	EXPECT_EQ(-EPERM, mt_set(deck, 0));
	EXPECT_EQ(0, mt(deck, MTSETBLK, BLOCK_BYTES));
}

TEST_F(tape, read_ahead)
{
	ASSERT_EQ(0, mt(deck, MTSETBLK, BLOCK_BYTES));
	ASSERT_EQ(0, mt_set(deck, CLEAR | MT_ST_READ_AHEAD));
	for (int i = 0; i < 5; i++)
		ASSERT_EQ(i, next_block(deck));
	EXPECT_EQ(-EINVAL, get(deck, 100));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_READ_AHEAD));
	EXPECT_EQ(5 * BLOCK_BYTES, statistic(deck, "read_byte_cnt"));

	EXPECT_EQ(100, get(deck, 100));
	EXPECT_EQ(BLOCK_BYTES - 100, get(deck, BLOCK_BYTES - 100));
	EXPECT_EQ(6, next_block(deck));
	EXPECT_TRUE(!deck->qst || reads_ahead(deck));
	EXPECT_LT(7 * BLOCK_BYTES, statistic(deck, "read_byte_cnt"));
}

/* How many of ten blocks has the drive been given when write() has returned? */
static int nr_written_through(void)
{
	long before = statistic(deck, "write_byte_cnt");

	for (int i = 0; i < 10; i++)
		if (put(deck, BLOCK_BYTES) != BLOCK_BYTES)
			return -1;
	return (statistic(deck, "write_byte_cnt") - before) / BLOCK_BYTES;
}

/* qst's thread may empty the ring at once, so only its count of runs shows that it was used. */
static bool writes_behind(void)
{
	long nr_runs;

	if (!deck->qst)
		return nr_written_through() != 10;
	nr_runs = statistic(deck, "ring_run_cnt");
	return nr_written_through() >= 0 && !mt(deck, MTNOP, 1) &&
	       statistic(deck, "ring_run_cnt") > nr_runs;
}

/* st, with direct I/O, holds nothing back even where it may. */
TEST_F(tape, buffer_writes_and_async_writes)
{
	/* These writes show qst the unit of the capacity log. */
	for (int i = 0; i < 64; i++)
		ASSERT_EQ(BLOCK_BYTES, put(deck, BLOCK_BYTES));
	ASSERT_EQ(0, mt(deck, MTWEOF, 1));
	ASSERT_EQ(0, mt_set(deck, MT_ST_BOOLEANS | MT_ST_BUFFER_WRITES));
	EXPECT_EQ(10, nr_written_through());
	ASSERT_EQ(0, mt(deck, MTSETBLK, BLOCK_BYTES));
	EXPECT_EQ(deck->qst, writes_behind());

	ASSERT_EQ(0, mt_set(deck, MT_ST_BOOLEANS | MT_ST_ASYNC_WRITES));
	EXPECT_EQ(10, nr_written_through());
	ASSERT_EQ(0, mt(deck, MTSETBLK, 0));
	EXPECT_EQ(deck->qst, writes_behind());
}

TEST_F(tape, debugging)
{
	ASSERT_EQ(0, system("dmesg -C"));
	ASSERT_EQ(0, mt(deck, MTREW, 1));
	EXPECT_NE(0, system("dmesg | grep -q wind"));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_DEBUGGING));
	ASSERT_EQ(0, mt(deck, MTREW, 1));
	ASSERT_EQ(0, mt_set(deck, CLEAR | MT_ST_DEBUGGING));
	EXPECT_EQ(0, system("dmesg | grep -q wind"));
}

TEST_F(tape, two_filemarks)
{
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_TWO_FM));
	ASSERT_EQ(10, put(deck, 10));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_STREQ("10 | |", shape("tape.tap"));
	ASSERT_EQ(20, put(deck, 20));
	ASSERT_EQ(0, deck_close(deck));
	EXPECT_STREQ("10 | 20 | |", shape("tape.tap"));
}

TEST_F(tape, fast_mteom)
{
	ASSERT_EQ(0, mt(deck, MTEOM, 1));
	EXPECT_EQ(NR_FILES, mt_status(deck).mt_fileno);
	EXPECT_FALSE(was_sent("11 03"));

	ASSERT_EQ(0, mt(deck, MTREW, 1));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_FAST_MTEOM));
	ASSERT_EQ(0, mt(deck, MTEOM, 1));
	EXPECT_TRUE(was_sent("11 03"));
	EXPECT_EQ(-1, mt_status(deck).mt_fileno);
	EXPECT_EQ(NR_FILES * (FILE_BLOCKS + 1), mt_tell(deck));
}

TEST_F(tape, auto_lock)
{
	ASSERT_EQ(0, next_block(deck));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_AUTO_LOCK));
	ASSERT_EQ(1, next_block(deck));
	EXPECT_EQ(-EIO, mt(deck, MTUNLOAD, 1));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_EQ(0, mt(deck, MTUNLOAD, 1));
}

TEST_F(tape, no_block_limits)
{
	EXPECT_EQ(-EINVAL, mt(deck, MTSETBLK, (2 << 20) + 1));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_NO_BLKLIMS));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_FALSE(was_sent("05"));
	EXPECT_EQ(-EIO, mt(deck, MTSETBLK, (2 << 20) + 1));
}

TEST_F(tape, scsi2_logical)
{
	ASSERT_EQ(0, mt(deck, MTSEEK, 5));
	EXPECT_EQ(5, mt_tell(deck));
	EXPECT_TRUE(was_sent("2b 04") && was_sent("34 01"));
	EXPECT_FALSE(was_sent("2b 00") || was_sent("34 00"));

	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_SCSI2LOGICAL));
	ASSERT_EQ(0, mt(deck, MTSEEK, 7));
	EXPECT_EQ(7, mt_tell(deck));
	EXPECT_TRUE(was_sent("2b 00") && was_sent("34 00"));
}

TEST_F(tape, sysv)
{
	ASSERT_EQ(0, next_block(deck));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	ASSERT_EQ(1, next_block(deck));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_SYSV));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_EQ(FILE_BLOCKS + 1, next_block(deck));
}

TEST_F(tape, commands_that_do_not_wait)
{
	static const struct {
		int option;
		int op;
		const char *bytes;
	} commands[] = {
		{ MT_ST_NOWAIT, MTREW, "01 01" },
		{ MT_ST_NOWAIT, MTSEEK, "2b 05" },
		{ MT_ST_NOWAIT, MTRETEN, "1b 01 00 00 03" },
		{ MT_ST_NOWAIT, MTLOAD, "1b 01 00 00 01" },
		{ MT_ST_NOWAIT, MTERASE, "19 03" },
		{ MT_ST_NOWAIT_EOF, MTWEOF, "10 01" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		ASSERT_EQ(0, mt(deck, commands[i].op, 1));
		EXPECT_FALSE(was_sent(commands[i].bytes));
		ASSERT_EQ(0, mt_set(deck, SET | commands[i].option));
		ASSERT_EQ(0, mt(deck, commands[i].op, 1));
		EXPECT_TRUE(was_sent(commands[i].bytes));
		ASSERT_EQ(0, mt_set(deck, CLEAR | commands[i].option));
	}
}

TEST_F(tape, sili)
{
	EXPECT_EQ(BLOCK_BYTES, get(deck, 4096));
	EXPECT_FALSE(was_sent("08 02"));
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_SILI));
	EXPECT_EQ(BLOCK_BYTES, get(deck, 4096));
	EXPECT_TRUE(was_sent("08 02"));
}

/* With the usual timeouts, of 15 minutes and more, the harness would give up first. */
TEST_F(tape, timeout)
{
	ASSERT_EQ(0, deck_change(deck, "--fault hang"));
	ASSERT_EQ(0, mt_set(deck, MT_ST_SET_TIMEOUT | 1));
	EXPECT_EQ(-EIO, next_block(deck));
}

TEST_F(tape, long_timeout)
{
	ASSERT_EQ(0, deck_change(deck, "--fault hang"));
	ASSERT_EQ(0, mt_set(deck, MT_ST_SET_LONG_TIMEOUT | 1));
	EXPECT_EQ(-EIO, mt(deck, MTFSF, 1));
}

TEST_F(tape, defaults_hold_for_each_new_cartridge)
{
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_BLKSIZE | 1024));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DENSITY | 0x24));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DRVBUFFER | 0));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_COMPRESSION | 1));
	EXPECT_EQ(1024, block_size());
	EXPECT_EQ(0x24, density());
	EXPECT_EQ(0, buffering());
	EXPECT_TRUE(compresses());
	EXPECT_STREQ("1024", sysfs(deck, "", "default_blksize"));
	EXPECT_STREQ("0x24", sysfs(deck, "", "default_density"));
	EXPECT_STREQ("1", sysfs(deck, "", "default_compression"));

	ASSERT_EQ(0, mt(deck, MTSETBLK, 2048));
	ASSERT_EQ(0, mt(deck, MTSETDENSITY, 3));
	ASSERT_EQ(0, mt_set(deck, 1));
	ASSERT_EQ(0, mt(deck, MTCOMPRESSION, 0));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	ASSERT_EQ(2048, put(deck, 2048));
	EXPECT_EQ(2048, block_size());
	EXPECT_EQ(3, density());
	EXPECT_EQ(1, buffering());
	EXPECT_FALSE(compresses());

	ASSERT_EQ(0, new_cartridge());
	EXPECT_EQ(1024, block_size());
	EXPECT_EQ(0x24, density());
	EXPECT_EQ(0, buffering());
	ASSERT_EQ(1024, put(deck, 1024));
	EXPECT_TRUE(compresses());
}

TEST_F(tape, defaults_are_cleared)
{
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_BLKSIZE | 1024));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DENSITY | 0x24));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DRVBUFFER | 0));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_COMPRESSION | 0x4201));
	EXPECT_EQ(0x42, mode_byte(0x0f, 19));
	ASSERT_EQ(0, mt_set(deck, NO_BLKSIZE));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DENSITY | MT_ST_CLEAR_DEFAULT));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DRVBUFFER | MT_ST_CLEAR_DEFAULT));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_COMPRESSION | MT_ST_CLEAR_DEFAULT));
	EXPECT_STREQ("-1", sysfs(deck, "", "default_blksize"));
	EXPECT_STREQ("-1", sysfs(deck, "", "default_density"));
	EXPECT_STREQ("-1", sysfs(deck, "", "default_compression"));

	ASSERT_EQ(0, mt(deck, MTSETBLK, 2048));
	ASSERT_EQ(0, mt(deck, MTSETDENSITY, 3));
	ASSERT_EQ(0, mt_set(deck, 1));
	ASSERT_EQ(0, mt(deck, MTCOMPRESSION, 0));
	ASSERT_EQ(0, new_cartridge());
	ASSERT_EQ(2048, put(deck, 2048));
	EXPECT_EQ(2048, block_size());
	EXPECT_EQ(3, density());
	EXPECT_EQ(1, buffering());
	EXPECT_FALSE(compresses());
}

TEST_F(tape, defaults_only_for_writes)
{
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_DEF_WRITES));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_BLKSIZE | 1024));
	ASSERT_EQ(0, mt(deck, MTSETBLK, 0));
	ASSERT_EQ(0, new_cartridge());
	EXPECT_EQ(0, block_size());
	/* Here st says that it has written the bytes, and has not. */
	if (deck->qst)
		EXPECT_EQ(-EINVAL, put(deck, 100));
	ASSERT_EQ(2048, put(deck, 2048));
	ASSERT_EQ(0, deck_close(deck));
	EXPECT_STREQ("1024 1024 |", shape("new.tap"));
}

TEST_F(tape, four_modes)
{
	static const char *const suffixes[] = { "", "l", "m", "a" };

	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_DENSITY | 0x24));
	ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_BLKSIZE | 512));
	for (int mode = 1; mode < 4; mode++) {
		ASSERT_EQ(0, deck_reopen(deck, "n", suffixes[mode], O_RDWR));
		EXPECT_STREQ("0", sysfs(deck, suffixes[mode], "defined"));
		EXPECT_EQ(-ENXIO, next_block(deck));
		EXPECT_EQ(-ENXIO, mt(deck, MTREW, 1));
		EXPECT_EQ(-ENXIO, mt_tell(deck));
		EXPECT_EQ(-ENXIO, scsi(deck, CDB(0), NULL, 0));
		ASSERT_EQ(0, mt_set(deck, MT_ST_DEF_BLKSIZE | 512 << mode));
		EXPECT_STREQ("1", sysfs(deck, suffixes[mode], "defined"));
		EXPECT_STREQ("0x24", sysfs(deck, suffixes[mode], "default_density"));
	}
	ASSERT_EQ(0, mt_set(deck, SET | MT_ST_SYSV | MT_ST_SILI));
	EXPECT_EQ(MT_ST_SILI, options("") & (MT_ST_SYSV | MT_ST_SILI));
	EXPECT_TRUE(options("a") & MT_ST_SYSV);

	for (int mode = 0; mode < 4; mode++) {
		ASSERT_EQ(0, deck_reopen(deck, mode == 3 ? "" : "n", suffixes[mode], O_RDWR));
		ASSERT_EQ(512 << mode, put(deck, 512 << mode));
		EXPECT_EQ(512 << mode, block_size());
	}
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_EQ(0, mt_tell(deck));
	EXPECT_STREQ("512 | 1024 | 2048 | 4096 |", shape("tape.tap"));
}

TEST_HARNESS_MAIN
