// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tools/lib/image.h>

#include "drive.h"

#define SETTLE_US	100000

/* Each word holds its own place in the stream. */
static void fill(void *data, long offset, long len)
{
	long *word = data;

	for (long i = 0; i < len; i += sizeof(*word))
		*word++ = offset + i;
}

static bool is_filled(const void *data, long offset, long len)
{
	const long *word = data;

	for (long i = 0; i < len; i += sizeof(*word))
		if (*word++ != offset + i)
			return false;
	return true;
}

void deck_init(struct deck *deck, const char *model, long record_bytes, long block_bytes)
{
	*deck = (struct deck){ model, record_bytes, block_bytes, .fd = -1 };
	snprintf(deck->image, sizeof(deck->image), "%s/%d.tap", getenv("TMPDIR"), getpid());
	if (posix_memalign((void **)&deck->record, getpagesize(), record_bytes))
		errx(1, "out of memory");
	/* So that no page fault makes the clock leap. */
	if (mlockall(MCL_CURRENT))
		err(1, "mlockall");
}

void deck_record(struct deck *deck, long nr_records, long bad)
{
	struct image_object block = { .kind = IMAGE_RECORD, .len = deck->block_bytes };
	struct image_object mark = { .kind = IMAGE_MARK };
	long file_bytes = nr_records * deck->record_bytes;
	struct image *image;

	if (image_open(&image, deck->image, IMAGE_WRITE | IMAGE_BLANK_IF_MISSING))
		errx(1, "%s", image_error());
	for (long at = 0; at < 2 * file_bytes; at += block.len) {
		block.bad = at == bad * deck->record_bytes;
		fill(deck->record, at, block.len);
		if (image_write(image, &block, deck->record) ||
		    ((at + block.len) % file_bytes == 0 && image_write(image, &mark, NULL)))
			errx(1, "%s", image_error());
	}
	image_close(image);
}

void deck_start(struct deck *deck, const char *option)
{
	char path[PATH_MAX];
	FILE *nodes;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		err(1, "pipe");
	deck->pid = fork();
	if (!deck->pid) {
		dup2(ends[1], STDOUT_FILENO);
		execlp("qstsim", "qstsim", "--drive", deck->model, option ?: deck->image,
		       option ? deck->image : NULL, NULL);
		err(1, "qstsim");
	}
	close(ends[1]);
	nodes = fdopen(ends[0], "r");
	if (fscanf(nodes, "/dev/%31s", deck->name) != 1)
		errx(1, "qstsim named no node");
	fclose(nodes);
	snprintf(path, sizeof(path), "/dev/%s", deck->name);
	deck->fd = open(path, O_RDWR);
	if (deck->fd < 0)
		err(1, "%s", path);
}

int deck_stop(struct deck *deck)
{
	int status = -1;

	if (deck->fd >= 0)
		close(deck->fd);
	if (deck->pid > 0 && !kill(deck->pid, SIGTERM))
		waitpid(deck->pid, &status, 0);
	unlink(deck->image);
	free(deck->record);
	return status;
}

static FILE *open_file(const struct deck *deck, const char *file, const char *mode)
{
	char path[PATH_MAX];
	FILE *stream;

	snprintf(path, sizeof(path), "/sys/class/scsi_tape/%s/%s", deck->name, file);
	stream = fopen(path, mode);
	if (!stream)
		err(1, "%s", path);
	return stream;
}

long deck_get(const struct deck *deck, const char *file)
{
	FILE *stream = open_file(deck, file, "r");
	long value;

	if (fscanf(stream, "%ld", &value) != 1)
		errx(1, "%s holds no number", file);
	fclose(stream);
	return value;
}

void deck_set(const struct deck *deck, const char *file, long value)
{
	FILE *stream = open_file(deck, file, "w");

	fprintf(stream, "%ld", value);
	if (fclose(stream))
		err(1, "%s", file);
}

int deck_op(const struct deck *deck, int op, int count)
{
	return ioctl(deck->fd, MTIOCTOP, &(struct mtop){ op, count });
}

void deck_settle(const struct deck *deck)
{
	long before;

	do {
		before = deck_get(deck, "stats/read_cnt");
		usleep(SETTLE_US);
	} while (deck_get(deck, "stats/in_flight") || deck_get(deck, "stats/read_cnt") != before);
}

long deck_read(struct deck *deck, long first, long end)
{
	long len = deck->record_bytes;

	while (first < end && read(deck->fd, deck->record, len) == len &&
	       is_filled(deck->record, first * len, len))
		first++;
	return first;
}

ssize_t deck_write_one(struct deck *deck, long number)
{
	fill(deck->record, number * deck->record_bytes, deck->record_bytes);
	return write(deck->fd, deck->record, deck->record_bytes);
}

long deck_write(struct deck *deck, long first, long end)
{
	while (first < end && deck_write_one(deck, first) == deck->record_bytes)
		first++;
	return first;
}

long deck_bytes_on_tape(struct deck *deck)
{
	struct image_object object;
	struct image *image;
	long bytes = 0;

	if (image_open(&image, deck->image, IMAGE_BLANK_IF_MISSING))
		errx(1, "%s", image_error());
	while (!image_next(image, &object, deck->record, deck->record_bytes) &&
	       object.kind == IMAGE_RECORD && object.len == deck->block_bytes &&
	       is_filled(deck->record, bytes, object.len))
		bytes += object.len;
	image_close(image);
	return bytes;
}
