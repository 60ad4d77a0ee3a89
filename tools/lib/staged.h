/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An output that gets its name only when it is complete. A partial file is thus never
 * mistaken for a whole one, and a file that is being replaced survives until then.
 *
 * Until staged_commit() the file has no name, so nothing is left however the program
 * ends. On a file system without O_TMPFILE it is called .qst-PID-N.part, and is removed
 * at exit() and at a fatal signal other than SIGKILL.
 */
#ifndef QST_STAGED_H
#define QST_STAGED_H

#include <stdbool.h>
#include <stdio.h>

struct staged_file;

/**
 * enum staged_flags - how to write a file
 * @STAGED_REPLACE: replace a regular file or a symbolic link, instead of giving EEXIST
 * @STAGED_SYNC: flush the data to the disk before the file gets its name
 * @STAGED_FOLLOW: as fopen() does, follow a symbolic link, and write directly to a
 *	device, a pipe or /dev/stdout
 */
enum staged_flags {
	STAGED_REPLACE	= 1 << 0,
	STAGED_SYNC	= 1 << 1,
	STAGED_FOLLOW	= 1 << 2,
};

/*
 * @path is relative to @dir_fd, which must stay open. Returns NULL with errno set: EISDIR
 * or EINVAL if a directory or a special file is in the way.
 */
struct staged_file *staged_open(int dir_fd, const char *path, unsigned int flags);

/* Write through one of these. A staged file can also be read back through its descriptor. */
int staged_fd(const struct staged_file *file);
FILE *staged_stream(struct staged_file *file);

/* The name that the file will get. */
const char *staged_path(const struct staged_file *file);

/* A path by which this process can open the file until then. */
const char *staged_temp_path(const struct staged_file *file);

/* Whether STAGED_FOLLOW has led to a device or the like, which is written at once. */
bool staged_is_direct(const struct staged_file *file);

/* Both free @file. Committing returns -1 with errno set if any write to the stream failed. */
int staged_commit(struct staged_file *file);
void staged_discard(struct staged_file *file);

#endif
