// SPDX-License-Identifier: GPL-2.0-only
/*
 * Creating an image. The data is buffered and written to a temporary file, which is
 * renamed when it is complete. A partial image is thus never mistaken for a whole
 * tape, and a file that is being replaced survives until then. Like cp, this does not
 * call fsync().
 */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "format.h"

#define WRITE_BUFFER_BYTES	(256 * 1024)
#define MAX_TEMP_NAMES		1000

static int check_destination(const struct image *image)
{
	struct stat st;

	if (lstat(image->path, &st))
		return 0;
	if (!image->replace)
		return image_fail(image->path, EEXIST, "already exists");
	if (!S_ISREG(st.st_mode) && !S_ISLNK(st.st_mode))
		return image_fail(image->path, EINVAL, "not a regular file");
	return 0;
}

int image_temp_open(struct image *image)
{
	int err = check_destination(image);
	char *name;

	if (err)
		return err;
	image->write_buffer = malloc(WRITE_BUFFER_BYTES);
	for (unsigned int i = 0; i < MAX_TEMP_NAMES && (!err || err == EEXIST); i++) {
		if (!image->write_buffer || asprintf(&name, "%s.part%u", image->path, i) < 0)
			return image_fail(image->path, ENOMEM, "out of memory");
		image->fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
		if (image->fd >= 0) {
			image->temp_path = name;
			return 0;
		}
		err = errno;
		free(name);
	}
	return image_fail(image->path, err, "cannot create: %s", strerror(err));
}

const char *image_temp_path(const struct image *image)
{
	return image->temp_path;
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

static int rename_to_destination(struct image *image)
{
	int ret;

	if (!image->replace &&
	    !renameat2(AT_FDCWD, image->temp_path, AT_FDCWD, image->path, RENAME_NOREPLACE))
		return 0;
	/* Some file systems do not support RENAME_NOREPLACE. */
	ret = check_destination(image);
	if (!ret && rename(image->temp_path, image->path))
		return fail_write(image);
	return ret;
}

int image_temp_close(struct image *image)
{
	int ret = image->write_failed ? image_fail(image->path, EIO, "could not be written") :
				  flush_write_buffer(image);

	if (close(image->fd) && !ret)
		ret = fail_write(image);
	if (!ret)
		ret = rename_to_destination(image);
	if (ret)
		unlink(image->temp_path);
	return ret;
}
