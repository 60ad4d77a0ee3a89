// SPDX-License-Identifier: GPL-2.0-only
/*
 * What selftest does to the tape, with the calls that mt and tar use. Each step
 * starts from the beginning, so one that fails does not spoil the next. Every
 * record is unlike any other, of this run or an earlier one, so the right data
 * proves the right place. No setting is changed.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mtio.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "qstctl.h"

#define TAR_RECORD_BYTES	10240

/* The last is appended. The first is so short that a Wangtek may fail its filemark. */
static const int nr_records[] = { 1, 4, 2, 3 };
#define NR_FILES	((int)ARRAY_SIZE(nr_records))

static struct {
	uint32_t bytes;
	uint32_t nr_blocks;
	unsigned int seed;
	uint8_t *wanted;
	uint8_t *got;
} record;

static void move(struct drive *drive, short operation, int count, const char *what)
{
	struct mtop op = { .mt_op = operation, .mt_count = count };

	drive_call(drive, drive->tape, MTIOCTOP, &op, what);
}

void exercise_rewind(struct drive *drive)
{
	drive_open(drive, O_RDWR);
	move(drive, MTREW, 1, "rewind");
}

/* A record is tar's, or as near to that as the drive's blocks allow. */
static void choose_records(struct drive *drive)
{
	struct qst_status status = drive_status(drive);
	uint32_t block_bytes = status.block_size ?: MIN(TAR_RECORD_BYTES,
							status.max_block ?: UINT32_MAX);

	record.nr_blocks = status.block_size ? MAX(TAR_RECORD_BYTES / block_bytes, 1) : 1;
	record.bytes = record.nr_blocks * block_bytes;
	record.seed = record.seed * 31 + time(NULL) + getpid();
	record.wanted = xrealloc(record.wanted, record.bytes);
	record.got = xrealloc(record.got, record.bytes);
}

static void make_record(int file, int number)
{
	unsigned int state = record.seed + number * NR_FILES + file;

	for (uint32_t i = 0; i < record.bytes; i++)
		record.wanted[i] = rand_r(&state);
}

/* Closing the node writes the filemark, and waits for the tape. */
static void write_file(struct drive *drive, int file, int count)
{
	for (int number = 0; number < count; number++) {
		ssize_t len;

		make_record(file, number);
		len = write(drive->tape, record.wanted, record.bytes);
		if (len < 0)
			drive_fail(drive, drive_explain(drive->tape), "write");
		if (len != record.bytes)
			fail(ENOSPC, "the tape ends in record %d of file %d", number, file);
	}
	drive_open(drive, O_RDWR);
}

static size_t read_some(struct drive *drive)
{
	ssize_t len = read(drive->tape, record.got, record.bytes);

	if (len < 0)
		drive_fail(drive, drive_explain(drive->tape), "read");
	return len;
}

static void read_record(struct drive *drive, int file, int number)
{
	size_t len = read_some(drive);

	if (len != record.bytes)
		fail(EIO, "record %d of file %d has %zu bytes, not %u", number, file, len,
		     record.bytes);
	make_record(file, number);
	for (uint32_t i = 0; i < record.bytes; i++)
		if (record.got[i] != record.wanted[i])
			fail(EIO, "byte %u of record %d of file %d is 0x%02x, not 0x%02x", i,
			     number, file, record.got[i], record.wanted[i]);
}

static void read_file(struct drive *drive, int file, int count)
{
	for (int number = 0; number < count; number++)
		read_record(drive, file, number);
	if (read_some(drive))
		fail(EIO, "file %d has data where its filemark should be", file);
}

/* Only the first read is judged: on a reel, an older recording may follow. */
static void read_files(struct drive *drive, int count)
{
	exercise_rewind(drive);
	for (int file = 0; file < count; file++)
		read_file(drive, file, nr_records[file]);
	if (read_some(drive))
		fail(EIO, "data follows the last file");
}

