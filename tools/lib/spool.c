// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "array.h"
#include "output.h"
#include "spool.h"
#include "text.h"

#define FIRST_TAIL_BYTES	1024
#define FLUSH_BYTES		(64 * 1024)

static char *first_directory;

void spool_set_directory(const char *directory)
{
	free(first_directory);
	first_directory = text_of("%s", directory);
}

/* /var/tmp comes before /tmp, which is often in memory. */
int spool_open_temp_file(void)
{
	const char *directories[4] = { first_directory, getenv("TMPDIR"), "/var/tmp", "/tmp" };
	int fd = -1;

	for (size_t i = 0; i < ARRAY_SIZE(directories) && fd < 0; i++) {
		char *name;

		if (!directories[i] || !*directories[i])
			continue;
		fd = open(directories[i], O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
		if (fd >= 0)
			break;
		name = text_of("%s/.qst-spool-XXXXXX", directories[i]);
		fd = mkostemp(name, O_CLOEXEC);
		if (fd >= 0)
			unlink(name);
		free(name);
	}
	return fd;
}

static void flush_tail(struct spool *spool)
{
	ssize_t len;

	if (!spool->file_bytes)
		spool->fd = spool_open_temp_file();
	if (spool->fd < 0)
		return;
	len = pwrite(spool->fd, spool->tail, spool->tail_len, spool->file_bytes);
	if (len > 0) {
		spool->file_bytes += len;
		spool->tail_len -= len;
		memmove(spool->tail, spool->tail + len, spool->tail_len);
	} else if (!spool->file_bytes) {
		close(spool->fd);
	}
}

void spool_append(struct spool *spool, const void *bytes, size_t len)
{
	if (!len)
		return;
	if (spool->tail_len + len > spool->tail_size && spool->tail_size >= FLUSH_BYTES)
		flush_tail(spool);
	while (spool->tail_len + len > spool->tail_size) {
		spool->tail_size = MAX(2 * spool->tail_size, FIRST_TAIL_BYTES);
		spool->tail = realloc(spool->tail, spool->tail_size);
		if (!spool->tail)
			fail_out_of_memory();
	}
	memcpy(spool->tail + spool->tail_len, bytes, len);
	spool->tail_len += len;
}

uint64_t spool_size(const struct spool *spool)
{
	return spool->file_bytes + spool->tail_len;
}

size_t spool_read(const struct spool *spool, uint64_t offset, void *buf, size_t size)
{
	ssize_t len;

	if (offset >= spool_size(spool))
		return 0;
	if (offset >= spool->file_bytes) {
		len = MIN(size, spool_size(spool) - offset);
		memcpy(buf, spool->tail + (offset - spool->file_bytes), len);
		return len;
	}
	len = pread(spool->fd, buf, MIN(size, spool->file_bytes - offset), offset);
	/* fail() would print the report, which may be what this spool holds. */
	if (len <= 0)
		err(EXIT_FAILURE, "cannot read a temporary file");
	return len;
}

void spool_free(struct spool *spool)
{
	if (spool->file_bytes)
		close(spool->fd);
	free(spool->tail);
	*spool = (struct spool){};
}
