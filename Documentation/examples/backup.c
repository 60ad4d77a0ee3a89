// SPDX-License-Identifier: GPL-2.0-only
/*
 * backup DEVICE <input     write a set of volumes, each from the beginning of its cartridge
 * backup --restore         turn the volumes on standard input, in order, back into the input
 *
 * A drive cannot always say which blocks reached the tape before a write error. So the data
 * goes in numbered frames. A frame in doubt is written again, and is restored only once.
 */
#include <endian.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mtio.h>
#include <sys/param.h>
#include <sys/random.h>

#include <qst/libqst.h>

#define FRAMES_PER_RECORD	20
#define FRAME_DATA_BYTES	496

/* 512 bytes, little-endian. The first frame that is not full ends the set. */
struct frame {
	uint32_t set;
	uint32_t len;
	uint64_t number;
	char data[FRAME_DATA_BYTES];
};

static struct qst_drive *drive;
static uint32_t this_set;
static uint64_t nr_earlier_errors;

/* The frames from next to count - 1 have yet to be written. */
static struct queue {
	struct frame *frames;
	size_t next, count;
} queue;

static _Noreturn void give_up(const char *what, const char *why)
{
	errx(EXIT_FAILURE, "%s: %s; the set is not complete", what, why);
}

static struct qst_status get_status(void)
{
	struct qst_status status;

	if (qst_drive_get_status(drive, &status))
		give_up("cannot get the drive's status", qst_last_error());
	return status;
}

static void append(const struct frame *frame)
{
	queue.frames = reallocarray(queue.frames, queue.count + 1, sizeof(*frame));
	if (!queue.frames)
		give_up("cannot keep the data", strerror(errno));
	queue.frames[queue.count++] = *frame;
}

/* If the queue is empty, read a record's worth of input. Returns false when all is written. */
static bool fill_queue(void)
{
	static uint64_t number;

	if (queue.next < queue.count || feof(stdin))
		return queue.next < queue.count;
	queue.next = queue.count = 0;
	while (queue.count < FRAMES_PER_RECORD) {
		struct frame frame = { .set = this_set, .number = htole64(number++) };

		frame.len = htole32(fread(frame.data, 1, sizeof(frame.data), stdin));
		if (ferror(stdin))
			give_up("cannot read the input", strerror(errno));
		append(&frame);
	}
	return true;
}

/* Returns -1 on an error, and 0 at the early warning or at the end of the input. */
static int write_volume(void)
{
	while (fill_queue()) {
		size_t count = MIN(queue.count - queue.next, FRAMES_PER_RECORD);
		size_t size = count * sizeof(struct frame);
		ssize_t len = qst_drive_write(drive, &queue.frames[queue.next], size);

		if (len < 0 && errno != ENOSPC)
			return -1;
		/* A record that was not taken whole stays in the queue, for the next volume. */
		if (len != (ssize_t)size)
			break;
		queue.next += count;
	}
	/* So far the data may be only in buffers. A filemark waits until it is on the tape. */
	return qst_drive_operate(drive, MTWEOF, 1);
}

/* Put what was accepted but not written back at the head of the queue. The tape must not move. */
static void carry_over(void)
{
	struct frame frames[FRAMES_PER_RECORD];
	struct queue rest = queue;
	struct qst_salvage block;
	struct qst_error error;
	int found;

	warnx("cannot write: %s", qst_last_error());
	/* The drive's list also has the errors of earlier volumes, and of other programs. */
	if (qst_drive_find_error(drive, nr_earlier_errors, QST_CAUSE_NONE, &error) > 0)
		warnx("the drive reported: %s", error.text);
	if (!(get_status().flags & QST_STATUS_WRITE_FAILED))
		give_up("cannot go on", "the driver cannot tell what reached the tape");
	queue = (struct queue){};
	while ((found = qst_drive_recover(drive, frames, sizeof(frames), &block)) > 0) {
		if (block.flags & QST_SALVAGE_AFTER_GAP)
			give_up("cannot recover", "the data in the drive's buffer is lost");
		/* QST_SALVAGE_MAYBE_WRITTEN needs no care, since frames may come twice. */
		for (size_t i = 0; i < block.len / sizeof(*frames); i++)
			if (frames[i].set == this_set)
				append(&frames[i]);
	}
	/* At the end there is a reason only if some data is lost. */
	if (found < 0 || qst_last_reason()[0])
		give_up("cannot recover", qst_last_error());
	while (rest.next < rest.count)
		append(&rest.frames[rest.next++]);
	free(rest.frames);
}

