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
/* SCSI2Pi ends the data in a SIMH file of fixed size with this private marker. */
#define IMAGE_SCSI2PI_END	0x73533250U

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
 * @stream: the source of a compressed image or one from a pipe, or NULL
 * @size: the file's length; the formats use image_bytes_at(), which also serves a stream
 * @offset: the position
 * @padding_known: it is known whether odd records are padded (SIMH) or not (E11)
 * @truncated: see image_is_truncated()
 * @format_warning: see image_format_warning()
 * @has_unknown_flags: an AWS header has had flags that mean nothing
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
	struct image_stream *stream;
	uint64_t size;
	uint64_t offset;
	bool padding_known;
	bool truncated;
	char *format_warning;
	bool has_unknown_flags;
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

/* What libmagic takes the file for, allocated, or NULL. */
char *image_identify(struct image *image);
/* Whether @kind, which may be NULL, is what a backup program writes to a tape. */
bool image_kind_is_backup(const char *kind);

int image_stream_open(struct image *image);
int image_stream_pread(struct image *image, uint64_t offset, uint8_t *buf, size_t len);

/* The rest do nothing for an image that is not a stream. */
void image_stream_close(struct image *image);
void image_stream_drop_passed(struct image *image);
/* Nothing after the position can be used. Read to the end, and return image_stream_status(). */
int image_stream_end(struct image *image);
/* The name that the image has in a zip file, or NULL. */
const char *image_stream_member(const struct image *image);

int image_temp_open(struct image *image, bool replace);
int image_temp_close(struct image *image);

/* Append to the temporary file, through the write buffer. */
int image_temp_write(struct image *image, const void *bytes, size_t len);

/* Modifies @iov. Returns 0, or -1 with errno set. */
int image_write_fully(int fd, uint64_t offset, struct iovec *iov, unsigned int nr);

int image_file_open(struct image *image, bool is_stdin);
int image_file_close(struct image *image);
int image_file_truncate(struct image *image);

/* How many of the @wanted bytes at @offset the image has. */
uint64_t image_bytes_at(struct image *image, uint64_t offset, uint64_t wanted);

/* Read exactly @len bytes, which image_bytes_at() has found. */
int image_pread(struct image *image, uint64_t offset, void *buf, size_t len);

/*
 * Truncate the file at the offset, and append the word @head and then @parts. Until
 * all of it is written, the file holds @stop instead of @head. @stop must be a word
 * that a reader takes for the end of the tape.
 */
int image_append(struct image *image, uint32_t head, uint32_t stop,
		 const struct iovec *parts, unsigned int nr_parts);

#endif
