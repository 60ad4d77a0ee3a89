// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=first group=safety needs=dummy_hcd,usb_f_fs timeout=1200 */
/*
 * Things that have cost the users of tape drivers their data, on a simulated
 * drive of each profile and over each transport. Blank and short INQUIRY data,
 * and each model's own backward residues, are in scsi/profile_*_test.sh.
 */
#include <errno.h>
#include <kselftest_harness.h>

#include <selftests/lib/oracle/rig.h>

#include "safety/calls.h"

#define IMAGE		"tape.tap"
#define NO_DENSITY	0x77
/* More than any drive here takes into its buffer. */
#define MAX_WRITES	2000

#define CASE(name)	TEST_F_TIMEOUT(drive, name, TIMEOUT_S)

FIXTURE(drive) {
};

FIXTURE_VARIANT(drive) {
	const char *model, *cable;
	bool any_length;
};

FIXTURE_VARIANT_ADD(drive, ssc) { "ssc", "adapter=scsi", true };
FIXTURE_VARIANT_ADD(drive, tsz05) { "tsz05", "adapter=scsi", true };
FIXTURE_VARIANT_ADD(drive, ssc_on_usb) { "ssc", "adapter=usb-bot", true };
FIXTURE_VARIANT_ADD(drive, tdc3660) { "tdc3660", "adapter=scsi" };
FIXTURE_VARIANT_ADD(drive, ctt8000) { "ctt8000", "adapter=ata" };
FIXTURE_VARIANT_ADD(drive, viper) { "viper", "cable=good" };

static FIXTURE_VARIANT(drive) drive;
static struct player player;
static pid_t pid;

static const uint8_t *block(int number)
{
	return pool() + number * BLOCK_BYTES;
}

/* A dot is a block, ! a bad one, L one of double length and | a filemark. All are numbered. */
static struct records tape_of(const char *layout)
{
	struct records records = {};

	for (const char *at = layout; *at; at++) {
		struct record record = {
			*at == '!' ? KIND_BAD : KIND_DATA, BLOCK_BYTES << (*at == 'L'),
			(at - layout) * BLOCK_BYTES,
		};

		records_write(&records, *at == '|' ? (struct record){ KIND_FILEMARK } : record);
	}
	return records;
}

/* With a further option of qstsim's, unless that is NULL. */
static int start(const char *layout, const char *option)
{
	const char *argv[8] = {
		"qstsim", "--drive", drive.model, "--set", drive.cable, IMAGE, option, NULL
	};
	struct records records = tape_of(layout);

	rig_remove_images();
	records_save(&records, IMAGE);
	pid = rig_spawn(argv, &player, 1);
	log_clear();
	return tape_open(player.name);
}

static const char *stop(void)
{
	const char *wrong;

	tape_close();
	wrong = pid ? rig_stop(pid) : NULL;
	pid = 0;
	return wrong;
}

static bool ends_as(const char *layout)
{
	struct records records = tape_of(layout);

	return !stop() && records_match_image(&records, IMAGE);
}

static int reopen(void)
{
	return tape_close() ?: tape_open(player.name);
}

/* Does a read of @len give just these blocks? */
static bool gives(int len, int first, int nr)
{
	return tape_read(len) == nr * BLOCK_BYTES &&
	       !memcmp(tape_data, block(first), nr * BLOCK_BYTES);
}

static bool next_is(int number)
{
	return gives(BLOCK_BYTES, number, 1);
}

/* Returns what the write gave that failed. Asking for the position empties the driver's ring. */
static int write_until_refused(int *number)
{
	int ret = BLOCK_BYTES;

	for (*number = 0; *number < MAX_WRITES; ++*number) {
		ret = tape_write(block(*number));
		if (ret != BLOCK_BYTES)
			break;
		mt_status();
	}
	return ret;
}

static int hang_from_now(void)
{
	char command[128];

	snprintf(command, sizeof(command), "exec qstsim --change -f /dev/n%s --fault hang",
		 player.name);
	return system(command) ?: mt(MTSETDRVBUFFER, MT_ST_SET_TIMEOUT | 1);
}

static long nr_commands(void)
{
	static const char *const names[] = { "read_cnt", "write_cnt", "other_cnt" };
	long sum = 0, count;
	char path[128];

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		FILE *file;

		snprintf(path, sizeof(path), "/sys/class/scsi_tape/%s/stats/%s", player.name,
			 names[i]);
		file = fopen(path, "r");
		if (!file || fscanf(file, "%ld", &count) != 1)
			abort();
		fclose(file);
		sum += count;
	}
	return sum;
}

