// SPDX-License-Identifier: GPL-2.0-only
/*
 * The steps of qstctl selftest, which use the same system calls as mt and tar. Each
 * step starts from BOT, so one that fails does not affect the next. Every record is
 * unique, within this run and across runs, so reading the right data also proves the
 * position. A setting is changed only if the drive cannot write without that.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mtio.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "selftest.h"

#define TAR_RECORD_BYTES	10240

/*
 * The records in each file. step_append() writes the last file. The first is so short
 * that a Wangtek drive may fail to write its filemark.
 */
static const int nr_records[] = { 1, NR_RECORDS_IN_FILE_1, 2, 3 };
#define NR_FILES	((int)ARRAY_SIZE(nr_records))

static struct {
	uint32_t bytes;
	uint32_t nr_blocks;
	unsigned int seed;
	uint8_t *expected;
	uint8_t *actual;
} record;

void tape_op(struct drive *drive, short operation, int count, const char *what)
{
	drive_check(drive, qst_drive_operate(drive->handle, operation, count), what);
}

void step_rewind(struct drive *drive)
{
	drive_open(drive, O_RDWR);
	tape_op(drive, MTREW, 1, "rewind");
}

/* Use tar's record size, or the nearest that the drive's block size and limits allow. */
static void choose_record_size(struct drive *drive)
{
	struct qst_status status = drive_status(drive);
	uint32_t block_bytes = status.block_size ?: MIN(TAR_RECORD_BYTES,
							status.max_block ?: UINT32_MAX);

	record.nr_blocks = status.block_size ? MAX(TAR_RECORD_BYTES / block_bytes, 1) : 1;
	record.bytes = record.nr_blocks * block_bytes;
	record.seed = record.seed * 31 + time(NULL) + getpid();
	record.expected = xrealloc(record.expected, record.bytes);
	record.actual = xrealloc(record.actual, record.bytes);
}

static void make_record(int file, int number)
{
	unsigned int state = record.seed + number * NR_FILES + file;

	for (uint32_t i = 0; i < record.bytes; i++)
		record.expected[i] = rand_r(&state);
}

/* Reopening closes the node, which writes the filemark and flushes the drive's buffer. */
static void write_file(struct drive *drive, int file, int count)
{
	for (int number = 0; number < count; number++) {
		ssize_t len;

		make_record(file, number);
		len = qst_drive_write(drive->handle, record.expected, record.bytes);
		drive_check(drive, len, "write");
		if (len != record.bytes)
			fail(ENOSPC, "the tape ends in record %d of file %d", number, file);
	}
	drive_open(drive, O_RDWR);
}

static size_t read_next(struct drive *drive)
{
	ssize_t len = qst_drive_read(drive->handle, record.actual, record.bytes);

	drive_check(drive, len, "read");
	return len;
}

static void read_record(struct drive *drive, int file, int number)
{
	size_t len = read_next(drive);

	if (len != record.bytes)
		fail(EIO, "record %d of file %d has %zu bytes, not %u", number, file, len,
		     record.bytes);
	make_record(file, number);
	for (uint32_t i = 0; i < record.bytes; i++)
		if (record.actual[i] != record.expected[i])
			fail(EIO, "byte %u of record %d of file %d is 0x%02x, not 0x%02x", i,
			     number, file, record.actual[i], record.expected[i]);
}

uint32_t blocks_per_record(void)
{
	return record.nr_blocks;
}

/* For these two, a read that fails is an answer like any other. */
bool next_record_is(struct drive *drive, int file, int number)
{
	make_record(file, number);
	return qst_drive_read(drive->handle, record.actual, record.bytes) == record.bytes &&
	       !memcmp(record.actual, record.expected, record.bytes);
}

bool next_is_filemark(struct drive *drive)
{
	return !qst_drive_read(drive->handle, record.actual, record.bytes);
}

static void read_file(struct drive *drive, int file, int count)
{
	for (int number = 0; number < count; number++)
		read_record(drive, file, number);
	if (read_next(drive))
		fail(EIO, "file %d has data where its filemark should be", file);
}

/* Check only one read after the last file: on a reel, an older recording may follow. */
static void read_files(struct drive *drive, int count)
{
	step_rewind(drive);
	for (int file = 0; file < count; file++)
		read_file(drive, file, nr_records[file]);
	if (read_next(drive))
		fail(EIO, "data follows the last file");
}

