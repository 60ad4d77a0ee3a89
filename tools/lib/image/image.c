// SPDX-License-Identifier: GPL-2.0-only
/*
 * What all image formats share: hiding extras, and keeping the position when a
 * call fails.
 */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "format.h"

#define REASON_BYTES		400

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

int image_cut_short(struct image *image, uint64_t offset, uint32_t record_len)
{
	image->cut_off = true;
	if (!record_len)
		return image_damaged(image, offset, "cut off within a length word");
	return image_damaged(image, offset, "a record of %u bytes is cut off", record_len);
}

bool image_is_cut_off(const struct image *image)
{
	return image->cut_off;
}

int image_reserve(struct image *image, size_t size)
{
	if (size <= image->record_size)
		return 0;
	free(image->record);
	image->record = malloc(size);
	image->record_size = image->record ? size : 0;
	return image->record ? 0 : image_fail(image->path, ENOMEM, "out of memory");
}

static struct image *new_image(const char *path, unsigned int flags)
{
	struct image *image = calloc(1, sizeof(*image));

	if (image)
		image->path = strdup(path);
	if (!image || !image->path) {
		free(image);
		image_fail(path, ENOMEM, "out of memory");
		return NULL;
	}
	image->flags = flags;
	image->fd = -1;
	return image;
}

static int hand_over(struct image **imagep, struct image *image, int ret)
{
	if (ret)
		image_close(image);
	else
		*imagep = image;
	return ret;
}

static int check_in_place(const struct image *image, const struct image_format *format)
{
	if (!(image->flags & IMAGE_WRITE) || !format || format->keeps_all)
		return 0;
	return image_fail(image->path, EROFS,
			  "%s images cannot be written in place; write a .tap and convert it",
			  format->name);
}

int image_open_as(struct image **imagep, const char *path, unsigned int flags, const char *format)
{
	struct image *image = new_image(path, flags);
	int ret = 0;

	if (!image)
		return -ENOMEM;
	image->format = format ? image_find_format(format, NULL) : NULL;
	image->settled = image->format;
	if (format && !image->format)
		ret = image_fail(path, EINVAL, "there is no format '%s'", format);
	/* Leave no empty file behind that could never be written. */
	if (!ret && (flags & IMAGE_BLANK_IF_MISSING) && access(path, F_OK))
		ret = check_in_place(image, image->format ?: image_find_format(NULL, path));
	ret = ret ?: image_file_open(image);
	if (!ret && !image->format)
		ret = image_probe(image);
	return hand_over(imagep, image, ret ?: check_in_place(image, image->format));
}

int image_open(struct image **image, const char *path, unsigned int flags)
{
	return image_open_as(image, path, flags, NULL);
}

int image_create(struct image **imagep, const char *path, bool replace)
{
	struct image *image = new_image(path, IMAGE_WRITE);
	int ret;

	if (!image)
		return -ENOMEM;
	image->format = image_find_format(NULL, path);
	image->settled = true;
	image->replace = replace;
	if (image->format)
		ret = image_draft_open(image);
	else
		ret = image_fail(path, EINVAL,
				 "the name must end in .tap, .e11, .tpc, .aws or .het");
	return hand_over(imagep, image, ret);
}

int image_close(struct image *image)
{
	int ret = image->draft ? image_draft_close(image) : image_file_close(image);

	free(image->landmarks);
	free(image->record);
	free(image->batch);
	free(image->draft);
	free(image->doubt);
	free(image->path);
	free(image);
	return ret;
}

const char *image_format_name(const struct image *image)
{
	return image->format->name;
}

const char *image_doubt(const struct image *image)
{
	return image->doubt;
}

bool image_keeps_all(const struct image *image)
{
	return image->format->keeps_all;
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

	image->cut_off = false;
	do {
		*obj = (struct image_object){};
		ret = image->format->next(image, obj, buf, size);
	} while (!ret && hidden(image, obj));
	if (ret)
		image->offset = start;
	return ret;
}

int image_read(struct image *image, struct image_object *obj, const uint8_t **data)
{
	uint64_t start = image->offset;
	int ret = image_reserve(image, IMAGE_WINDOW_BYTES) ?:
		  image_next(image, obj, image->record, image->record_size);

	while (!ret && obj->kind != IMAGE_GAP && obj->len > image->record_size) {
		image->offset = start;
		ret = image_reserve(image, obj->len) ?:
		      image_next(image, obj, image->record, image->record_size);
	}
	*data = image->record;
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

uint64_t image_size(const struct image *image)
{
	return image->size;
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
