// SPDX-License-Identifier: GPL-2.0-only
/* test: group=st */
/* Partitions, the door, cleaning, resets, statistics, SCSI ioctls and 32-bit callers. */
#include <limits.h>
#include <linux/cdrom.h>
#include <scsi/scsi.h>
#include <scsi/scsi_ioctl.h>
#include <scsi/sg.h>

#include "st/fixture.h"

#define CLEANING(byte, mask, value) (MT_ST_SET_CLN | (value) << 16 | (mask) << 8 | (byte))

static int drive_position(void)
{
	unsigned char data[20];

	return scsi(deck, CDB(0x34), data, sizeof(data)) ? -1 : data[7];
}

static bool wants_cleaning(void)
{
	return GMT_CLN(mt_status(deck).mt_gstat);
}

static void restart(const char *setting)
{
	deck_stop(deck);
	deck_start(deck, deck->qst, setting);
}

TEST_F(tape, partitions)
{
	EXPECT_EQ(-EINVAL, mt(deck, MTMKPART, 10));
	ASSERT_EQ(0, mt_set(deck, MT_ST_SETBOOLEANS | MT_ST_CAN_PARTITIONS));
	EXPECT_EQ(-EINVAL, mt(deck, MTSETPART, 1));
	EXPECT_EQ(-EINVAL, mt(deck, MTMKPART, 70000));
	ASSERT_EQ(0, mt(deck, MTMKPART, 10));
	EXPECT_EQ(-EINVAL, mt(deck, MTSETPART, 2));

	for (int i = 1; i <= 4; i++) {
		ASSERT_EQ(0, mt(deck, MTSETPART, i % 2));
		ASSERT_EQ(i, put(deck, i));
		ASSERT_EQ(0, mt(deck, MTWEOF, 1));
		EXPECT_EQ(i % 2, mt_status(deck).mt_resid);
	}
	EXPECT_STREQ("2 | 4 |", shape("tape.tap"));
	EXPECT_STREQ("1 | 3 |", shape("tape.tap.p1"));
	ASSERT_EQ(0, mt(deck, MTSETPART, 1));
	ASSERT_EQ(0, mt(deck, MTSEEK, 2));
	EXPECT_EQ(3, get(deck, 100));

	ASSERT_EQ(0, mt(deck, MTMKPART, -10));
	EXPECT_EQ(0, mt(deck, MTSETPART, 1));
	ASSERT_EQ(0, mt(deck, MTMKPART, 0));
	EXPECT_EQ(-EINVAL, mt(deck, MTSETPART, 1));
}

TEST_F(tape, door_lock)
{
	ASSERT_EQ(0, mt(deck, MTLOCK, 1));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_EQ(-EIO, mt(deck, MTUNLOAD, 1));
	ASSERT_EQ(0, mt(deck, MTUNLOCK, 1));
	EXPECT_EQ(0, mt(deck, MTUNLOAD, 1));

	ASSERT_EQ(0, mt(deck, MTLOAD, 1));
	ASSERT_EQ(0, mt(deck, MTLOCK, 1));
	EXPECT_EQ(0, mt(deck, MTOFFL, 1));
	EXPECT_TRUE(GMT_DR_OPEN(mt_status(deck).mt_gstat));
}

TEST_F(tape, optional_features_may_be_missing)
{
	restart("commands=mandatory");
	EXPECT_EQ(-EIO, mt(deck, MTCOMPRESSION, 1));
	EXPECT_EQ(-EIO, mt(deck, MTWSM, 1));
	EXPECT_NE(0, mt(deck, MTLOCK, 1));
	EXPECT_EQ(0, next_block(deck));
}

TEST_F(tape, cleaning_flag)
{
	EXPECT_FALSE(wants_cleaning());
	EXPECT_EQ(-EINVAL, mt_set(deck, CLEANING(17, 1, 0)));
	EXPECT_EQ(-EINVAL, mt_set(deck, CLEANING(96, 1, 0)));

	restart("cleaning=yes");
	EXPECT_TRUE(wants_cleaning());
	EXPECT_TRUE(wants_cleaning());
	ASSERT_EQ(0, deck_close(deck));
	ASSERT_EQ(0, deck_change(deck, "new.tap"));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_FALSE(wants_cleaning());
}

