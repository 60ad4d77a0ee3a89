// SPDX-License-Identifier: GPL-2.0-only
/*
 * The AWS format, and Hercules' HET, which adds compression.
 *
 * A filemark is one header, and a record one or more chunks with a header each.
 * A record is compressed whole and then cut into chunks. A header also gives the
 * length of the chunk before it; that is written, but reading does not rely on it.
 */
#define ZLIB_CONST
#include <bzlib.h>
#include <endian.h>
#include <errno.h>
#include <sys/param.h>
#include <zlib.h>

#include "format.h"

#define FLAG_FIRST	0x80
#define FLAG_MARK	0x40
#define FLAG_LAST	0x20
#define FLAG_BZIP2	0x02
#define FLAG_ZLIB	0x01
#define FLAG2_BUSTECH	0x80	/* zlib too */

#define PIECE_BYTES	16384
#define ZLIB_LEVEL	4
/* Hercules reads no longer record, so one is not worth a second buffer. */
#define MAX_PACKED_BYTES	(2 * 1024 * 1024)

struct header {
	uint16_t len;
	uint16_t previous_len;
	uint8_t flags;
	uint8_t flags2;
};

/* Takes a record's stored bytes, and leaves the first @size of its data in @buf. */
struct unpacker {
	uint8_t method;
	bool ended, failed, starved;
	z_stream zlib;
	bz_stream bzip2;
	uint8_t *buf;
	size_t size;
	uint64_t len;
};

static uint8_t method_of(const struct header *header)
{
	return (header->flags & (FLAG_ZLIB | FLAG_BZIP2)) |
	       (header->flags2 & FLAG2_BUSTECH ? FLAG_ZLIB : 0);
}

/* @first is the record's first header, which may be @header itself. */
static bool is_valid(const struct header *header, const struct header *first)
{
	if (header->flags == FLAG_MARK)
		return header == first && !header->len && !header->flags2;
	return !(header->flags & ~(FLAG_FIRST | FLAG_LAST | FLAG_ZLIB | FLAG_BZIP2)) &&
	       !(header->flags2 & ~FLAG2_BUSTECH) &&
	       !!(header->flags & FLAG_FIRST) == (header == first) &&
	       method_of(header) == method_of(first) &&
	       method_of(header) != (FLAG_ZLIB | FLAG_BZIP2);
}

/* Pass the header at the position, in the object that begins at @start. */
static int pass_header(struct image *image, uint64_t start, struct header *header,
		       const struct header *first)
{
	int ret;

	if (image->size - image->offset < sizeof(*header))
		return image_cut_short(image, start, 0);
	ret = image_fetch(image, image->offset, header, sizeof(*header));
	if (ret)
		return ret;
	header->len = le16toh(header->len);
	if (!is_valid(header, first) || (!image->offset && header->previous_len))
		return image_damaged(image, start, "impossible header, with flags %02x %02x",
				     header->flags, header->flags2);
	image->offset += sizeof(*header);
	if (header->len > image->size - image->offset)
		return image_cut_short(image, start, image->offset - start - sizeof(*header) +
						     header->len);
	return 0;
}

/* One call of the library. Returns the bytes that it made, and moves on in the input. */
static size_t unpack_step(struct unpacker *un, uint8_t **in, size_t *in_len, uint8_t *out,
			  size_t room)
{
	size_t in_left, out_left;
	int ret;

	if (un->method == FLAG_ZLIB) {
		un->zlib.next_in = *in;
		un->zlib.avail_in = *in_len;
		un->zlib.next_out = out;
		un->zlib.avail_out = room;
		ret = inflate(&un->zlib, Z_NO_FLUSH);
		un->ended = ret == Z_STREAM_END;
		un->failed = !un->ended && ret != Z_OK && ret != Z_BUF_ERROR;
		un->starved = ret == Z_MEM_ERROR;
		in_left = un->zlib.avail_in;
		out_left = un->zlib.avail_out;
	} else {
		un->bzip2.next_in = (char *)*in;
		un->bzip2.avail_in = *in_len;
		un->bzip2.next_out = (char *)out;
		un->bzip2.avail_out = room;
		ret = BZ2_bzDecompress(&un->bzip2);
		un->ended = ret == BZ_STREAM_END;
		un->failed = !un->ended && ret != BZ_OK;
		un->starved = ret == BZ_MEM_ERROR;
		in_left = un->bzip2.avail_in;
		out_left = un->bzip2.avail_out;
	}
	*in += *in_len - in_left;
	*in_len = in_left;
	return room - out_left;
}

static void unpack(struct unpacker *un, uint8_t *in, size_t in_len)
{
	uint8_t unwanted[PIECE_BYTES];
	size_t made = 1;

	while ((in_len || made) && !un->ended && !un->failed) {
		if (un->len < un->size)
			made = unpack_step(un, &in, &in_len, un->buf + un->len, un->size - un->len);
		else
			made = unpack_step(un, &in, &in_len, unwanted, sizeof(unwanted));
		un->len += made;
		un->failed |= un->len > IMAGE_MAX_RECORD_BYTES;
	}
}

