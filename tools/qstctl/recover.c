// SPDX-License-Identifier: GPL-2.0-only
/*
 * qstctl recover. The driver returns each block only once. The output file is
 * therefore opened, and disk space is reserved, before a block is requested, and
 * signals are blocked until it has been written. No file is overwritten.
 */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qstctl.h"

#define FIRST_BUFFER_BYTES	(64U << 10)
#define MAX_BUFFER_BYTES	(64U << 20)

static const struct flag_name salvage_flags[] = {
	{ QST_SALVAGE_FROM_DRIVE, "from-drive" },
	{ QST_SALVAGE_MAYBE_WRITTEN, "maybe-written" },
	{ QST_SALVAGE_AFTER_GAP, "after-gap" },
	{ QST_SALVAGE_FILLER, "filler" },
	{}
};

/* Consecutive blocks with the same size, flags and file number, which are reported together. */
struct run {
	struct qst_salvage first;
	int64_t nr_blocks;
};

struct recovery {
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

static void open_output(struct recovery *recovery, const char *path)
{
	struct stat st;

	recovery->name = path ?: "standard output";
	recovery->fd = STDOUT_FILENO;
	if (path) {
		/*
		 * Check before opening: it might be a tape, which even open() and
		 * close() can move.
		 */
		if (!stat(path, &st) && !S_ISFIFO(st.st_mode) &&
		    (!S_ISREG(st.st_mode) || st.st_size))
			fail(EEXIST, "%s exists; name a new file", path);
		recovery->fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	} else {
		redirect_text_to_stderr();
	}
	/* If the reader of a pipe exits, one block is lost. Stay alive to report that. */
	signal(SIGPIPE, SIG_IGN);
	if (recovery->fd < 0 || fstat(recovery->fd, &st))
		fail_errno("%s", recovery->name);
	recovery->regular = S_ISREG(st.st_mode);
}

/* If the file system does not support fallocate(), assume that it has space. */
static int reserve_space(struct recovery *recovery)
{
	struct stat st;

	if (!recovery->regular || fstat(recovery->fd, &st) ||
	    !fallocate(recovery->fd, FALLOC_FL_KEEP_SIZE, st.st_size, recovery->size))
		return 0;
	return errno == EOPNOTSUPP ? 0 : errno;
}

static int write_output(struct recovery *recovery, size_t len)
{
	for (size_t done = 0; done < len;) {
		ssize_t written = write(recovery->fd, recovery->buffer + done, len - done);

		if (written < 0)
			return errno;
		done += written;
	}
	return 0;
}

static void end_run(struct recovery *recovery)
{
	const struct run *run = &recovery->run;
	struct json_object *entry;
	const char *place, *flags;

	if (!run->nr_blocks)
		return;
	entry = json_put_object(recovery->runs, NULL);
	place = put_position(entry, "place", &run->first.place);
	json_put_int(entry, "blocks", run->nr_blocks);
	json_put_int(entry, "block_size", run->first.len);
	flags = put_flags(entry, "flags", salvage_flags, run->first.flags);
	print_text("%" PRId64 " x %u bytes at %s%s\n", run->nr_blocks, run->first.len, place,
		   flags ? text_of(" (%s)", flags) : "");
}

static void count_block(struct recovery *recovery, const struct qst_salvage *block)
{
	struct run *run = &recovery->run;

	if (!run->nr_blocks || block->len != run->first.len || block->flags != run->first.flags ||
	    block->place.file != run->first.place.file) {
		end_run(recovery);
		*run = (struct run){ .first = *block };
	}
	run->nr_blocks++;
	recovery->nr_blocks++;
	recovery->bytes += block->len;
	recovery->flags |= block->flags;
}

/* Returns 0, ENODATA after the last block, or another errno. Sets *@message unless it returns 0. */
static int recover_block(struct drive *drive, struct recovery *recovery, const char **message)
{
	typeof(qst_drive_recover) *fetch = request.option[OPT_BAD_BLOCK] ? qst_drive_get_bad_block :
									   qst_drive_recover;
	struct qst_salvage block;
	int err, found;

	for (;; recovery->size *= 2) {
		recovery->buffer = xrealloc(recovery->buffer, recovery->size);
		err = reserve_space(recovery);
		if (err) {
			*message = text_of("%s: %s; the rest can still go to another file",
					   recovery->name, strerror(err));
			return err;
		}
		found = fetch(drive->handle, recovery->buffer, recovery->size, &block);
		err = found ? error_of(found) : ENODATA;
		if (err != ENOMEM || recovery->size == MAX_BUFFER_BYTES)
			break;
	}
	if (err) {
		*message = text_of("%s: cannot recover: %s", drive->info.name, qst_last_error());
		return err;
	}
	err = write_output(recovery, block.len);
	if (err)
		*message = text_of("%s: %s; one block of %u bytes is lost", recovery->name,
				   strerror(err), block.len);
	else
		count_block(recovery, &block);
	return err;
}

static void show_summary(struct recovery *recovery)
{
	end_run(recovery);
	json_put_int(report, "blocks", recovery->nr_blocks);
	json_put_int(report, "bytes", recovery->bytes);
	if (recovery->nr_blocks)
		print_text("%" PRId64 " bytes are in %s.\n", recovery->bytes,
			   escape_text(recovery->name));
	if (recovery->flags & QST_SALVAGE_MAYBE_WRITTEN)
		print_text("maybe-written: those blocks may be on the tape as well.\n");
	if (recovery->flags & QST_SALVAGE_AFTER_GAP)
		print_text("after-gap: earlier data may be missing, and cannot be recovered.\n");
	if (recovery->flags & QST_SALVAGE_FILLER)
		print_text("filler: the drive returned none of the block's real data.\n");
}

void run_recover(struct drive *drive)
{
	const char *path = request.nr_args && strcmp(request.args[0], "-") ? request.args[0] : NULL;
	struct recovery recovery = { .size = FIRST_BUFFER_BYTES };
	const char *message = NULL;
	int err;

	if (!path && (json_output || isatty(STDOUT_FILENO)))
		fail_usage("name a file for the data");
	drive_find(drive);
	drive_open(drive, O_RDONLY);
	open_output(&recovery, path);
	recovery.runs = json_put_array(report, "runs");
	do {
		block_signals(recovery.regular);
		err = recover_block(drive, &recovery, &message);
		block_signals(false);
	} while (!err && !request.option[OPT_BAD_BLOCK]);
	show_summary(&recovery);

	/* Truncating releases the space that was reserved but not used. */
	if (path && recovery.regular &&
	    (ftruncate(recovery.fd, recovery.bytes) || fsync(recovery.fd)))
		fail_errno("%s", path);
	/* The driver gives a reason for ENODATA only if some data is lost. */
	if (err && (err != ENODATA || qst_last_reason()[0]))
		fail(err, "%s", message);
	if (!recovery.nr_blocks)
		print_text("%s: nothing to recover: %s.\n", drive->info.name,
			   request.option[OPT_BAD_BLOCK] ? "the last read had no bad block" :
							   "no data is waiting");
}
