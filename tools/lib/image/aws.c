// SPDX-License-Identifier: GPL-2.0-only
/*
 * The AWS format, and Hercules' HET, which adds compression.
 *
 * A filemark is one header. A record is one or more chunks, each with a header. A
 * record is compressed as a whole and then split into chunks. Each header also gives
 * the length of the previous chunk; this code writes that field but does not rely on
 * it.
 *
 * Like Hercules, this ignores the flags that have no meaning, and all other flags of a
 * filemark.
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
#define FLAG2_BUSTECH	0x80	/* also means zlib */

#define PIECE_BYTES	16384
#define ZLIB_LEVEL	4
/* Longer records are stored uncompressed. Hercules cannot read them in any case. */
#define MAX_COMPRESS_BYTES	(2 * 1024 * 1024)

struct header {
	uint16_t len;
	uint16_t previous_len;
	uint8_t flags;
	uint8_t flags2;
};

/* Decompresses one record, if it has a @method, and keeps the first @size bytes in @buf. */
struct decompressor {
	uint8_t method;
	bool ended, failed, no_memory;
	z_stream zlib;
	bz_stream bzip2;
	uint8_t *buf;
	size_t size;
	uint64_t len;
};

static uint8_t compression_method(const struct header *header)
{
	return (header->flags & (FLAG_ZLIB | FLAG_BZIP2)) |
	       (header->flags2 & FLAG2_BUSTECH ? FLAG_ZLIB : 0);
}

static bool has_unknown_flags(const struct header *header)
{
	if (header->flags & FLAG_MARK)
		return header->flags != FLAG_MARK || header->flags2;
	return (header->flags & ~(FLAG_FIRST | FLAG_LAST | FLAG_ZLIB | FLAG_BZIP2)) ||
	       (header->flags2 & ~FLAG2_BUSTECH);
}

/* @first is the record's first header, which may be @header itself. */
static bool is_valid(const struct header *header, const struct header *first)
{
	if (header->flags & FLAG_MARK)
		return header == first && !header->len;
	return !!(header->flags & FLAG_FIRST) == (header == first) &&
	       compression_method(header) == compression_method(first) &&
	       compression_method(header) != (FLAG_ZLIB | FLAG_BZIP2);
}

/* Read the header at the position and move past it. It belongs to the object at @start. */
static int read_header(struct image *image, uint64_t start, struct header *header,
		       const struct header *first)
{
	int ret;

	if (image_bytes_at(image, image->offset, sizeof(*header)) < sizeof(*header))
		return image_truncated_at(image, start, 0);
	ret = image_pread(image, image->offset, header, sizeof(*header));
	if (ret)
		return ret;
	header->len = le16toh(header->len);
	if (!is_valid(header, first) || (!image->offset && header->previous_len))
		return image_damaged(image, start, "invalid header, with flags %02x %02x",
				     header->flags, header->flags2);
	image->has_unknown_flags |= has_unknown_flags(header);
	image->offset += sizeof(*header);
	if (image_bytes_at(image, image->offset, header->len) < header->len)
		return image_truncated_at(image, start, image->offset - start - sizeof(*header) +
							header->len);
	return 0;
}

/* Call zlib or bzip2 once, and advance *@in. Returns the number of bytes produced. */
static size_t decompress_step(struct decompressor *dec, uint8_t **in, size_t *in_len, uint8_t *out,
			      size_t out_len)
{
	size_t in_left, out_left;
	int ret;

	if (dec->method == FLAG_ZLIB) {
		dec->zlib.next_in = *in;
		dec->zlib.avail_in = *in_len;
		dec->zlib.next_out = out;
		dec->zlib.avail_out = out_len;
		ret = inflate(&dec->zlib, Z_NO_FLUSH);
		dec->ended = ret == Z_STREAM_END;
		dec->failed = !dec->ended && ret != Z_OK && ret != Z_BUF_ERROR;
		dec->no_memory = ret == Z_MEM_ERROR;
		in_left = dec->zlib.avail_in;
		out_left = dec->zlib.avail_out;
	} else {
		dec->bzip2.next_in = (char *)*in;
		dec->bzip2.avail_in = *in_len;
		dec->bzip2.next_out = (char *)out;
		dec->bzip2.avail_out = out_len;
		ret = BZ2_bzDecompress(&dec->bzip2);
		dec->ended = ret == BZ_STREAM_END;
		dec->failed = !dec->ended && ret != BZ_OK;
		dec->no_memory = ret == BZ_MEM_ERROR;
		in_left = dec->bzip2.avail_in;
		out_left = dec->bzip2.avail_out;
	}
	*in += *in_len - in_left;
	*in_len = in_left;
	return out_len - out_left;
}

static void decompress(struct decompressor *dec, uint8_t *in, size_t in_len)
{
	uint8_t discard[PIECE_BYTES];
	size_t produced = 1;

	while ((in_len || produced) && !dec->ended && !dec->failed) {
		if (dec->len < dec->size)
			produced = decompress_step(dec, &in, &in_len, dec->buf + dec->len,
						   dec->size - dec->len);
		else
			produced = decompress_step(dec, &in, &in_len, discard, sizeof(discard));
		dec->len += produced;
		dec->failed |= dec->len > IMAGE_MAX_RECORD_BYTES;
	}
}

