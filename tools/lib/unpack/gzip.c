// SPDX-License-Identifier: GPL-2.0-only
/*
 * gzip, through zlib. libarchive's gzip filter does not check the CRC, so it would return
 * corrupt data as good. A file may be several gzip members, one after another.
 */
#include <zlib.h>

#include "method.h"

#define GZIP_WINDOW_BITS	(MAX_WBITS + 16)
#define GZIP_FIRST_BYTE		0x1f

struct gzip {
	z_stream zlib;
	bool member_ended;
	uint8_t output[UNPACK_BUFFER_BYTES];
};

static void gzip_open(struct unpacker *unpacker)
{
	struct gzip *gzip = xcalloc(1, sizeof(*gzip));

	unpacker->state = gzip;
	if (inflateInit2(&gzip->zlib, GZIP_WINDOW_BITS) != Z_OK)
		fail_out_of_memory();
}

/* Returns false at the end of the data, or after an error. */
static bool inflate_more(struct unpacker *unpacker, struct gzip *gzip)
{
	z_stream *zlib = &gzip->zlib;
	int ret;

	if (!zlib->avail_in) {
		zlib->avail_in = unpack_input(unpacker);
		zlib->next_in = unpacker->input;
	}
	if (gzip->member_ended && (!zlib->avail_in || *zlib->next_in != GZIP_FIRST_BYTE)) {
		unpack_check_rest(unpacker, unpacker->input_bytes - zlib->avail_in);
		return false;
	}
	if (gzip->member_ended)
		inflateReset(zlib);
	ret = inflate(zlib, Z_NO_FLUSH);
	gzip->member_ended = ret == Z_STREAM_END;
	if (ret == Z_BUF_ERROR)
		unpack_fail_cut_off(unpacker);
	else if (ret == Z_MEM_ERROR)
		fail_out_of_memory();
	else if (ret != Z_OK && ret != Z_STREAM_END)
		unpack_fail_corrupt(unpacker, zlib->msg ?: zError(ret));
	return !unpacker->err;
}

static size_t gzip_read(struct unpacker *unpacker, const uint8_t **data)
{
	struct gzip *gzip = unpacker->state;

	gzip->zlib.next_out = gzip->output;
	gzip->zlib.avail_out = sizeof(gzip->output);
	while (gzip->zlib.next_out == gzip->output && inflate_more(unpacker, gzip))
		;
	*data = gzip->output;
	return gzip->zlib.next_out - gzip->output;
}

static void gzip_close(struct unpacker *unpacker)
{
	struct gzip *gzip = unpacker->state;

	inflateEnd(&gzip->zlib);
	free(gzip);
}

const struct unpack_method unpack_gzip = { "gzip", gzip_open, gzip_read, gzip_close };