FIXTURE_SETUP(drive)
{
	drive = *variant;
}

FIXTURE_TEARDOWN(drive)
{
	EXPECT_EQ(NULL, stop());
}

CASE(a_bad_block_costs_only_itself)
{
	ASSERT_EQ(0, start("..|.!...|..|.|", NULL));
	ASSERT_EQ(0, mt(MTFSF, 1));
	EXPECT_TRUE(next_is(3));
	EXPECT_EQ(-EIO, tape_read(BLOCK_BYTES));
	EXPECT_TRUE(next_is(5));
	ASSERT_EQ(0, reopen());
	EXPECT_EQ(0, mt(MTFSF, 1));
	EXPECT_EQ(2, mt_status().mt_fileno);
	EXPECT_TRUE(next_is(9));

	/* Straight after the error, and over the bad block unread. */
	ASSERT_EQ(0, mt(MTREW, 1) ?: mt(MTFSF, 1));
	EXPECT_TRUE(next_is(3));
	EXPECT_EQ(-EIO, tape_read(BLOCK_BYTES));
	EXPECT_EQ(0, reopen() ?: mt(MTFSF, 1));
	EXPECT_TRUE(next_is(9));
	EXPECT_EQ(0, mt(MTREW, 1) ?: mt(MTFSF, 2));
	EXPECT_TRUE(next_is(9));
}

CASE(a_long_read_gives_all_before_a_bad_block)
{
	ASSERT_EQ(0, start(".....!...|", NULL));
	ASSERT_EQ(0, mt(MTSETBLK, BLOCK_BYTES));
	EXPECT_TRUE(gives(READ_BYTES, 0, 5));
	EXPECT_EQ(-EIO, tape_read(READ_BYTES));
	EXPECT_TRUE(gives(READ_BYTES, 6, 3));
	EXPECT_EQ(0, tape_read(READ_BYTES));
}

CASE(an_error_on_block_0_is_no_empty_file)
{
	ASSERT_EQ(0, start("!.|!.|", NULL));
	for (int first = 0; first < 6; first += 3) {
		EXPECT_EQ(-EIO, tape_read(READ_BYTES));
		EXPECT_TRUE(gives(READ_BYTES, first + 1, 1));
		EXPECT_EQ(0, tape_read(READ_BYTES));
		ASSERT_EQ(0, reopen());
	}
}

CASE(a_failed_closing_filemark_fails_tar)
{
	char command[128], said[256] = "";
	FILE *tar;

	ASSERT_EQ(0, start("", drive.any_length ? "--fault=write-error=1" :
						   "--fault=write-error=20"));
	ASSERT_EQ(0, tape_close());
	snprintf(command, sizeof(command), "exec tar cf /dev/n%s -T /dev/null 2>&1", player.name);
	tar = popen(command, "r");
	ASSERT_NE(NULL, tar);
	EXPECT_LT(0, fread(said, 1, sizeof(said) - 1, tar));
	EXPECT_NE(0, pclose(tar));
	EXPECT_NE(NULL, strstr(said, "Cannot close: Input/output error"))
		TH_LOG("%s", said);
}

CASE(a_write_repeated_after_eio_doubles_nothing)
{
	int number;

	ASSERT_EQ(0, start("", "--fault=write-error=5"));
	ASSERT_EQ(-EIO, write_until_refused(&number));
	for (int i = 0; i < 3; i++) {
		EXPECT_EQ(-EIO, tape_write(block(number)));
		mt_status();
	}
	EXPECT_EQ(-EIO, mt(MTWEOF, 1));
	EXPECT_EQ(-EIO, tape_write(block(number)));
	EXPECT_EQ(-EIO, tape_close());
	EXPECT_TRUE(ends_as("....."));
}

