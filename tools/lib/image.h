/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Tape images: a row of records and filemarks in a file, and a position in it.
 *
 * An image is streamed, so memory does not grow with it. Its file changes only
 * in image_write() and image_erase(), and is a valid image at every moment:
 * an object is there whole or not at all, even after SIGKILL or a full disk.
 * Only SIMH and E11 allow that. The other formats are written by image_create(),
 * whose file gets its name only when it is complete.
 *
 * A call that fails returns -errno, leaves the position alone, and leaves a
 * message for image_error(). -EBADMSG means that the image is damaged or cut
 * off; the message names the offset.
 */
#ifndef QST_IMAGE_H
#define QST_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct image;

/**
 * enum image_flags - how to open an image
 * @IMAGE_WRITE: allow writing, and lock other writers out (-EBUSY); -EROFS if
 *	the format cannot be changed in place
 * @IMAGE_BLANK_IF_MISSING: a missing file is a blank tape; with @IMAGE_WRITE
 *	the file is created
 * @IMAGE_EXTRAS: also return the objects that a drive passes over in silence
 */
enum image_flags {
	IMAGE_WRITE		= 1 << 0,
	IMAGE_BLANK_IF_MISSING	= 1 << 1,
	IMAGE_EXTRAS		= 1 << 2,
};

/**
 * enum image_kind - what an object is
 * @IMAGE_END: nothing: the end of the image or, going backward, its start
 * @IMAGE_RECORD: a record
 * @IMAGE_MARK: a filemark
 * @IMAGE_GAP: an extra: erased tape
 * @IMAGE_EXTRA_RECORD: an extra: a private, reserved or description record
 * @IMAGE_EXTRA_MARKER: an extra: a private or reserved marker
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
 * struct image_object - one thing on the tape
 * @kind: what it is
 * @bad: the record was read with an error; only such a record may be empty
 * @spoilt: it is bad and empty because its compressed data is damaged
 * @len: the bytes in a record or a gap
 * @code: the SIMH class of an extra record, or the whole word of a marker. At
 *	the end, that of the end-of-medium marker if there is one.
 */
struct image_object {
	enum image_kind kind;
	bool bad;
	bool spoilt;
	uint32_t len;
	uint32_t code;
};

/* A file that is no tape image is refused with -EBADMSG. */
int image_open(struct image **image, const char *path, unsigned int flags);

/* The same, but @format, unless it is NULL, overrules the content. */
int image_open_as(struct image **image, const char *path, unsigned int flags, const char *format);

/*
 * A new image in the format that @path's extension names. It is written in
 * batches to image_draft(), which image_close() renames to @path. Unless
 * @replace, an existing file gives -EEXIST, both now and then.
 */
int image_create(struct image **image, const char *path, bool replace);
const char *image_draft(const struct image *image);

/* "SIMH", "E11", "TPC", "AWS" or "HET", for that name or a file's extension; else NULL. */
const char *image_format_called(const char *name);
const char *image_format_for(const char *path);

/* SIMH turns out to be E11 only at an odd record, and AWS to be HET at a compressed one. */
const char *image_format_name(const struct image *image);

/* A sentence if the content left the format in doubt, or NULL. */
const char *image_doubt(const struct image *image);

/* Can the format hold bad records, gaps and the other extras? */
bool image_keeps_all(const struct image *image);

/* Puts what was written on the disk; frees @image even if that fails. */
int image_close(struct image *image);

/* Pass the next object. The first @size bytes of a record go to @buf. */
int image_next(struct image *image, struct image_object *obj, void *buf,
	       size_t size);

/* Pass the next object. *@data is all of a record, until the next call. */
int image_read(struct image *image, struct image_object *obj, const uint8_t **data);

/* Describe the next object and stay before it. */
int image_peek(struct image *image, struct image_object *obj);

int image_prev(struct image *image, struct image_object *obj);
void image_rewind(struct image *image);

/* The position, as an offset in the file. */
uint64_t image_offset(const struct image *image);
uint64_t image_size(const struct image *image);

/* Was the last -EBADMSG for an object that runs past the end of the file? */
bool image_is_cut_off(const struct image *image);

/* Discard all that follows the position, then write and pass @obj. */
int image_write(struct image *image, const struct image_object *obj,
		const void *data);

/* Discard all that follows the position. */
int image_erase(struct image *image);

/* Why this thread's last call failed, starting with the file's name. */
const char *image_error(void);

#endif