static int read_chunk_data(struct image *image, struct decompressor *dec, size_t len)
{
	uint8_t piece[PIECE_BYTES];
	int ret = 0;

	if (!dec->method) {
		if (dec->len < dec->size)
			ret = image_pread(image, image->offset, dec->buf + dec->len,
					  MIN(len, dec->size - dec->len));
		dec->len += len;
		return ret;
	}
	for (size_t at = 0; at < len && !ret; at += sizeof(piece)) {
		size_t part = MIN(len - at, sizeof(piece));

		ret = image_pread(image, image->offset + at, piece, part);
		if (!ret)
			decompress(dec, piece, part);
	}
	return ret;
}

/* Read the rest of a record after its first header. If @dec is NULL, only skip it. */
static int read_chunks(struct image *image, const struct header *first, struct decompressor *dec)
{
	uint64_t start = image->offset - sizeof(*first);
	struct header header = *first;
	int ret;

	do {
		ret = dec ? read_chunk_data(image, dec, header.len) : 0;
		image->offset += header.len;
	} while (!ret && !(header.flags & (FLAG_LAST | FLAG_MARK)) &&
		 !(ret = read_header(image, start, &header, first)));
	return ret;
}

static int read_compressed_chunks(struct image *image, const struct header *first,
				  struct decompressor *dec)
{
	bool zlib = dec->method == FLAG_ZLIB;
	int ret;

	if (zlib ? inflateInit(&dec->zlib) : BZ2_bzDecompressInit(&dec->bzip2, 0, 0))
		return image_fail(image->path, ENOMEM, "out of memory");
	ret = read_chunks(image, first, dec);
	if (zlib)
		inflateEnd(&dec->zlib);
	else
		BZ2_bzDecompressEnd(&dec->bzip2);
	if (!ret && dec->no_memory)
		return image_fail(image->path, ENOMEM, "out of memory");
	if (!ret)
		image->format = &image_het;
	return ret;
}

static int aws_next(struct image *image, struct image_object *obj, void *buf, size_t size)
{
	struct decompressor dec = { .buf = buf, .size = MIN(size, IMAGE_MAX_RECORD_BYTES) };
	uint64_t start = image->offset;
	struct header first = {};
	int ret;

	if (!image_bytes_at(image, start, 1))
		return 0;
	ret = read_header(image, start, &first, &first);
	if (ret)
		return ret;
	obj->kind = first.flags & FLAG_MARK ? IMAGE_MARK : IMAGE_RECORD;
	if (obj->kind == IMAGE_MARK)
		return 0;

	dec.method = compression_method(&first);
	ret = dec.method ? read_compressed_chunks(image, &first, &dec) :
			   read_chunks(image, &first, &dec);
	if (!ret && !dec.method && dec.len > IMAGE_MAX_RECORD_BYTES)
		return image_damaged(image, start, "a record is longer than %u bytes",
				     IMAGE_MAX_RECORD_BYTES);
	/* Corrupt compressed data loses only this record: the headers still lead to the next. */
	obj->corrupt = dec.method && (!dec.ended || dec.failed);
	obj->len = obj->corrupt ? 0 : dec.len;
	obj->bad = !obj->len;
	return ret;
}

static int aws_skip(struct image *image)
{
	struct header first = {};
	int ret = read_header(image, image->offset, &first, &first);

	if (ret)
		return ret;
	return read_chunks(image, &first, NULL);
}

static int write_chunk(struct image *image, uint8_t flags, const uint8_t *data, uint16_t len)
{
	struct header header = { htole16(len), htole16(image->last_chunk_len), flags };
	int ret;

	image->last_chunk_len = len;
	ret = image_temp_write(image, &header, sizeof(header));
	if (ret)
		return ret;
	return image_temp_write(image, data, len);
}

static int aws_write(struct image *image, const struct image_object *obj, const void *data)
{
	uLongf len = obj->len, compressed_len = len - 1;
	const uint8_t *stored = data;
	uint8_t method = 0;
	int ret = 0;

	if (obj->kind == IMAGE_MARK)
		return write_chunk(image, FLAG_MARK, NULL, 0);
	if (obj->kind != IMAGE_RECORD || obj->bad || !len || len > IMAGE_MAX_RECORD_BYTES)
		return image_fail(image->path, EINVAL, "%s cannot store this kind of object",
				  image->format->name);

	/* A record that would not shrink is stored as it is. */
	if (image->format == &image_het && len <= MAX_COMPRESS_BYTES &&
	    !image_grow_record(image, len) &&
	    compress2(image->record, &compressed_len, data, len, ZLIB_LEVEL) == Z_OK) {
		stored = image->record;
		len = compressed_len;
		method = FLAG_ZLIB;
	}
	for (size_t at = 0, part; at < len && !ret; at += part) {
		part = MIN(len - at, UINT16_MAX);
		ret = write_chunk(image,
				  method | (at ? 0 : FLAG_FIRST) |
					  (at + part < len ? 0 : FLAG_LAST),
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