static int take_chunk(struct image *image, struct unpacker *un, size_t len)
{
	uint8_t piece[PIECE_BYTES];
	int ret = 0;

	if (!un->method) {
		if (un->len < un->size)
			ret = image_fetch(image, image->offset, un->buf + un->len,
					  MIN(len, un->size - un->len));
		un->len += len;
		return ret;
	}
	for (size_t at = 0; at < len && !ret; at += sizeof(piece)) {
		size_t part = MIN(len - at, sizeof(piece));

		ret = image_fetch(image, image->offset + at, piece, part);
		if (!ret)
			unpack(un, piece, part);
	}
	return ret;
}

/* Pass a record whose first header has been passed. @un may be NULL. */
static int pass_chunks(struct image *image, const struct header *first, struct unpacker *un)
{
	uint64_t start = image->offset - sizeof(*first);
	struct header header = *first;
	int ret;

	do {
		ret = un ? take_chunk(image, un, header.len) : 0;
		image->offset += header.len;
	} while (!ret && !(header.flags & (FLAG_LAST | FLAG_MARK)) &&
		 !(ret = pass_header(image, start, &header, first)));
	return ret;
}

static int pass_packed(struct image *image, const struct header *first, struct unpacker *un)
{
	bool zlib = un->method == FLAG_ZLIB;
	int ret;

	if (zlib ? inflateInit(&un->zlib) : BZ2_bzDecompressInit(&un->bzip2, 0, 0))
		return image_fail(image->path, ENOMEM, "out of memory");
	ret = pass_chunks(image, first, un);
	if (zlib)
		inflateEnd(&un->zlib);
	else
		BZ2_bzDecompressEnd(&un->bzip2);
	if (!ret && un->starved)
		return image_fail(image->path, ENOMEM, "out of memory");
	if (!ret)
		image->format = &image_het;
	return ret;
}

static int aws_next(struct image *image, struct image_object *obj, void *buf, size_t size)
{
	struct unpacker un = { .buf = buf, .size = MIN(size, IMAGE_MAX_RECORD_BYTES) };
	uint64_t start = image->offset;
	struct header first = {};
	int ret;

	if (start == image->size)
		return 0;
	ret = pass_header(image, start, &first, &first);
	if (ret)
		return ret;
	obj->kind = first.flags == FLAG_MARK ? IMAGE_MARK : IMAGE_RECORD;
	if (obj->kind == IMAGE_MARK)
		return 0;

	un.method = method_of(&first);
	ret = un.method ? pass_packed(image, &first, &un) : pass_chunks(image, &first, &un);
	if (!ret && !un.method && un.len > IMAGE_MAX_RECORD_BYTES)
		return image_damaged(image, start, "a record is longer than %u bytes",
				     IMAGE_MAX_RECORD_BYTES);
	/* The chunks still lead to the next record, so only this one is lost. */
	obj->spoilt = un.method && (!un.ended || un.failed);
	obj->len = obj->spoilt ? 0 : un.len;
	obj->bad = !obj->len;
	return ret;
}

static int aws_skip(struct image *image)
{
	struct header first = {};

	return pass_header(image, image->offset, &first, &first) ?:
	       pass_chunks(image, &first, NULL);
}

static int emit_chunk(struct image *image, uint8_t flags, const uint8_t *data, uint16_t len)
{
	struct header header = { htole16(len), htole16(image->last_chunk_len), flags };

	image->last_chunk_len = len;
	return image_emit(image, &header, sizeof(header)) ?: image_emit(image, data, len);
}

static int aws_write(struct image *image, const struct image_object *obj, const void *data)
{
	uLongf len = obj->len, packed_len = len - 1;
	const uint8_t *stored = data;
	uint8_t method = 0;
	int ret = 0;

	if (obj->kind == IMAGE_MARK)
		return emit_chunk(image, FLAG_MARK, NULL, 0);
	if (obj->kind != IMAGE_RECORD || obj->bad || !len || len > IMAGE_MAX_RECORD_BYTES)
		return image_fail(image->path, EINVAL, "%s has no such object",
				  image->format->name);

	/* A record that would not shrink is stored as it is. */
	if (image->format == &image_het && len <= MAX_PACKED_BYTES && !image_reserve(image, len) &&
	    compress2(image->record, &packed_len, data, len, ZLIB_LEVEL) == Z_OK) {
		stored = image->record;
		len = packed_len;
		method = FLAG_ZLIB;
	}
	for (size_t at = 0, part; at < len && !ret; at += part) {
		part = MIN(len - at, UINT16_MAX);
		ret = emit_chunk(image,
				 method | (at ? 0 : FLAG_FIRST) | (at + part < len ? 0 : FLAG_LAST),
				 stored + at, part);
	}
	return ret;
}

const struct image_format image_aws = {
	.name		= "AWS",
	.extension	= ".aws",
	.next		= aws_next,
	.prev		= image_prev_by_scan,
	.skip		= aws_skip,
	.write		= aws_write,
};

const struct image_format image_het = {
	.name		= "HET",
	.extension	= ".het",
	.next		= aws_next,
	.prev		= image_prev_by_scan,
	.skip		= aws_skip,
	.write		= aws_write,
};