/* Open the drive and rewind. Returns NULL, or why this cartridge will not do. */
static const char *take_cartridge(void)
{
	struct frame frames[FRAMES_PER_RECORD];
	struct qst_error error;
	uint64_t nr_errors;

	if (qst_drive_open_tape(drive, O_RDWR | O_NONBLOCK) < 0) {
		if (errno != EROFS)
			give_up("cannot open the drive", qst_last_error());
		return "the cartridge is write-protected";
	}
	if (!(get_status().flags & QST_STATUS_READY))
		return "no cartridge is ready";
	if (get_status().flags & QST_STATUS_PROTECTED)
		return "the cartridge is write-protected";
	if (qst_drive_operate(drive, MTREW, 1))
		return "the cartridge cannot be rewound";
	/* The read fails on a blank tape too, but only a bad block can hide one of our frames. */
	nr_errors = get_status().nr_errors;
	if (qst_drive_read(drive, frames, sizeof(frames)) >= (ssize_t)sizeof(*frames) &&
	    frames[0].set == this_set)
		return "the cartridge is already part of this set";
	if (qst_drive_find_error(drive, nr_errors, QST_CAUSE_BAD_BLOCK, &error) > 0)
		return "the cartridge begins with a bad block";
	return qst_drive_operate(drive, MTREW, 1) ? "the cartridge cannot be rewound" : NULL;
}

/* The tape node must be closed: a driver takes up a new cartridge in open(). */
static void wait_for_cartridge(int volume)
{
	/* Listen before asking, so that no answer can come too early. */
	struct qst_listener *listener = qst_drive_listen(drive);
	struct qst_event_record event = {};

	if (!listener)
		give_up("cannot listen for events", qst_last_error());
	warnx("insert a cartridge for volume %d", volume);
	while (event.kind != QST_EVENT_CARTRIDGE_IN && event.kind != QST_EVENT_OVERFLOW)
		if (qst_listener_wait(listener, -1, &event) < 0)
			give_up("cannot wait for a cartridge", qst_last_error());
	qst_listener_close(listener);
}

static void begin_volume(int volume)
{
	const char *objection;

	while ((objection = take_cartridge())) {
		warnx("%s", objection);
		qst_drive_unload(drive, 0);
		qst_drive_close_tape(drive);
		wait_for_cartridge(volume);
	}
	nr_earlier_errors = get_status().nr_errors;
	warnx("writing volume %d", volume);
}

static int write_set(const char *device)
{
	int volume = 1;

	drive = qst_drive_open(device);
	if (!drive)
		errx(EXIT_FAILURE, "%s", qst_last_error());
	if (getentropy(&this_set, sizeof(this_set)))
		err(EXIT_FAILURE, "getentropy");
	for (fill_queue();; wait_for_cartridge(volume)) {
		uint64_t first = le64toh(queue.frames[queue.next].number);
		bool failed;

		begin_volume(volume);
		failed = write_volume();
		if (failed)
			carry_over();
		/* After a write error these may report it again. */
		if (qst_drive_unload(drive, 0) && !failed)
			give_up("cannot unload", qst_last_error());
		if (qst_drive_close_tape(drive) && !failed)
			give_up("cannot close the drive", qst_last_error());
		if (!fill_queue())
			break;
		if (le64toh(queue.frames[queue.next].number) > first)
			volume++;
		else
			warnx("nothing on that cartridge is needed; leave it out of the set");
	}
	warnx("the set is complete, and ends with volume %d", volume);
	return qst_drive_close(drive) ? EXIT_FAILURE : EXIT_SUCCESS;
}

/* Frames of other sets are skipped: an older recording may follow a volume with no filemark. */
static int restore_set(void)
{
	struct frame frame;
	uint64_t wanted = 0;
	bool ended = false;

	while (fread(&frame, sizeof(frame), 1, stdin)) {
		uint32_t len = le32toh(frame.len);

		if (!wanted)
			this_set = frame.set;
		if (ended || frame.set != this_set || le64toh(frame.number) < wanted)
			continue;
		if (le64toh(frame.number) != wanted++ || len > sizeof(frame.data))
			give_up("cannot restore", "a volume is missing, damaged or out of order");
		if (fwrite(frame.data, 1, len, stdout) != len)
			give_up("cannot write the output", strerror(errno));
		ended = len < sizeof(frame.data);
	}
	if (!ended)
		give_up("cannot restore", "the last volume is missing or damaged");
	if (fflush(stdout))
		give_up("cannot write the output", strerror(errno));
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	if (argc != 2)
		errx(EXIT_FAILURE, "usage: backup DEVICE <input, or backup --restore <volumes");
	return strcmp(argv[1], "--restore") ? write_set(argv[1]) : restore_set();
}
