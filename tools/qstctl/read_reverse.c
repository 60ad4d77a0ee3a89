// SPDX-License-Identifier: GPL-2.0-only
/* qstctl read-reverse: read backward, continuing after each bad block. No file is overwritten. */
#include <fcntl.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstctl.h"

/* In fixed-block mode. Every transport carries this much. */
#define BYTES_PER_IOCTL	(16U << 10)

struct reading {
	const char *name;
	FILE *file;
	void *buffer;
	uint32_t block_size;
	uint32_t buffer_bytes;
	struct json_object *bad_blocks;
	int64_t nr_blocks;
	int64_t nr_bad;
	int64_t bytes;
};

static void open_output(struct reading *reading, const char *path)
{
	struct stat st;

	reading->name = path ?: "standard output";
	reading->file = stdout;
	if (!path) {
		redirect_text_to_stderr();
		return;
	}
	/* Check before opening: it might be a tape, which even open() and close() can move. */
	if (!stat(path, &st) && !S_ISFIFO(st.st_mode) && (!S_ISREG(st.st_mode) || st.st_size))
		fail(EEXIST, "%s exists; name a new file", path);
	reading->file = fopen(path, "ae");
	if (!reading->file)
		fail_errno("%s", path);
}

static void allocate_buffer(struct drive *drive, struct reading *reading)
{
	struct qst_status status = drive_status(drive);
	uint32_t limit = drive->info.max_transfer_bytes;

	reading->block_size = status.block_size;
	if (status.block_size)
		reading->buffer_bytes = MAX(MIN(BYTES_PER_IOCTL, limit) / status.block_size, 1) *
					status.block_size;
	else
		reading->buffer_bytes = MIN(status.max_block ?: limit, limit);
	reading->buffer = xrealloc(NULL, reading->buffer_bytes);
}

/* The driver's error has the place that the tape had reached, which is just after the block. */
static void note_bad_block(struct drive *drive, struct reading *reading, uint64_t last_error)
{
	struct qst_place place = drive_error_since(drive, last_error, QST_CAUSE_BAD_BLOCK).place;

	place.block = place.block > 0 ? place.block - 1 : -1;
	place.record = place.record > 0 ? place.record - 1 : -1;
	print_text("Bad block at %s.\n", put_position(reading->bad_blocks, NULL, &place));
	reading->nr_bad++;
}

/* Read at most @left blocks. Returns 0 or an errno. */
static int read_some(struct drive *drive, struct reading *reading, int64_t left,
		     struct qst_motion *motion)
{
	uint64_t last_error = drive_newest_error(drive).sequence;
	uint32_t block_size = reading->block_size;
	size_t size = block_size ? MIN(reading->buffer_bytes / block_size, left) * block_size :
				   reading->buffer_bytes;

	if (qst_drive_read_reverse(drive->handle, reading->buffer, size, motion))
		return errno;
	if (fwrite(reading->buffer, 1, motion->done, reading->file) != motion->done ||
	    fflush(reading->file))
		fail_errno("%s", reading->name);
	reading->nr_blocks += block_size ? motion->done / block_size : motion->done > 0;
	reading->bytes += motion->done;
	if (motion->cause == QST_CAUSE_BAD_BLOCK)
		note_bad_block(drive, reading, last_error);
	return 0;
}

void run_read_reverse(struct drive *drive)
{
	const char *path = request.option[OPT_OUTPUT];
	int64_t wanted = INT64_MAX, left;
	struct reading reading = {};
	struct qst_motion motion;
	bool goes_on;
	int err;

	if (request.nr_args)
		wanted = number_argument(request.args[0], "BLOCKS", "blocks", 1, UINT32_MAX);
	if (!path && (json_output || isatty(STDOUT_FILENO)))
		fail_usage("name a file for the data with --output");
	drive_find(drive);
	drive_require(drive, QST_CAP_READ_REVERSE, "command to read in reverse");
	drive_open(drive, O_RDONLY);
	open_output(&reading, path);
	allocate_buffer(drive, &reading);
	reading.bad_blocks = json_put_array(report, "bad_blocks");
	left = wanted;
	do {
		err = read_some(drive, &reading, left, &motion);
		left = wanted - reading.nr_blocks - reading.nr_bad;
		/* Only a drive with a profile from its manual is known to pass a bad block. */
		if (motion.cause == QST_CAUSE_BAD_BLOCK)
			goes_on = drive_status(drive).position.block >= 0;
		else
			goes_on = motion.cause == QST_CAUSE_NONE && motion.done;
	} while (!err && left > 0 && goes_on);

	json_put_int(report, "blocks", reading.nr_blocks);
	json_put_int(report, "bytes", reading.bytes);
	print_text("Blocks: %" PRId64 "; bytes: %" PRId64 ".\n", reading.nr_blocks, reading.bytes);
	if (err)
		drive_fail(drive, err, "read in reverse");
	report_stop(drive, motion.cause, reading.nr_bad, left, "read");
}