/* Check that this record comes next. The driver's position may be unknown, but not wrong. */
static void expect_record_at(struct drive *drive, int file, int number)
{
	struct qst_place position = drive_status(drive).position;
	long long block = number * record.nr_blocks;

	if ((position.file >= 0 && position.file != file) ||
	    (position.block >= 0 && position.block != block))
		fail(EIO, "the position is file %lld, block %lld, not file %d, block %lld",
		     position.file, position.block, file, block);
	read_record(drive, file, number);
}

void go_to_file(struct drive *drive, int file)
{
	step_rewind(drive);
	tape_op(drive, MTFSF, file, "space over filemarks");
}

static void write_first_files(struct drive *drive)
{
	step_rewind(drive);
	choose_record_size(drive);
	for (int file = 0; file < NR_FILES - 1; file++)
		write_file(drive, file, nr_records[file]);
}

/* Some drives report variable blocks, and have only fixed ones. */
void step_write(struct drive *drive)
{
	uint64_t nr_errors = drive_status(drive).nr_errors;
	const char *failure = attempt(write_first_files, drive, json_root());
	int err = attempt_errno();

	if (!failure)
		return;
	if (drive_status(drive).block_size ||
	    !drive_error_since(drive, nr_errors, QST_CAUSE_REFUSED).sequence)
		fail(err, "%s", failure);
	probe_block_size(drive);
	write_first_files(drive);
}

void step_read(struct drive *drive)
{
	read_files(drive, NR_FILES - 1);
}

void step_space_files(struct drive *drive)
{
	go_to_file(drive, 2);
	expect_record_at(drive, 2, 0);
	tape_op(drive, MTBSFM, 2, "space back over filemarks");
	expect_record_at(drive, 1, 0);
}

void step_space_blocks(struct drive *drive)
{
	go_to_file(drive, 1);
	tape_op(drive, MTFSR, 2 * record.nr_blocks, "space over blocks");
	expect_record_at(drive, 1, 2);
	tape_op(drive, MTBSR, 2 * record.nr_blocks, "space back over blocks");
	expect_record_at(drive, 1, 1);
}

void step_seek(struct drive *drive)
{
	struct mtpos address;

	go_to_file(drive, 1);
	expect_record_at(drive, 1, 0);
	drive_check(drive, qst_drive_ioctl(drive->handle, MTIOCPOS, &address),
		    "get the block address");
	step_rewind(drive);
	tape_op(drive, MTSEEK, address.mt_blkno, "seek");
	expect_record_at(drive, 1, 1);
}

/* Two reads in a row start read-ahead, which close() must either keep or space back over. */
void step_reopen(struct drive *drive)
{
	go_to_file(drive, 1);
	read_record(drive, 1, 0);
	read_record(drive, 1, 1);
	drive_open(drive, O_RDWR);
	expect_record_at(drive, 1, 2);
}

void step_verify(struct drive *drive)
{
	uint32_t count = 3 * record.nr_blocks;
	struct qst_motion motion;

	go_to_file(drive, 1);
	drive_check(drive, qst_drive_verify(drive->handle, count, &motion), "verify");
	if (motion.done != count)
		fail(EIO, "verifying stopped at %s", put_cause(report, "stopped_by", motion.cause));
	expect_record_at(drive, 1, 3);
}

/* The user agreed to overwrite one tape, and may have changed it since. */
void check_same_tape(struct drive *drive)
{
	step_rewind(drive);
	read_record(drive, 0, 0);
	step_rewind(drive);
}

void step_append(struct drive *drive)
{
	check_same_tape(drive);
	tape_op(drive, MTEOM, 1, "find the end of the data");
	write_file(drive, NR_FILES - 1, nr_records[NR_FILES - 1]);
	read_files(drive, NR_FILES);
}

static void time_transfer(struct drive *drive, const char *name,
			  void (*transfer)(struct drive *drive, int file, int count), int count)
{
	double start, rate;

	start = monotonic_seconds();
	transfer(drive, 0, count);
	rate = (double)count * record.bytes / (monotonic_seconds() - start);
	json_put_rate(report, text_of("%s_bytes_per_second", name), rate);
	print_text("%s: %.1f kB/s\n", name, rate / 1000);
}

/* Overwrite the other files with one long file, and time writing and reading it. */
void step_stream(struct drive *drive, int64_t bytes)
{
	int64_t units_at_bot, units_left;

	check_same_tape(drive);
	choose_record_size(drive);
	units_at_bot = capacity_units_left(drive);
	time_transfer(drive, "write", write_file, howmany(bytes, record.bytes));
	units_left = capacity_units_left(drive);
	if (units_at_bot >= 0 && units_left >= 0)
		probe_capacity_unit(units_at_bot - units_left, bytes);
	step_rewind(drive);
	time_transfer(drive, "read", read_file, howmany(bytes, record.bytes));
}
