// SPDX-License-Identifier: GPL-2.0-only
/*
 * An image that can be read only in order: a compressed one, or one from a pipe.
 *
 * Its bytes are spooled as the format asks for them, and image->size is how many there are
 * so far. With IMAGE_ONE_PASS, those behind the position are dropped. A failure looks to
 * the format like the end of the file, and image_stream_end() then gives the real cause.
 */
#include <errno.h>
#include <inttypes.h>
#include <nettle/sha2.h>
#include <string.h>
#include <sys/param.h>

#include <tools/lib/output.h>
#include <tools/lib/spool.h>
#include <tools/lib/unpack.h>

#include "format.h"

#define DROP_BYTES		(4 << 20)
/* A spool keeps in memory what it cannot write to its file. */
#define MAX_SPOOL_MEMORY_BYTES	(32 << 20)

/**
 * struct image_stream - the source of an image's bytes
 * @unpacker: reads and decompresses them
 * @spool: holds those from @spool_offset up to image->size
 * @spool_offset: where in the image the spool starts
 * @bytes: how many have been read
 * @hash: their hash, with IMAGE_HASH
 * @ended: there are no more
 * @err: why there are no more, or 0 if the image is complete
 * @message: the description of @err
 */
struct image_stream {
	struct unpacker *unpacker;
	struct spool spool;
	uint64_t spool_offset, bytes;
	struct sha256_ctx hash;
	bool ended;
	int err;
	const char *message;
};

static void read_more(struct image *image, bool keep)
{
	struct image_stream *stream = image->stream;
	const uint8_t *data;
	ssize_t len = unpack_read(stream->unpacker, &data);

	if (len <= 0) {
		stream->ended = true;
		stream->err = -len;
		stream->message = unpack_error(stream->unpacker);
		return;
	}
	stream->bytes += len;
	if (image->flags & IMAGE_HASH)
		sha256_update(&stream->hash, len, data);
	if (!keep)
		return;
	spool_append(&stream->spool, data, len);
	image->size += len;
	if (stream->spool.tail_len > MAX_SPOOL_MEMORY_BYTES) {
		stream->ended = true;
		stream->err = ENOSPC;
		stream->message = "no room for a temporary copy; make room, or set TMPDIR";
	}
}

uint64_t image_bytes_at(struct image *image, uint64_t offset, uint64_t wanted)
{
	while (image->stream && !image->stream->ended && image->size < offset + wanted)
		read_more(image, true);
	return offset < image->size ? MIN(wanted, image->size - offset) : 0;
}

int image_stream_status(struct image *image)
{
	const struct image_stream *stream = image->stream;

	if (!stream || !stream->err)
		return 0;
	if (stream->err == EBADMSG && image->size)
		return image_damaged(image, image->offset, "%s", stream->message);
	return image_fail(image->path, stream->err, "%s", stream->message);
}

int image_stream_open(struct image *image)
{
	struct image_stream *stream = xcalloc(1, sizeof(*stream));

	image->stream = stream;
	image->size = 0;
	stream->unpacker = unpack_open(image->fd);
	sha256_init(&stream->hash);
	/* A simulated drive must not wait for its data, or share a pipe with its user. */
	if (!image_bytes_at(image, 0, image->flags & IMAGE_PLAY ? INT64_MAX : 1))
		return image_stream_status(image);
	return stream->err == EBADMSG ? 0 : image_stream_status(image);
}

void image_stream_close(struct image *image)
{
	if (!image->stream)
		return;
	unpack_close(image->stream->unpacker);
	spool_free(&image->stream->spool);
	free(image->stream);
}

int image_stream_pread(struct image *image, uint64_t offset, uint8_t *buf, size_t len)
{
	const struct image_stream *stream = image->stream;

	if (offset < stream->spool_offset)
		return image_fail(image->path, ESPIPE, "cannot be read a second time");
	for (size_t part; len; offset += part, buf += part, len -= part) {
		part = spool_read(&stream->spool, offset - stream->spool_offset, buf, len);
		if (!part)
			return image_truncated_at(image, offset, 0);
	}
	return 0;
}

void image_stream_drop_passed(struct image *image)
{
	uint64_t from = image->offset - image->offset % IMAGE_WINDOW_BYTES;
	struct image_stream *stream = image->stream;
	struct spool rest = {};
	uint8_t piece[16384];
	size_t len;

	/* What is kept has to be copied, so wait until that is the smaller part. */
	if (!stream || !(image->flags & IMAGE_ONE_PASS) ||
	    from < stream->spool_offset + MAX(DROP_BYTES, image->size - from))
		return;
	while ((len = spool_read(&stream->spool, from - stream->spool_offset + spool_size(&rest),
				 piece, sizeof(piece))))
		spool_append(&rest, piece, len);
	spool_free(&stream->spool);
	stream->spool = rest;
	stream->spool_offset = from;
}

int image_stream_end(struct image *image)
{
	if (!image->stream)
		return 0;
	/* For image_is_blank_after_end(). */
	image_bytes_at(image, image->offset, IMAGE_WINDOW_BYTES);
	while (!image->stream->ended)
		read_more(image, false);
	return image_stream_status(image);
}

const char *image_stream_member(const struct image *image)
{
	return image->stream ? unpack_member(image->stream->unpacker) : NULL;
}

const char *image_compression(const struct image *image)
{
	return image->stream ? unpack_method(image->stream->unpacker) : NULL;
}

uint64_t image_size(const struct image *image)
{
	return image->stream ? image->stream->bytes : image->size;
}

int image_sha256(struct image *image, struct sha256_ctx *hash)
{
	uint8_t piece[IMAGE_WINDOW_BYTES];
	int ret = image_stream_end(image);

	if (image->stream) {
		*hash = image->stream->hash;
		return ret;
	}
	sha256_init(hash);
	for (uint64_t offset = 0; offset < image->size && !ret; offset += sizeof(piece)) {
		size_t len = MIN(sizeof(piece), image->size - offset);

		ret = image_pread(image, offset, piece, len);
		if (!ret)
			sha256_update(hash, len, piece);
	}
	return ret;
}
