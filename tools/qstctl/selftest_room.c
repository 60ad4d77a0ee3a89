// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl selftest --to-end: fill the tape, write on past the early warning, and read it all
 * back. That shows how much room follows the warning, and whether the drive keeps all that it
 * has acknowledged. The data does not compress.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "selftest.h"

#define FILL_BYTES	32768
/* Each block costs a gap or padding, so the room is measured with short ones. */
#define TRAILER_BYTES	512
/* The driver would never write this far behind. */
#define MAX_ROOM_BYTES	(128 << 20)
/* Cartridges differ, and so does the number of blocks that have to be written again. */
#define SAFE_SHARE	2

/**
 * struct fill - the data on the tape
 * @bytes: how much the driver has acknowledged
 * @warning_bytes: how much of it came before the early warning
 * @block_bytes: the drive's block size, or 0
 * @buf: room for one call
 */
struct fill {
	int64_t bytes;
	int64_t warning_bytes;
	uint32_t block_bytes;
	uint64_t *buf;
};

static size_t whole_blocks(const struct fill *fill, size_t len)
{
	return fill->block_bytes ? roundup(len, fill->block_bytes) : len;
}

/* Each byte depends only on its offset, however the data is divided into calls. */
static uint8_t byte_at(int64_t offset)
{
	uint64_t word = (offset / sizeof(word) + 1) * 0x9e3779b97f4a7c15ULL;

	word = (word ^ word >> 31) * 0xbf58476d1ce4e5b9ULL;
	return (word ^ word >> 29) >> offset % sizeof(word) * CHAR_BIT;
}

/* Returns 0 or an errno. */
static int write_next(struct drive *drive, struct fill *fill, size_t len)
{
	uint8_t *data = (uint8_t *)fill->buf;
	ssize_t done;

	len = whole_blocks(fill, len);
	for (size_t i = 0; i < len; i++)
		data[i] = byte_at(fill->bytes + i);
	done = qst_drive_write(drive->handle, data, len);
	if (done < 0)
		return errno;
	fill->bytes += done;
	return (size_t)done < len ? ENOSPC : 0;
}

/* After the warning every other write fails with ENOSPC. At the end of the tape they all do. */
static void write_to_end(struct drive *drive, struct fill *fill)
{
	uint32_t max_block = drive_status(drive).max_block;
	size_t len = MIN(MIN(FILL_BYTES, drive->info.max_transfer_bytes), max_block ?: FILL_BYTES);
	int err, nr_refused = 0;

	do
		err = write_next(drive, fill, fill->block_bytes ? FILL_BYTES : len);
	while (!err);
	if (err != ENOSPC)
		drive_fail(drive, err, "fill the tape");
	fill->warning_bytes = fill->bytes;
	while (nr_refused < 3 && fill->bytes - fill->warning_bytes < MAX_ROOM_BYTES)
		nr_refused = write_next(drive, fill, TRAILER_BYTES) ? nr_refused + 1 : 0;
}

static int64_t count_readable(struct drive *drive, struct fill *fill)
{
	size_t len = whole_blocks(fill, MIN(FILL_BYTES, drive->info.max_transfer_bytes));
	const uint8_t *data = (uint8_t *)fill->buf;
	int64_t total = 0;
	ssize_t done;

	while (total < fill->bytes && (done = qst_drive_read(drive->handle, fill->buf, len)) > 0)
		for (ssize_t i = 0; i < done; i++, total++)
			if (data[i] != byte_at(total))
				fail(EIO, "byte %" PRId64 " of the full tape is wrong", total);
	return MIN(total, fill->bytes);
}

void step_room(struct drive *drive)
{
	struct fill fill = {};
	int64_t readable, room;

	check_same_tape(drive);
	fill.block_bytes = drive_status(drive).block_size;
	fill.buf = xcalloc(1, whole_blocks(&fill, FILL_BYTES));
	write_to_end(drive, &fill);
	/* There may be no room for the filemark. */
	attempt(drive_close, drive, json_root());
	step_rewind(drive);
	readable = count_readable(drive, &fill);
	free(fill.buf);

	room = MAX(readable - fill.warning_bytes, 0);
	json_put_int(report, "bytes_before_warning", fill.warning_bytes);
	json_put_int(report, "bytes_after_warning", room);
	json_put_int(report, "bytes_lost", fill.bytes - readable);
	print_text("%" PRId64 " bytes fit before the early warning, and %s%" PRId64 " after it.\n",
		   fill.warning_bytes, room >= MAX_ROOM_BYTES ? "at least " : "", room);
	if (readable < fill.bytes) {
		found_feature("buffered-mode", false);
		fail(EIO, "the last %" PRId64 " bytes that the drive took are not on the tape",
		     fill.bytes - readable);
	}
	/* On a reel, a block of one byte takes as much tape as one of a thousand. */
	if (!quirk_is("end-mark", "no"))
		found("room-after-warning", text_of("%" PRId64, room / SAFE_SHARE));
}
