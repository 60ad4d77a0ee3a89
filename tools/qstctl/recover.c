// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl recover: a block can be fetched only once. So its file is opened, and
 * room on the disk is taken, before it is asked for, and no signal comes between
 * fetching and storing it. No file is overwritten.
 */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstctl.h"

#define FIRST_BUFFER_BYTES	(64U << 10)
#define MAX_BUFFER_BYTES	(64U << 20)

static const struct flag_name origins[] = {
	{ QST_SALVAGE_FROM_DRIVE, "from-drive" },
	{ QST_SALVAGE_MAYBE_WRITTEN, "maybe-written" },
	{ QST_SALVAGE_AFTER_GAP, "after-gap" },
	{ QST_SALVAGE_FILLER, "filler" },
	{}
};

/* Blocks in a row that are alike, and are reported as one. */
struct run {
	struct qst_salvage first;
	int64_t nr_blocks;
};

struct rescue {
	const char *name;
	int fd;
	bool regular;
	char *buffer;
	uint32_t size;
	struct json_object *runs;
	struct run run;
	int64_t nr_blocks;
	int64_t bytes;
	uint32_t flags;
};

static void open_output(struct rescue *rescue, const char *path)
{
	struct stat st;

	rescue->name = path ?: "standard output";
	rescue->fd = STDOUT_FILENO;
	if (path) {
		/* Looked at first: it might be a tape, which even open() and close() can move. */
		if (!stat(path, &st) && !S_ISFIFO(st.st_mode) &&
		    (!S_ISREG(st.st_mode) || st.st_size))
			fail(EEXIST, "%s exists; name a new file", path);
		rescue->fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	} else {
		redirect_text_to_stderr();
	}
	/* A reader that goes away takes a block with it, which the user must be told. */
	signal(SIGPIPE, SIG_IGN);
	if (rescue->fd < 0 || fstat(rescue->fd, &st))
		fail_errno("%s", rescue->name);
	rescue->regular = S_ISREG(st.st_mode);
}

/* A file system that cannot set room aside is trusted to have it. */
static int reserve_room(struct rescue *rescue)
{
	struct stat st;

	if (!rescue->regular || fstat(rescue->fd, &st) ||
	    !fallocate(rescue->fd, FALLOC_FL_KEEP_SIZE, st.st_size, rescue->size))
		return 0;
	return errno == EOPNOTSUPP ? 0 : errno;
}

static int store(struct rescue *rescue, size_t len)
{
	for (size_t done = 0; done < len;) {
		ssize_t written = write(rescue->fd, rescue->buffer + done, len - done);

		if (written < 0)
			return errno;
		done += written;
	}
	return 0;
}

static void end_run(struct rescue *rescue)
{
	const struct run *run = &rescue->run;
	struct json_object *entry;
	const char *place, *flags;

	if (!run->nr_blocks)
		return;
	entry = json_put_object(rescue->runs, NULL);
	place = put_place(entry, "place", &run->first.place);
	json_put_int(entry, "blocks", run->nr_blocks);
	json_put_int(entry, "block_size", run->first.len);
	flags = put_flags(entry, "flags", origins, run->first.flags);
	print_text("%" PRId64 " x %u bytes at %s%s\n", run->nr_blocks, run->first.len, place,
		   flags ? text_of(" (%s)", flags) : "");
}

static void count_block(struct rescue *rescue, const struct qst_salvage *block)
{
	struct run *run = &rescue->run;

	if (!run->nr_blocks || block->len != run->first.len || block->flags != run->first.flags ||
	    block->place.file != run->first.place.file) {
		end_run(rescue);
		*run = (struct run){ .first = *block };
	}
	run->nr_blocks++;
	rescue->nr_blocks++;
	rescue->bytes += block->len;
	rescue->flags |= block->flags;
}

/* Returns 0, ENODATA after the last block, or another errno and *@trouble. */
static int move_block(struct drive *drive, struct rescue *rescue, const char **trouble)
{
	unsigned long call = request.option[OPT_BAD_BLOCK] ? QSTIOC_GET_BAD_BLOCK : QSTIOC_RECOVER;
	struct qst_salvage block;
	int err;

	for (;; rescue->size *= 2) {
		rescue->buffer = xrealloc(rescue->buffer, rescue->size);
		block = (struct qst_salvage){ .size = rescue->size };
		block.data = (uintptr_t)rescue->buffer;
		err = reserve_room(rescue);
		if (err) {
			*trouble = text_of("%s: %s; the rest can still go to another file",
					   rescue->name, strerror(err));
			return err;
		}
		err = drive_try(drive->tape, call, &block);
		if (err != ENOMEM || rescue->size == MAX_BUFFER_BYTES)
			break;
	}
	if (err) {
		*trouble = text_of("%s: cannot recover: %s", drive->info.name, drive_reason());
		return err;
	}
	err = store(rescue, block.len);
	if (err)
		*trouble = text_of("%s: %s; one block of %u bytes is lost", rescue->name,
				   strerror(err), block.len);
	else
		count_block(rescue, &block);
	return err;
}

static void sum_up(struct rescue *rescue)
{
	end_run(rescue);
	json_put_int(report, "blocks", rescue->nr_blocks);
	json_put_int(report, "bytes", rescue->bytes);
	if (rescue->nr_blocks)
		print_text("%" PRId64 " bytes are in %s.\n", rescue->bytes,
			   escape_text(rescue->name));
	if (rescue->flags & QST_SALVAGE_MAYBE_WRITTEN)
		print_text("maybe-written: those blocks may be on the tape as well.\n");
	if (rescue->flags & QST_SALVAGE_AFTER_GAP)
		print_text("after-gap: earlier data may be missing, and cannot be had back.\n");
	if (rescue->flags & QST_SALVAGE_FILLER)
		print_text("filler: the drive gave none of the block's own data.\n");
}

void run_recover(struct drive *drive)
{
	const char *path = request.nr_args && strcmp(request.args[0], "-") ? request.args[0] : NULL;
	struct rescue rescue = { .size = FIRST_BUFFER_BYTES };
	const char *trouble = NULL;
	int err;

	if (!path && (json_output || isatty(STDOUT_FILENO)))
		fail_usage("name a file for the data");
	drive_find(drive);
	drive_open(drive, O_RDONLY);
	open_output(&rescue, path);
	rescue.runs = json_put_array(report, "runs");
	do {
		block_signals(rescue.regular);
		err = move_block(drive, &rescue, &trouble);
		block_signals(false);
	} while (!err && !request.option[OPT_BAD_BLOCK]);
	sum_up(&rescue);

	/* Truncating gives back the room that was set aside. */
	if (path && rescue.regular && (ftruncate(rescue.fd, rescue.bytes) || fsync(rescue.fd)))
		fail_errno("%s", path);
	/* The end of the data comes with a reason only if some of it is lost. */
	if (err && (err != ENODATA || drive_explained()))
		fail(err, "%s", trouble);
	if (!rescue.nr_blocks)
		print_text("%s: nothing to recover: %s.\n", drive->info.name,
			   request.option[OPT_BAD_BLOCK] ? "the last read met no bad block" :
							   "no data is waiting");
}
