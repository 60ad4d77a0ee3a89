// SPDX-License-Identifier: GPL-2.0-only
/*
 * The format-independent part of the image interface. It skips extras unless
 * IMAGE_EXTRAS is set, and restores the position when an operation fails.
 */
#include <endian.h>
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

int image_truncated_at(struct image *image, uint64_t offset, uint32_t record_len)
{
	image->truncated = true;
	if (!record_len)
		return image_damaged(image, offset, "cut off within a length word");
	return image_damaged(image, offset, "a record of %u bytes is cut off", record_len);
}

bool image_is_truncated(const struct image *image)
{
	return image->truncated;
}

int image_grow_record(struct image *image, size_t size)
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

static int finish_open(struct image **imagep, struct image *image, int ret)
{
	if (ret)
		image_close(image);
	else
		*imagep = image;
	return ret;
}

static int check_updatable(const struct image *image, const struct image_format *format)
{
	if (!(image->flags & IMAGE_WRITE) || !format || format->supports_extras)
		return 0;
	return image_fail(image->path, EROFS,
			  "%s images cannot be written in place; write a .tap and convert it",
			  format->name);
}

int image_open_as(struct image **imagep, const char *path, unsigned int flags, const char *format)
{
	bool is_stdin = !strcmp(path, "-") && !(flags & IMAGE_WRITE);
	struct image *image = new_image(is_stdin ? "standard input" : path, flags);
	int ret = 0;

	if (!image)
		return -ENOMEM;
	image->format = format ? image_find_format(format, NULL) : NULL;
	image->padding_known = image->format;
	if (format && !image->format)
		ret = image_fail(path, EINVAL, "there is no format '%s'", format);
	/* Do not create an empty file in a format that could not be written afterwards. */
	if (!ret && (flags & IMAGE_BLANK_IF_MISSING) && access(path, F_OK))
		ret = check_updatable(image, image->format ?: image_find_format(NULL, path));
	if (!ret)
		ret = image_file_open(image, is_stdin);
	if (!ret && !image->format)
		ret = image_probe(image);
	if (!ret)
		ret = check_updatable(image, image->format);
	return finish_open(imagep, image, ret);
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
	image->padding_known = true;
	if (image->format)
		ret = image_temp_open(image, replace);
	else
		ret = image_fail(path, EINVAL,
				 "the name must end in .tap, .e11, .tpc, .aws or .het");
	return finish_open(imagep, image, ret);
}

int image_close(struct image *image)
{
	int ret = image->staged ? image_temp_close(image) : image_file_close(image);

	image_stream_close(image);
	free(image->checkpoints);
	free(image->record);
	free(image->write_buffer);
	free(image->format_warning);
	free(image->path);
	free(image);
	return ret;
}

const char *image_path(const struct image *image)
{
	return image->path;
}

const char *image_format_name(const struct image *image)
{
	return image->format->name;
}

const char *image_format_warning(const struct image *image)
{
	return image->format_warning;
}

bool image_supports_extras(const struct image *image)
{
	return image->format->supports_extras;
}

static bool is_skipped_extra(const struct image *image, const struct image_object *obj)
{
	return !(image->flags & IMAGE_EXTRAS) && obj->kind != IMAGE_END &&
	       obj->kind != IMAGE_RECORD && obj->kind != IMAGE_MARK;
}

int image_next(struct image *image, struct image_object *obj, void *buf,
	       size_t size)
{
	uint64_t start = image->offset;
	int ret;

	image->truncated = false;
	image_stream_drop_passed(image);
	do {
		*obj = (struct image_object){};
		ret = image->format->next(image, obj, buf, size);
	} while (!ret && is_skipped_extra(image, obj));
	if (ret)
		image->offset = start;
	/* Only the end of compressed data shows whether it is intact. */
	if (ret == -EBADMSG || (!ret && obj->kind == IMAGE_END))
		ret = image_stream_end(image) ?: ret;
	if (ret)
		image->offset = start;
	return ret;
}

/* Like image_next(), into image->record, which first grows to at least @size bytes. */
static int next_into_record(struct image *image, struct image_object *obj, size_t size)
{
	int ret = image_grow_record(image, size);

	if (ret)
		return ret;
	return image_next(image, obj, image->record, image->record_size);
}

int image_read(struct image *image, struct image_object *obj, const uint8_t **data)
{
	uint64_t start = image->offset;
	int ret = next_into_record(image, obj, IMAGE_WINDOW_BYTES);

	while (!ret && obj->kind != IMAGE_GAP && obj->len > image->record_size) {
		image->offset = start;
		ret = next_into_record(image, obj, obj->len);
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
	} while (!ret && is_skipped_extra(image, obj));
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

bool image_is_blank_after_end(struct image *image)
{
	uint32_t words[1024];
	size_t nr = image_bytes_at(image, image->offset, sizeof(words)) / sizeof(*words);

	if (!nr || image_pread(image, image->offset, words, nr * sizeof(*words)))
		return false;
	while (nr > 1 && !words[nr - 1])
		nr--;
	return nr == 1 && le32toh(words[0]) == IMAGE_SCSI2PI_END;
}

static int check_writable(const struct image *image)
{
	if (image->flags & IMAGE_WRITE)
		return 0;
	return image_fail(image->path, EBADF, "opened only for reading");
}

int image_erase(struct image *image)
{
	int ret = check_writable(image);

	if (ret)
		return ret;
	return image_file_truncate(image);
}

int image_write(struct image *image, const struct image_object *obj,
		const void *data)
{
	int ret = check_writable(image);

	if (ret)
		return ret;
	return image->format->write(image, obj, data);
}
