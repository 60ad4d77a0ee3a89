// SPDX-License-Identifier: GPL-2.0-only
/*
 * After the tape's label and its directory, each tape file is one disk file, sector by sector.
 * The first sector is the file label, of big-endian 16-bit words. Each block of records begins
 * in a new sector. Only fixed-length records are taken out of their blocks.
 */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "../content.h"
#include "mpe.h"
#include "records.h"

#define SECTOR_BYTES		256
#define NAME_PART_BYTES		8
#define NR_NAME_PARTS		3
#define WORD_MODIFIED		25
#define WORD_OPTIONS		36
#define WORD_RECORD_SIZE	37
#define WORD_BLOCK_SIZE		38
#define WORD_SECTOR_OFFSET	39
#define WORD_END_OF_FILE	42
#define OPTIONS_RECORD_FORMAT	0x00c0
#define DATE_DAY_BITS		9

static unsigned int word(const uint8_t *label, unsigned int index)
{
	return label[2 * index] << 8 | label[2 * index + 1];
}

/* FILE.GROUP.ACCOUNT; each part is a letter, then letters and digits, then blanks. */
static bool read_name(char *name, const uint8_t *label)
{
	for (int part = 0; part < NR_NAME_PARTS; part++, label += NAME_PART_BYTES) {
		if (!isupper(label[0]))
			return false;
		for (int i = 0; i < NAME_PART_BYTES; i++) {
			if (isalnum(label[i]))
				*name++ = label[i];
			else if (label[i] != ' ')
				return false;
		}
		*name++ = part < NR_NAME_PARTS - 1 ? '.' : '\0';
	}
	return true;
}

static void copy_blocks(struct records *records, const struct stream *stream, uint64_t offset,
			uint64_t left)
{
	size_t block_bytes = records->layout.block_bytes;
	size_t record_bytes = records->layout.record_bytes ?: block_bytes;
	size_t stride = roundup(record_bytes, records->layout.record_bytes ? 2 : 1);
	uint8_t *block = xcalloc(block_bytes, 1);

	for (; left && offset < stream->bytes; offset += roundup(block_bytes, SECTOR_BYTES)) {
		size_t len = stream_read(stream, offset, block, block_bytes);

		for (size_t at = 0; left && at + record_bytes <= len; at += stride, left--)
			records_add_block(records, &(struct image_object){ .len = record_bytes },
					  block + at, false);
	}
	if (left && records->layout.record_bytes)
		member_damage(&records->member, "the tape file ends %" PRIu64 " record%s early",
			      left, plural(left));
	free(block);
}

void mpe_take_file(const struct stream *stream, uint64_t file)
{
	static bool is_store_tape;
	char name[NR_NAME_PARTS * (NAME_PART_BYTES + 1)];
	struct records records = { .member = { file, name, S_IFREG | 0666 } };
	uint8_t label[SECTOR_BYTES] = {};
	unsigned int date, data_sector;
	uint64_t nr_records = UINT64_MAX;
	int size;

	stream_read(stream, 0, label, sizeof(label));
	is_store_tape |= !memcmp(label, MPE_STORE_LABEL, strlen(MPE_STORE_LABEL));
	data_sector = word(label, WORD_SECTOR_OFFSET) >> 8;
	records.layout.block_bytes = 2 * word(label, WORD_BLOCK_SIZE);
	/* The directory also begins with a name, but goes on with names. */
	if (!is_store_tape || !read_name(name, label) || !data_sector ||
	    !records.layout.block_bytes || isprint(word(label, WORD_END_OF_FILE) >> 8))
		return;

	/* A negative size counts bytes, and a positive one words. */
	size = (int16_t)word(label, WORD_RECORD_SIZE);
	records.member.record_format = "U";
	if (size && !(word(label, WORD_OPTIONS) & OPTIONS_RECORD_FORMAT)) {
		records.member.record_format = "F";
		records.layout.record_bytes = size < 0 ? -size : 2 * size;
		nr_records = word(label, WORD_END_OF_FILE) << 16 |
			     word(label, WORD_END_OF_FILE + 1);
	}
	date = word(label, WORD_MODIFIED);
	records.member.has_time = date;
	records.member.time.tv_sec = timegm(&(struct tm){
		.tm_year = date >> DATE_DAY_BITS, .tm_mday = date % (1 << DATE_DAY_BITS) });
	stream_bad_blocks(stream, 0, stream->bytes, &records.member.bad, file);
	records_begin(&records);
	copy_blocks(&records, stream, data_sector * SECTOR_BYTES, nr_records);
	records_end(&records);
}
