// SPDX-License-Identifier: GPL-2.0-only
/*
 * What all image formats share: telling the format from the content, hiding
 * extras, and keeping the position when a call fails.
 */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "image_format.h"

/* Zeros read as filemarks, and a disc image opens with 32 KiB of them. */
#define PROBE_MAX_OBJECTS	65536
#define REASON_BYTES		200

/* The first is the format of a blank tape. */
static const struct image_format *const formats[] = {
	&image_simh,
	NULL
};

static __thread char message[PATH_MAX + 2 * REASON_BYTES];

const char *image_error(void)
{
	return message;
}

int image_fail(const char *path, int err, const char *fmt, ...)
{
	char reason[REASON_BYTES];
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason, sizeof(reason), fmt, args);
	va_end(args);
	snprintf(message, sizeof(message), "%s: %s", path, reason);
	return -err;
}

int image_damaged(const struct image *image, uint64_t offset, const char *fmt, ...)
{
	char reason[REASON_BYTES];
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason, sizeof(reason), fmt, args);
	va_end(args);
	return image_fail(image->path, EBADMSG, "offset %" PRIu64 ": %s", offset, reason);
}

/* No format has a magic number: one fits if it leads to a whole record. */
static int probe(struct image *image)
{
	struct image_object obj;
	int ret = 0;

	for (unsigned int i = 0; i < PROBE_MAX_OBJECTS; i++) {
		obj = (struct image_object){};
		ret = image->format->next(image, &obj, NULL, 0);
		if (ret || obj.kind == IMAGE_RECORD || obj.kind == IMAGE_END)
			break;
	}
	image_rewind(image);
	return ret;
}

static int find_format(struct image *image)
{
	size_t len;
	int ret;

	for (unsigned int i = 0; formats[i]; i++) {
		image->format = formats[i];
		ret = probe(image);
		if (ret != -EBADMSG)
			return ret;
	}
	len = strlen(message);
	snprintf(message + len, sizeof(message) - len, "; is this a %s tape image?",
		 image->format->name);
	return -EBADMSG;
}

int image_open(struct image **imagep, const char *path, unsigned int flags)
{
	struct image *image = calloc(1, sizeof(*image));
	int ret;

	if (image)
		image->path = strdup(path);
	if (!image || !image->path) {
		free(image);
		return image_fail(path, ENOMEM, "out of memory");
	}
	image->flags = flags;

	ret = image_file_open(image);
	if (!ret)
		ret = find_format(image);
	if (!ret && (flags & IMAGE_WRITE) && !image->format->write)
		ret = image_fail(path, EROFS, "%s images can only be read", image->format->name);
	if (ret) {
		image_close(image);
		return ret;
	}
	*imagep = image;
	return 0;
}

int image_close(struct image *image)
{
	int ret = image_file_close(image);

	free(image->path);
	free(image);
	return ret;
}

static bool hidden(const struct image *image, const struct image_object *obj)
{
	return !(image->flags & IMAGE_EXTRAS) && obj->kind != IMAGE_END &&
	       obj->kind != IMAGE_RECORD && obj->kind != IMAGE_MARK;
}

int image_next(struct image *image, struct image_object *obj, void *buf,
	       size_t size)
{
	uint64_t start = image->offset;
	int ret;

	do {
		*obj = (struct image_object){};
		ret = image->format->next(image, obj, buf, size);
	} while (!ret && hidden(image, obj));
	if (ret)
		image->offset = start;
	return ret;
}

int image_peek(struct image *image, struct image_object *obj)
{
	uint64_t start = image->offset;
	int ret = image_next(image, obj, NULL, 0);

	image->offset = start;
	return ret;
}

int image_prev(struct image *image, struct image_object *obj)
{
	uint64_t start = image->offset;
	int ret;

	do {
		*obj = (struct image_object){};
		ret = image->format->prev(image, obj);
	} while (!ret && hidden(image, obj));
	if (ret)
		image->offset = start;
	return ret;
}

void image_rewind(struct image *image)
{
	image->offset = 0;
}

uint64_t image_offset(const struct image *image)
{
	return image->offset;
}

static int check_writable(const struct image *image)
{
	if (image->flags & IMAGE_WRITE)
		return 0;
	return image_fail(image->path, EBADF, "opened only for reading");
}

int image_erase(struct image *image)
{
	return check_writable(image) ?: image_file_cut(image);
}

int image_write(struct image *image, const struct image_object *obj,
		const void *data)
{
	return check_writable(image) ?: image->format->write(image, obj, data);
}
