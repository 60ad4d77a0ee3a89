// SPDX-License-Identifier: GPL-2.0-only
/*
 * A new image that is made in one go. It is written in batches under another
 * name and then renamed, so that half an image is never taken for a whole tape,
 * and a file that it replaces stays until then. Like cp, it waits for no disk.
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

#define BATCH_BYTES	(256 * 1024)
#define MAX_DRAFTS	1000

static int check_place(const struct image *image)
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

int image_draft_open(struct image *image)
{
	int err = check_place(image);
	char *name;

	if (err)
		return err;
	image->batch = malloc(BATCH_BYTES);
	for (unsigned int i = 0; i < MAX_DRAFTS && (!err || err == EEXIST); i++) {
		if (!image->batch || asprintf(&name, "%s.part%u", image->path, i) < 0)
			return image_fail(image->path, ENOMEM, "out of memory");
		image->fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
		if (image->fd >= 0) {
			image->draft = name;
			return 0;
		}
		err = errno;
		free(name);
	}
	return image_fail(image->path, err, "cannot create: %s", strerror(err));
}

const char *image_draft(const struct image *image)
{
	return image->draft;
}

static int broken(struct image *image)
{
	image->broken = true;
	return image_fail(image->path, errno, "cannot write: %s", strerror(errno));
}

static int write_batch(struct image *image)
{
	struct iovec iov = { image->batch, image->batch_len };

	image->batch_len = 0;
	return image_write_fully(image->fd, image->size - iov.iov_len, &iov, 1) ? broken(image) : 0;
}

int image_emit(struct image *image, const void *bytes, size_t len)
{
	const uint8_t *from = bytes;
	int ret = 0;

	while (len && !ret) {
		size_t part = MIN(len, BATCH_BYTES - image->batch_len);

		memcpy(image->batch + image->batch_len, from, part);
		image->batch_len += part;
		image->size += part;
		from += part;
		len -= part;
		if (image->batch_len == BATCH_BYTES)
			ret = write_batch(image);
	}
	image->offset = image->size;
	return ret;
}

static int publish(struct image *image)
{
	int ret;

	if (!image->replace &&
	    !renameat2(AT_FDCWD, image->draft, AT_FDCWD, image->path, RENAME_NOREPLACE))
		return 0;
	/* Some file systems lack that flag. */
	ret = check_place(image);
	if (!ret && rename(image->draft, image->path))
		return broken(image);
	return ret;
}

int image_draft_close(struct image *image)
{
	int ret = image->broken ? image_fail(image->path, EIO, "could not be written") :
				  write_batch(image);

	if (close(image->fd) && !ret)
		ret = broken(image);
	ret = ret ?: publish(image);
	if (ret)
		unlink(image->draft);
	return ret;
}
