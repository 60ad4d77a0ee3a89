// SPDX-License-Identifier: GPL-2.0-only
/*
 * Creating an image. The data is buffered and written to a staged file, which gets its
 * name when it is complete. Like cp, this does not call fsync().
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include <tools/lib/staged.h>

#include "format.h"

#define WRITE_BUFFER_BYTES	(256 * 1024)

static int fail_create(const struct image *image)
{
	if (errno == EEXIST)
		return image_fail(image->path, EEXIST, "already exists");
	if (errno == EISDIR || errno == EINVAL)
		return image_fail(image->path, EINVAL, "not a regular file");
	return image_fail(image->path, errno, "cannot create: %s", strerror(errno));
}

int image_temp_open(struct image *image, bool replace)
{
	image->write_buffer = malloc(WRITE_BUFFER_BYTES);
	if (!image->write_buffer)
		return image_fail(image->path, ENOMEM, "out of memory");
	image->staged = staged_open(AT_FDCWD, image->path, replace ? STAGED_REPLACE : 0);
	if (!image->staged)
		return fail_create(image);
	image->fd = staged_fd(image->staged);
	return 0;
}

const char *image_temp_path(const struct image *image)
{
	return image->staged ? staged_temp_path(image->staged) : NULL;
}

static int fail_write(struct image *image)
{
	image->write_failed = true;
	return image_fail(image->path, errno, "cannot write: %s", strerror(errno));
}

static int flush_write_buffer(struct image *image)
{
	struct iovec iov = { image->write_buffer, image->write_buffer_len };

	image->write_buffer_len = 0;
	return image_write_fully(image->fd, image->size - iov.iov_len, &iov, 1) ?
		       fail_write(image) :
		       0;
}

int image_temp_write(struct image *image, const void *bytes, size_t len)
{
	const uint8_t *from = bytes;
	int ret = 0;

	while (len && !ret) {
		size_t part = MIN(len, WRITE_BUFFER_BYTES - image->write_buffer_len);

		memcpy(image->write_buffer + image->write_buffer_len, from, part);
		image->write_buffer_len += part;
		image->size += part;
		from += part;
		len -= part;
		if (image->write_buffer_len == WRITE_BUFFER_BYTES)
			ret = flush_write_buffer(image);
	}
	image->offset = image->size;
	return ret;
}

int image_flush(struct image *image)
{
	if (image->write_failed)
		return image_fail(image->path, EIO, "could not be written");
	return flush_write_buffer(image);
}

int image_temp_close(struct image *image)
{
	int ret = image_flush(image);

	if (ret) {
		staged_discard(image->staged);
		return ret;
	}
	return staged_commit(image->staged) ? fail_create(image) : 0;
}
