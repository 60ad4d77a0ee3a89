// SPDX-License-Identifier: GPL-2.0-only
/*
 * The blocks of bzip2 are independent, and each has a CRC, but they begin at any bit. So each
 * is found by its magic number, and decompressed as a file of its own.
 */
#include <bzlib.h>
#include <string.h>

#include "decompress.h"

#define FILE_HEADER	"BZh9"
#define BLOCK_MAGIC	0x314159265359
#define END_MAGIC	0x177245385090
#define MAGIC_BITS	48
#define CRC_BITS	32
#define MAX_BLOCK_BYTES	(2 << 20)
#define CHUNK_BYTES	16384

struct bit_buffer {
	uint8_t *bytes;
	size_t nr_bits;
};

static void put_bits(struct bit_buffer *to, uint64_t value, unsigned int count)
{
	for (; count--; to->nr_bits++)
		to->bytes[to->nr_bits / 8] |= ((value >> count) & 1) << (7 - to->nr_bits % 8);
}

/* Make a bzip2 file of the block between the bits @start and @end. */
static struct bit_buffer wrap_block(const struct stream *packed, uint64_t start, uint64_t end)
{
	size_t len = (end - start) / 8 + 2, header_bytes = strlen(FILE_HEADER);
	struct bit_buffer file = { xcalloc(header_bytes + len + (MAGIC_BITS + CRC_BITS) / 8, 1) };
	uint8_t *block = mempcpy(file.bytes, FILE_HEADER, header_bytes);
	unsigned int shift = start % 8;

	stream_read(packed, start / 8, block, len);
	for (size_t i = 0; i < len; i++)
		block[i] = block[i] << shift | block[i + 1] >> (8 - shift);
	block[len - 2] &= 0xff00 >> ((end - start) % 8);
	block[len - 1] = 0;
	file.nr_bits = 8 * header_bytes + end - start;
	put_bits(&file, END_MAGIC, MAGIC_BITS);
	/* The CRC of a file with one block is that of the block. */
	for (int i = 0; i < CRC_BITS / 8; i++)
		put_bits(&file, block[MAGIC_BITS / 8 + i], 8);
	return file;
}

/* Append the block to @plain if it is sound. */
static bool take_block(struct stream *plain, const struct stream *packed, uint64_t start,
		       uint64_t end)
{
	uint64_t old_bytes = plain->stored_bytes;
	struct bit_buffer file;
	char out[CHUNK_BYTES];
	bz_stream z = {};
	int ret;

	if (end - start < MAGIC_BITS + CRC_BITS || (end - start) / 8 > MAX_BLOCK_BYTES)
		return false;
	if (BZ2_bzDecompressInit(&z, 0, 0) != BZ_OK)
		fail(ENOMEM, "out of memory");
	file = wrap_block(packed, start, end);
	z.next_in = (char *)file.bytes;
	z.avail_in = (file.nr_bits + 7) / 8;
	do {
		z.next_out = out;
		z.avail_out = sizeof(out);
		ret = BZ2_bzDecompress(&z);
		stream_append(plain, out, sizeof(out) - z.avail_out);
	} while (ret == BZ_OK && !z.avail_out);
	BZ2_bzDecompressEnd(&z);
	free(file.bytes);
	if (ret != BZ_STREAM_END)
		stream_truncate(plain, old_bytes);
	return ret == BZ_STREAM_END;
}

/* Take what lies between two magic numbers. Returns false at damage that no bad block explains. */
static bool take_bits(struct stream *plain, const struct stream *packed, uint64_t start,
		      uint64_t end, bool is_block)
{
	if (is_block && take_block(plain, packed, start, end))
		return true;
	return stream_add_gap(plain, packed, start / 8, (end + 7) / 8) || !is_block;
}

char *decompress_bzip2_blocks(struct stream *plain, const struct stream *packed,
			      uint64_t max_bytes)
{
	uint64_t window = 0, start = 0;
	bool is_block = false, sound = true;
	uint8_t buf[CHUNK_BYTES];

	stream_start_scratch(plain, SCRATCH_DECOMPRESSED);
	for (uint64_t bit = 0; sound && plain->stored_bytes < max_bytes; bit++) {
		if (bit == 8 * packed->bytes) {
			sound = take_bits(plain, packed, start, bit, is_block);
			break;
		}
		if (!(bit % (8 * CHUNK_BYTES)))
			stream_read(packed, bit / 8, buf, sizeof(buf));
		window = window << 1 | ((buf[bit / 8 % CHUNK_BYTES] >> (7 - bit % 8)) & 1);
		window &= (1ULL << MAGIC_BITS) - 1;
		if (bit >= MAGIC_BITS && (window == BLOCK_MAGIC || window == END_MAGIC)) {
			sound = take_bits(plain, packed, start, bit + 1 - MAGIC_BITS, is_block);
			start = bit + 1 - MAGIC_BITS;
			is_block = window == BLOCK_MAGIC;
		}
	}
	stream_complete(plain);
	return sound ? NULL : text_of("a block is corrupt or cut short");
}