/* This drive asks only with bit 3 of sense byte 21. */
TEST_F(tape, cleaning_pattern)
{
	restart("cleaning=sense");
	ASSERT_EQ(-EIO, mt(deck, MTBSR, 1));
	EXPECT_FALSE(wants_cleaning());
	ASSERT_EQ(0, mt_set(deck, CLEANING(21, 0x04, 0)));
	ASSERT_EQ(-EIO, mt(deck, MTBSR, 1));
	EXPECT_FALSE(wants_cleaning());
	ASSERT_EQ(0, mt_set(deck, CLEANING(21, 0x0c, 0x0c)));
	ASSERT_EQ(-EIO, mt(deck, MTBSR, 1));
	EXPECT_FALSE(wants_cleaning());
	ASSERT_EQ(0, mt_set(deck, CLEANING(21, 0x0c, 0x08)));
	ASSERT_EQ(-EIO, mt(deck, MTBSR, 1));
	EXPECT_TRUE(wants_cleaning());
}

TEST_F(tape, reset_loses_the_position)
{
	int how = SG_SCSI_RESET_DEVICE;

	ASSERT_EQ(0, mt(deck, MTSETBLK, BLOCK_BYTES));
	ASSERT_EQ(0, mt(deck, MTFSF, 1));
	/* The stock st of these kernels is older than this file. */
	EXPECT_TRUE(!deck->qst || !strcmp("0", sysfs(deck, "", "position_lost_in_reset")));
	ASSERT_EQ(0, deck_ioctl(deck, SG_SCSI_RESET, &how));
	EXPECT_EQ(-EIO, next_block(deck));
	EXPECT_EQ(-EIO, put(deck, BLOCK_BYTES));
	EXPECT_EQ(-EIO, mt(deck, MTFSF, 1));
	EXPECT_EQ(-1, mt_status(deck).mt_fileno);
	EXPECT_TRUE(!deck->qst || !strcmp("1", sysfs(deck, "", "position_lost_in_reset")));

	ASSERT_EQ(0, mt(deck, MTREW, 1));
	EXPECT_TRUE(!deck->qst || !strcmp("0", sysfs(deck, "", "position_lost_in_reset")));
	EXPECT_EQ(2 * BLOCK_BYTES, get(deck, 2 * BLOCK_BYTES));
}

TEST_F(tape, statistics)
{
	long others = statistic(deck, "other_cnt");

	ASSERT_EQ(1000, put(deck, 1000));
	ASSERT_EQ(3000, put(deck, 3000));
	ASSERT_EQ(0, mt(deck, MTREW, 1));
	ASSERT_EQ(0, mt_set(deck, MT_ST_CLEARBOOLEANS | MT_ST_READ_AHEAD));
	ASSERT_EQ(1000, get(deck, 1000));
	ASSERT_EQ(3000, get(deck, 4000));

	EXPECT_EQ(2, statistic(deck, "write_cnt"));
	EXPECT_EQ(4000, statistic(deck, "write_byte_cnt"));
	EXPECT_EQ(2, statistic(deck, "read_cnt"));
	EXPECT_EQ(4000, statistic(deck, "read_byte_cnt"));
	EXPECT_EQ(1, statistic(deck, "resid_cnt"));
	EXPECT_EQ(0, statistic(deck, "in_flight"));
	EXPECT_LE(others + 2, statistic(deck, "other_cnt"));
	EXPECT_LT(0, statistic(deck, "read_ns"));
	EXPECT_LT(0, statistic(deck, "write_ns"));
	EXPECT_LT(statistic(deck, "read_ns") + statistic(deck, "write_ns"),
		  statistic(deck, "io_ns"));
	EXPECT_STREQ("2", sysfs(deck, "a", "stats/read_cnt"));
}

TEST_F(tape, own_commands_need_privilege)
{
	unsigned int command[4] = {};
	int idlun[2] = { -1, -1 }, version = 0, how = SG_SCSI_RESET_DEVICE;

	EXPECT_EQ(0, scsi(deck, CDB(TEST_UNIT_READY), NULL, 0));
	EXPECT_EQ(0, deck_ioctl(deck, SCSI_IOCTL_SEND_COMMAND, command));
	EXPECT_EQ(-EFAULT, deck_ioctl(deck, SG_IO, NULL));
	EXPECT_EQ(-EINVAL, deck_ioctl(deck, _IOW('m', 1, int), &how));

	ASSERT_EQ(0, next_block(deck));
	ASSERT_EQ(0, seteuid(NOBODY));
	EXPECT_EQ(-EPERM, scsi(deck, CDB(TEST_UNIT_READY), NULL, 0));
	EXPECT_EQ(-EPERM, scsi(deck, CDB(REZERO_UNIT), NULL, 0));
	EXPECT_EQ(-EPERM, deck_ioctl(deck, SCSI_IOCTL_SEND_COMMAND, command));
	EXPECT_EQ(-EPERM, deck_ioctl(deck, CDROM_SEND_PACKET, &(struct cdrom_generic_command){}));
	EXPECT_EQ(-EACCES, deck_ioctl(deck, SG_SCSI_RESET, &how));
	EXPECT_EQ(0, deck_ioctl(deck, SCSI_IOCTL_GET_IDLUN, idlun));
	EXPECT_EQ(0, idlun[0] & 0xffffff);
	EXPECT_EQ(0, deck_ioctl(deck, SG_GET_VERSION_NUM, &version));
	EXPECT_LE(30000, version);
	EXPECT_EQ(1, mt_status(deck).mt_blkno);
}

