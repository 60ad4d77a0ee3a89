/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What lies between image.c and the image formats. A format is one file that
 * defines a struct image_format, and one line in image.c's list.
 */
#ifndef QST_IMAGE_FORMAT_H
#define QST_IMAGE_FORMAT_H

#include <sys/uio.h>

#include "image.h"

#define IMAGE_WINDOW_BYTES	16384
#define IMAGE_MAX_PARTS		4

/**
 * struct image_format - one way to lay a tape out in a file
 * @name: for messages
 * @next: describe the object at image->offset, extras included, copy up to
 *	@size bytes of its data (none of an extra that the caller will not see),
 *	and move the offset past it
 * @prev: describe the object that ends at image->offset, and move before it
 * @write: refuse @obj, or put it at the offset with image_append(). NULL if
 *	the format can only be read.
 *
 * The caller puts the offset back if one of them fails.
 */
struct image_format {
	const char *name;
	int (*next)(struct image *image, struct image_object *obj, void *buf,
		    size_t size);
	int (*prev)(struct image *image, struct image_object *obj);
	int (*write)(struct image *image, const struct image_object *obj,
		     const void *data);
};

extern const struct image_format image_simh;

/**
 * struct image - an open image
 * @format: how it is laid out
 * @path: its name, for messages
 * @flags: enum image_flags
 * @fd: the file, or -1 for a missing one
 * @written: the file has changed since it was opened
 * @size: the file's length
 * @offset: the position
 * @window_offset: where in the file @window comes from
 * @window_len: the valid bytes in @window
 * @window: spares a system call for each small read
 */
struct image {
	const struct image_format *format;
	char *path;
	unsigned int flags;
	int fd;
	bool written;
	uint64_t size;
	uint64_t offset;
	uint64_t window_offset;
	size_t window_len;
	uint8_t window[IMAGE_WINDOW_BYTES];
};

/* Set the message and return -@err. */
int image_fail(const char *path, int err, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));
int image_damaged(const struct image *image, uint64_t offset, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));

int image_file_open(struct image *image);
int image_file_close(struct image *image);
int image_file_cut(struct image *image);

/* Read exactly @len bytes. */
int image_fetch(struct image *image, uint64_t offset, void *buf, size_t len);

/*
 * End the file with @head and @parts at the offset. Until all is there,
 * @stop stands in the place of @head: a word that ends the tape for a reader.
 */
int image_append(struct image *image, uint32_t head, uint32_t stop,
		 const struct iovec *parts, unsigned int nr_parts);

#endif
