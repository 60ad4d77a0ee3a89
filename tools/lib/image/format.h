/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The interface between image.c and the image formats. To add a format, define a
 * struct image_format in a new file and list it in probe.c.
 */
#ifndef QST_IMAGE_FORMAT_H
#define QST_IMAGE_FORMAT_H

#include <sys/uio.h>

#include <tools/lib/image.h>

#define IMAGE_WINDOW_BYTES	65536
#define IMAGE_MAX_PARTS		4
#define IMAGE_MAX_RECORD_BYTES	0x0fffffffU

/**
 * struct image_format - the operations of one image format
 * @name: for messages
 * @extension: of its files, with the dot
 * @supports_extras: it can store bad records and extras, and can be updated in place
 * @next: describe the object at image->offset, even an extra, and move the offset past it.
 *	Copy up to @size bytes of its data, unless it is an extra that the caller did not ask
 *	for.
 * @prev: describe the object that ends at image->offset, and move before it
 * @skip: for image_prev_by_scan(): move past an object that @next has accepted
 * @write: write @obj at the offset, or fail if the format cannot store it. Use
 *	image_append() to update in place, and otherwise image_temp_write().
 *
 * The caller restores the offset if an operation fails.
 */
struct image_format {
	const char *name;
	const char *extension;
	bool supports_extras;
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
 * @format: its format
 * @path: its name, for messages
 * @flags: enum image_flags
 * @fd: the file, or -1 for a missing one
 * @written: the file has changed since it was opened
 * @size: the file's length
 * @offset: the position
 * @padding_known: it is known whether odd records are padded (SIMH) or not (E11)
 * @truncated: see image_is_truncated()
 * @format_warning: see image_format_warning()
 * @last_chunk_len: what the next AWS header must give as the previous length
 * @checkpoints: the offsets of some objects, ascending, for image_prev_by_scan()
 * @nr_checkpoints: the length of @checkpoints
 * @record: holds image_read()'s data, or a record being compressed
 * @record_size: its size
 * @staged: the file of an image from image_create(), or NULL
 * @write_failed: a write to the temporary file failed, so it must not be renamed
 * @write_buffer: data not yet written to the temporary file
 * @write_buffer_len: its length
 * @window_offset: where in the file @window comes from
 * @window_len: the valid bytes in @window
 * @window: a read cache, which saves a system call for each small read
 */
struct image {
	const struct image_format *format;
	char *path;
	unsigned int flags;
	int fd;
	bool written;
	uint64_t size;
	uint64_t offset;
	bool padding_known;
	bool truncated;
	char *format_warning;
	uint16_t last_chunk_len;
	uint64_t *checkpoints;
	size_t nr_checkpoints;
	uint8_t *record;
	size_t record_size;
	struct staged_file *staged;
	bool write_failed;
	uint8_t *write_buffer;
	size_t write_buffer_len;
	uint64_t window_offset;
	size_t window_len;
	uint8_t window[IMAGE_WINDOW_BYTES];
};

/* Set the message and return -@err. */
int image_fail(const char *path, int err, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));
int image_damaged(const struct image *image, uint64_t offset, const char *fmt, ...)
	__attribute__((format(printf, 3, 4)));

/* Report that the file ends inside a record, or inside a header if @record_len is 0. */
int image_truncated_at(struct image *image, uint64_t offset, uint32_t record_len);

/* Make image->record hold @size bytes. */
int image_grow_record(struct image *image, size_t size);

const struct image_format *image_find_format(const char *name, const char *path);
int image_probe(struct image *image);
int image_prev_by_scan(struct image *image, struct image_object *obj);

int image_temp_open(struct image *image, bool replace);
int image_temp_close(struct image *image);

/* Append to the temporary file, through the write buffer. */
int image_temp_write(struct image *image, const void *bytes, size_t len);

/* Modifies @iov. Returns 0, or -1 with errno set. */
int image_write_fully(int fd, uint64_t offset, struct iovec *iov, unsigned int nr);

int image_file_open(struct image *image);
int image_file_close(struct image *image);
int image_file_truncate(struct image *image);

/* Read exactly @len bytes. */
int image_pread(struct image *image, uint64_t offset, void *buf, size_t len);

/*
 * Truncate the file at the offset, and append the word @head and then @parts. Until
 * all of it is written, the file holds @stop instead of @head. @stop must be a word
 * that a reader takes for the end of the tape.
 */
int image_append(struct image *image, uint32_t head, uint32_t stop,
		 const struct iovec *parts, unsigned int nr_parts);

#endif
