/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A spool: bytes that are appended and read back later, in little memory.
 *
 * All but the last 64 KiB go to a temporary file that has no name. Appending does not
 * fail: what cannot be written, as on a full disk, stays in memory.
 */
#ifndef QST_LIB_SPOOL_H
#define QST_LIB_SPOOL_H

#include <stddef.h>
#include <stdint.h>

/**
 * struct spool - a spool, which is empty if it is all zeros
 * @fd: the temporary file, if @file_bytes is not 0
 * @file_bytes: how much is in the file
 * @tail: the bytes that follow those
 * @tail_len: their number
 * @tail_size: the size of @tail
 */
struct spool {
	int fd;
	uint64_t file_bytes;
	char *tail;
	size_t tail_len, tail_size;
};

/* Where to try first to make the temporary files. Then come $TMPDIR, /var/tmp and /tmp. */
void spool_set_directory(const char *directory);
/* Make such a file for another use. Returns its descriptor, or -1 with errno set. */
int spool_open_temp_file(void);

void spool_append(struct spool *spool, const void *bytes, size_t len);
uint64_t spool_size(const struct spool *spool);
/* Read up to @size bytes. Returns their number, which is 0 only at the end. */
size_t spool_read(const struct spool *spool, uint64_t offset, void *buf, size_t size);
void spool_free(struct spool *spool);

#endif