TEST_F(tape, sg_io_finds_the_programs_position)
{
	unsigned char block[BLOCK_BYTES];

	for (int i = 0; i < 3; i++)
		ASSERT_EQ(i, next_block(deck));
	ASSERT_TRUE(!deck->qst || reads_ahead(deck));
	EXPECT_EQ(3, drive_position());
	for (int i = 3; i < 6; i++)
		ASSERT_EQ(i, next_block(deck));
	ASSERT_TRUE(!deck->qst || reads_ahead(deck));
	ASSERT_EQ(0, scsi(deck, CDB(READ_6, 0, 0, 2), block, sizeof(block)));
	EXPECT_EQ(6, block[0]);
	EXPECT_EQ(deck->qst ? -1 : 6, mt_status(deck).mt_blkno);
	EXPECT_EQ(7, next_block(deck));

	for (int i = 0; i < 5; i++)
		ASSERT_EQ(100, put(deck, 100));
	EXPECT_EQ(13, drive_position());
}

TEST_F(tape, mode_select_by_sg_io_is_not_overlooked)
{
	unsigned char fixed[12] = { [2] = 0x10, [3] = 8, [10] = BLOCK_BYTES >> 8 };

	ASSERT_EQ(0, scsi(deck, CDB(MODE_SELECT, 0x10, [4] = sizeof(fixed)), fixed,
			  -(int)sizeof(fixed)));
	ASSERT_EQ(0, mt(deck, MTSETBLK, 0));
	ASSERT_EQ(0, deck_reopen(deck, "n", "", O_RDWR));
	EXPECT_EQ(0, mt_status(deck).mt_dsreg & MT_ST_BLKSIZE_MASK);
}

TEST_F(tape, stop_unit_unloads)
{
	ASSERT_EQ(0, deck_reopen(deck, "", "", O_RDWR));
	ASSERT_EQ(0, deck_ioctl(deck, SCSI_IOCTL_STOP_UNIT, NULL));
	EXPECT_TRUE(GMT_DR_OPEN(mt_status(deck).mt_gstat));
	EXPECT_EQ(-ENOMEDIUM, next_block(deck));
	EXPECT_EQ(0, deck_close(deck));
}

TEST_F(tape, one_open_at_a_time_and_no_seeking)
{
	struct deck second = *deck;
	char byte;

	second.fd = -1;
	EXPECT_EQ(-EBUSY, deck_reopen(&second, "", "a", O_RDONLY | O_NONBLOCK));
	EXPECT_EQ(0, lseek(deck->fd, 1000, SEEK_SET));
	EXPECT_EQ(-1, pread(deck->fd, &byte, 1, 0));
	EXPECT_EQ(ESPIPE, errno);
	EXPECT_EQ(0, next_block(deck));
}

TEST_F(tape, caller_of_32_bits)
{
	char directory[PATH_MAX], command[PATH_MAX + 32], line[128] = "";
	FILE *output;

	ASSERT_NE(NULL, realpath("/proc/self/exe", directory));
	*strrchr(directory, '/') = '\0';
	snprintf(command, sizeof(command), "exec '%s/st/caller32' <&%d", directory, deck->fd);
	ASSERT_EQ(0, mt(deck, MTSETBLK, BLOCK_BYTES));
	ASSERT_EQ(0, mt(deck, MTFSF, 1));
	output = popen(command, "r");
	ASSERT_NE(NULL, output);
	EXPECT_NE(NULL, fgets(line, sizeof(line), output));
	EXPECT_EQ(0, pclose(output));
	EXPECT_STREQ("type 0x72, dsreg 0x13000200, file 1, block 2, address 23, by SG_IO 23\n",
		     line);
}

TEST_HARNESS_MAIN