/* Where ENOSPC would be easiest to believe: a trailer, past the early warning. */
CASE(a_timeout_in_writing_is_never_enospc)
{
	int number, ret;

	ASSERT_EQ(0, start("", "--capacity=4k"));
	ASSERT_EQ(-ENOSPC, write_until_refused(&number));
	ASSERT_EQ(0, hang_from_now());
	ret = tape_write(block(number));
	/* A drive with a buffer takes the block, and hangs when it has to write it. */
	EXPECT_EQ(-EIO, ret == BLOCK_BYTES ? mt(MTWEOF, 1) : ret);
	EXPECT_LT(0, log_count("the position is lost"));
	EXPECT_EQ(-EIO, tape_write(block(number)));
	EXPECT_EQ(-EIO, tape_write(block(number)));
	EXPECT_EQ(-EIO, tape_close());
}

CASE(a_refused_density_changes_nothing)
{
	long format;

	ASSERT_EQ(0, start("..|", NULL));
	format = mt_status().mt_dsreg;
	EXPECT_EQ(-EIO, mt(MTSETDENSITY, NO_DENSITY));
	EXPECT_EQ(format, mt_status().mt_dsreg);
	ASSERT_EQ(0, reopen());
	EXPECT_EQ(format, mt_status().mt_dsreg);

	/* As a default it is still wanted, so the drive's own will not do. */
	mt(MTSETDRVBUFFER, MT_ST_DEF_DENSITY | NO_DENSITY);
	EXPECT_EQ(-EIO, tape_write(block(0)));
	EXPECT_EQ(-EIO, mt(MTWEOF, 1));
	EXPECT_EQ(format, mt_status().mt_dsreg);
	EXPECT_TRUE(ends_as("..|"));
}

CASE(a_thousand_reads_of_a_hung_drive_send_nothing)
{
	long before;

	ASSERT_EQ(0, start("....|", NULL));
	ASSERT_EQ(0, hang_from_now());
	ASSERT_EQ(-EIO, tape_read(BLOCK_BYTES));
	before = nr_commands();
	for (int i = 0; i < 1000; i++)
		ASSERT_EQ(-EIO, tape_read(BLOCK_BYTES));
	EXPECT_EQ(before, nr_commands());
	EXPECT_LT(0, log_count("the position is lost"));
	EXPECT_FALSE(log_flooded("st0: "));
}

/* Only for the drives that take blocks of any length. */
FIXTURE(variable) {
};

FIXTURE_VARIANT(variable) {
	const char *model, *cable;
};

FIXTURE_VARIANT_ADD(variable, ssc) { "ssc", "adapter=scsi" };
FIXTURE_VARIANT_ADD(variable, tsz05) { "tsz05", "adapter=scsi" };
FIXTURE_VARIANT_ADD(variable, ssc_on_usb) { "ssc", "adapter=usb-bot" };

FIXTURE_SETUP(variable)
{
	drive.model = variant->model;
	drive.cable = variant->cable;
}

FIXTURE_TEARDOWN(variable)
{
	EXPECT_EQ(NULL, stop());
}

TEST_F_TIMEOUT(variable, a_read_too_small_is_enomem_with_the_true_length, TIMEOUT_S)
{
	ASSERT_EQ(0, start("L...L.|", NULL));
	EXPECT_EQ(-ENOMEM, tape_read(100));
	EXPECT_EQ(1, log_count("a block of 1024 bytes does not fit a read of 100"));
	for (int number = 1; number < 4; number++)
		EXPECT_TRUE(next_is(number));
	/* This one may have been read ahead. */
	EXPECT_EQ(-ENOMEM, tape_read(BLOCK_BYTES));
	EXPECT_EQ(1, log_count("a block of 1024 bytes does not fit a read of 512"));
	EXPECT_TRUE(next_is(5));
}

FIXTURE(qic02) {
};

FIXTURE_SETUP(qic02)
{
	drive.model = "qic02";
	drive.cable = "cable=good";
}

FIXTURE_TEARDOWN(qic02)
{
	EXPECT_EQ(NULL, stop());
}

TEST_F_TIMEOUT(qic02, a_write_inside_a_file_is_refused_by_name, TIMEOUT_S)
{
	ASSERT_EQ(0, start("....|", NULL));
	EXPECT_TRUE(next_is(0));
	EXPECT_EQ(-EIO, tape_write(block(9)));
	EXPECT_EQ(1, log_count("cannot start to write inside a file; 'mt eod'"));
	EXPECT_TRUE(next_is(1));
	EXPECT_TRUE(ends_as("....|"));
}

static void __attribute__((constructor)) prepare(void)
{
	rig_prepare();
	pool();
}

TEST_HARNESS_MAIN
