/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What lies between image.c and the image formats. A format is one file that
 * defines a struct image_format, and one line in probe.c's list.
 */
#ifndef QST_IMAGE_FORMAT_H
#define QST_IMAGE_FORMAT_H

#include <sys/uio.h>

#include <tools/lib/image.h>

#define IMAGE_WINDOW_BYTES	65536
#define IMAGE_MAX_PARTS		4
#define IMAGE_MAX_RECORD_BYTES	0x0fffffffU

/**
 * struct image_format - one way to lay a tape out in a file
 * @name: for messages
 * @extension: of its files, with the dot
 * @keeps_all: it holds bad records and extras, and can be changed in place
 * @next: describe the object at image->offset, extras included, copy up to
 *	@size bytes of its data (none of an extra that the caller will not see),
 *	and move the offset past it
 * @prev: describe the object that ends at image->offset, and move before it
 * @skip: for image_prev_by_scan(): move past an object that @next has accepted
 * @write: refuse @obj, or put it at the offset with image_append(), or with
 *	image_emit() if the format is not changed in place
 *
 * The caller puts the offset back if one of them fails.
 */
struct image_format {
	const char *name;
	const char *extension;
	bool keeps_all;
	int (*next)(struct image *image, struct image_object *obj, void *buf,
		    size_t size);
	int (*prev)(struct image *image, struct image_object *obj);
	int (*skip)(struct image *image);
	int (*write)(struct image *image, const struct image_object *obj,
		     const void *data);
};

extern const struct image_format image_simh, image_e11, image_tpc, image_aws, image_het;

/**
 * struct image - an open image
 * @format: how it is laid out
 * @path: its name, for messages
 * @flags: enum image_flags
 * @fd: the file, or -1 for a missing one
 * @written: the file has changed since it was opened
 * @size: the file's length
 * @offset: the position
 * @settled: the padding of odd records is known, so SIMH stays SIMH
 * @cut_off: see image_is_cut_off()
 * @doubt: see image_doubt()
 * @last_chunk_len: what the next AWS header must give as the previous length
 * @landmarks: offsets of some objects, in order, for image_prev_by_scan()
 * @nr_landmarks: how many
 * @record: holds image_read()'s data, or a record being compressed
 * @record_size: its size
 * @draft: the file's name until a created image is closed, or NULL
 * @replace: the draft may take the place of another file
 * @broken: a write to the draft has failed, so it must not get the name
 * @batch: the end of the draft, not yet written
 * @batch_len: its length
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
	bool settled;
	bool cut_off;
	char *doubt;
	uint16_t last_chunk_len;
	uint64_t *landmarks;
	size_t nr_landmarks;
	uint8_t *record;
	size_t record_size;
	char *draft;
	bool replace;
	bool broken;
	uint8_t *batch;
	size_t batch_len;
	uint64_t window_offset;
	size_t window_len;
	uint8_t window[IMAGE_WINDOW_BYTES];
};

/* Set the message and return -@err. */
int image_fail(const char *path, int err, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));
int image_damaged(const struct image *image, uint64_t offset, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));

/* Like image_damaged(), for a record, or with 0 a header, that the file ends in. */
int image_cut_short(struct image *image, uint64_t offset, uint32_t record_len);

/* Make image->record hold @size bytes. */
int image_reserve(struct image *image, size_t size);

const struct image_format *image_find_format(const char *name, const char *path);
int image_probe(struct image *image);
int image_prev_by_scan(struct image *image, struct image_object *obj);

int image_draft_open(struct image *image);
int image_draft_close(struct image *image);

/* Add to the end of a draft. */
int image_emit(struct image *image, const void *bytes, size_t len);

/* Uses @iov up. Returns 0, or -1 with errno set. */
int image_write_fully(int fd, uint64_t offset, struct iovec *iov, unsigned int nr);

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
