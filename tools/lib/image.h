/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Tape images: a sequence of records and filemarks in a file, with a current position.
 * The formats are implemented in image/.
 *
 * An image may be compressed (see unpack.h) or come from a pipe, and "-" is standard input.
 * Such an image cannot be written, and is copied to a temporary file as it is read.
 *
 * An image is streamed, so memory use does not grow with its size. The file changes
 * only in image_write() and image_erase(), and is a valid image at every moment: an
 * object is either complete or absent, even after SIGKILL or a full disk. Only SIMH
 * and E11 can be updated in that way. The other formats are written with
 * image_create(), which gives the file its name only when it is complete.
 *
 * A function that fails returns -errno, leaves the position unchanged, and sets the
 * message for image_error(). -EBADMSG means that the image is damaged or truncated;
 * the message gives the offset.
 */
#ifndef QST_IMAGE_H
#define QST_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* qstimg keeps an image's manifest beside it, under its name with this added. */
#define MANIFEST_SUFFIX		".json"

struct image;
struct sha256_ctx;

/**
 * enum image_flags - how to open an image
 * @IMAGE_WRITE: allow writing, and lock other writers out (-EBUSY); -EROFS if
 *	the format cannot be changed in place
 * @IMAGE_BLANK_IF_MISSING: a missing file is a blank tape; with @IMAGE_WRITE
 *	the file is created
 * @IMAGE_EXTRAS: also return the "extras", which a drive would skip silently: erase gaps,
 *	and SIMH's private, reserved and description objects
 * @IMAGE_PLAY: the image is a simulated drive's cartridge, so no tool may replace it
 * @IMAGE_ONE_PASS: the caller never moves backward or rewinds, so the temporary copy of a
 *	compressed image or a pipe can stay small
 * @IMAGE_HASH: the caller will use image_sha256()
 */
enum image_flags {
	IMAGE_WRITE		= 1 << 0,
	IMAGE_BLANK_IF_MISSING	= 1 << 1,
	IMAGE_EXTRAS		= 1 << 2,
	IMAGE_PLAY		= 1 << 3,
	IMAGE_ONE_PASS		= 1 << 4,
	IMAGE_HASH		= 1 << 5,
};

/**
 * enum image_kind - what an object is
 * @IMAGE_END: no object: the end of the image or, when moving backward, its start
 * @IMAGE_RECORD: a record
 * @IMAGE_MARK: a filemark
 * @IMAGE_GAP: an erase gap (an extra)
 * @IMAGE_EXTRA_RECORD: a private, reserved or description record (an extra)
 * @IMAGE_EXTRA_MARKER: a private or reserved marker (an extra)
 */
enum image_kind {
	IMAGE_END,
	IMAGE_RECORD,
	IMAGE_MARK,
	IMAGE_GAP,
	IMAGE_EXTRA_RECORD,
	IMAGE_EXTRA_MARKER,
};

/**
 * struct image_object - a record, filemark or other object on the tape
 * @kind: its type
 * @bad: the record was read with an error; only such a record may be empty
 * @corrupt: the record could not be decompressed, so it is returned as bad and empty
 * @len: the bytes in a record or a gap
 * @code: the SIMH class of an extra record, or the whole word of a marker. For IMAGE_END,
 *	the marker that ends the image if it has one, and otherwise 0.
 */
struct image_object {
	enum image_kind kind;
	bool bad;
	bool corrupt;
	uint32_t len;
	uint32_t code;
};

/* Detects the format from the content. A file that is not a tape image gives -EBADMSG. */
int image_open(struct image **image, const char *path, unsigned int flags);

/* The same, but use @format instead of detecting one, unless it is NULL. */
int image_open_as(struct image **image, const char *path, unsigned int flags, const char *format);

/*
 * Create an image in the format that @path's extension names. Writes are buffered and
 * go to a staged file (see staged.h), to which image_close() gives the name @path.
 * Unless @replace is set, an existing file gives -EEXIST, both here and from
 * image_close().
 */
int image_create(struct image **image, const char *path, bool replace);

/* A path by which such an image can be read as it grows. NULL for any other image. */
const char *image_temp_path(const struct image *image);

/* Write out what is buffered for an image from image_create(). */
int image_flush(struct image *image);

/* The image's name in messages. */
const char *image_path(const struct image *image);

/* Return "SIMH", "E11", "TPC", "AWS" or "HET", or NULL if no format matches. */
const char *image_format_by_name(const char *name);
const char *image_format_by_extension(const char *path);

/*
 * The result can change while reading: E11 differs from SIMH only at a record of odd
 * length, and HET from AWS only at a compressed record.
 */
const char *image_format_name(const struct image *image);

/* A warning for the user if the detected format is uncertain, or NULL. */
const char *image_format_warning(const struct image *image);

/* Whether the format can store bad records, erase gaps and the other extras. */
bool image_supports_extras(const struct image *image);

/* Write out any changes and close the file. @image is freed even on failure. */
int image_close(struct image *image);

/* Move past the next object. The first @size bytes of a record are copied to @buf. */
int image_next(struct image *image, struct image_object *obj, void *buf,
	       size_t size);

/* Move past the next object. *@data points to the whole record, until the next call. */
int image_read(struct image *image, struct image_object *obj, const uint8_t **data);

/* Describe the next object without moving. */
int image_peek(struct image *image, struct image_object *obj);

/* Move back over the previous object, and describe it. */
int image_prev(struct image *image, struct image_object *obj);
void image_rewind(struct image *image);

/* The position, as an offset in the file. */
uint64_t image_offset(const struct image *image);
/* The size without compression. That of a stream is known only after its end or damage. */
uint64_t image_size(const struct image *image);

/* "gzip" or the like, or NULL if the image is not compressed. */
const char *image_compression(const struct image *image);

/* The error at which a compressed image or a pipe has been found to end, or 0. */
int image_stream_status(struct image *image);

/* Hash the whole file, without its compression. No object can be read afterwards. */
int image_sha256(struct image *image, struct sha256_ctx *hash);

/* At IMAGE_END: whether SCSI2Pi's end marker is followed by zeros, as in a new file. */
bool image_is_blank_after_end(struct image *image);

/* Whether the last -EBADMSG was for an object that extends past the end of the file. */
bool image_is_truncated(const struct image *image);

/* Truncate the image at the position, write @obj, and move past it. */
int image_write(struct image *image, const struct image_object *obj,
		const void *data);

/* Truncate the image at the position. */
int image_erase(struct image *image);

/* Why this thread's last call failed, starting with the file's name. */
const char *image_error(void);

#endif