/* That record must come next. The driver may not know the position, but may not err. */
static void expect(struct drive *drive, int file, int number)
{
	struct qst_place place = drive_status(drive).position;
	long long block = number * record.nr_blocks;

	if ((place.file >= 0 && place.file != file) || (place.block >= 0 && place.block != block))
		fail(EIO, "the position is file %lld, block %lld, not file %d, block %lld",
		     place.file, place.block, file, block);
	read_record(drive, file, number);
}

static void go_to_file(struct drive *drive, int file)
{
	exercise_rewind(drive);
	move(drive, MTFSF, file, "space over filemarks");
}

void exercise_write(struct drive *drive)
{
	exercise_rewind(drive);
	choose_records(drive);
	for (int file = 0; file < NR_FILES - 1; file++)
		write_file(drive, file, nr_records[file]);
}

void exercise_read(struct drive *drive)
{
	read_files(drive, NR_FILES - 1);
}

void exercise_space_files(struct drive *drive)
{
	go_to_file(drive, 2);
	expect(drive, 2, 0);
	move(drive, MTBSFM, 2, "space back over filemarks");
	expect(drive, 1, 0);
}

void exercise_space_blocks(struct drive *drive)
{
	go_to_file(drive, 1);
	move(drive, MTFSR, 2 * record.nr_blocks, "space over blocks");
	expect(drive, 1, 2);
	move(drive, MTBSR, 2 * record.nr_blocks, "space back over blocks");
	expect(drive, 1, 1);
}

void exercise_seek(struct drive *drive)
{
	struct mtpos address;

	go_to_file(drive, 1);
	expect(drive, 1, 0);
	drive_call(drive, drive->tape, MTIOCPOS, &address, "tell the address");
	exercise_rewind(drive);
	move(drive, MTSEEK, address.mt_blkno, "seek");
	expect(drive, 1, 1);
}

/* Two reads in a row start the read-ahead, which must then be kept or stepped back over. */
void exercise_reopen(struct drive *drive)
{
	go_to_file(drive, 1);
	read_record(drive, 1, 0);
	read_record(drive, 1, 1);
	drive_open(drive, O_RDWR);
	expect(drive, 1, 2);
}

void exercise_verify(struct drive *drive)
{
	struct qst_motion motion = { .count = 3 * record.nr_blocks };

	go_to_file(drive, 1);
	drive_call(drive, drive->tape, QSTIOC_VERIFY, &motion, "verify");
	if (motion.done != motion.count)
		fail(EIO, "verifying stopped at %s", put_cause(report, "stopped_by", motion.cause));
	expect(drive, 1, 3);
}

/* The user gave up one tape, and may have put in another since. */
static void recognise_tape(struct drive *drive)
{
	exercise_rewind(drive);
	read_record(drive, 0, 0);
	exercise_rewind(drive);
}

void exercise_append(struct drive *drive)
{
	recognise_tape(drive);
	move(drive, MTEOM, 1, "find the end of the data");
	write_file(drive, NR_FILES - 1, nr_records[NR_FILES - 1]);
	read_files(drive, NR_FILES);
}

static void time_pass(struct drive *drive, const char *name,
		      void (*pass)(struct drive *drive, int file, int count), int count)
{
	double start, rate;

	start = monotonic_seconds();
	pass(drive, 0, count);
	rate = (double)count * record.bytes / (monotonic_seconds() - start);
	json_put_rate(report, text_of("%s_bytes_per_second", name), rate);
	print_text("%s: %.1f kB/s\n", name, rate / 1000);
}

/* One long file, in place of the others. */
void exercise_stream(struct drive *drive, int64_t bytes)
{
	recognise_tape(drive);
	choose_records(drive);
	time_pass(drive, "write", write_file, howmany(bytes, record.bytes));
	exercise_rewind(drive);
	time_pass(drive, "read", read_file, howmany(bytes, record.bytes));
}
