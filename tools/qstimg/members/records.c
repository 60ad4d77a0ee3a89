// SPDX-License-Identifier: GPL-2.0-only
/*
 * F and V are IBM's formats, and F, D and S those of ECMA-13. Only a record's data is written:
 * no descriptor, key or padding. A block that breaks its format damages the member, and the
 * next block is read afresh.
 */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "code_page.h"
#include "records.h"

#define ANSI_PADDING		'^'
#define LENGTH_DIGITS		4
#define DESCRIPTOR_BYTES	4
#define BDW_EXTENDED		0x80
#define SDW_NOT_LAST		0x01
#define SDW_NOT_FIRST		0x02
#define CPV_WORD_BYTES		4
#define CPV_FIRST		0x01
#define CPV_NOT_LAST		0x02
#define CPV_UNBLOCKED		0x04

static unsigned int read_be16(const uint8_t *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static void end_record(struct records *records)
{
	if (records->as_text)
		member_write(&records->member, "\n", 1);
	records->in_record = false;
	records->column = 0;
}

static void put_data(struct records *records, const uint8_t *data, size_t len)
{
	if (records->convert)
		code_page_write(&records->member, data, len);
	else
		member_write(&records->member, data, len);
	records->in_record = true;
	records->column += len;
}

static void put_segment(struct records *records, const uint8_t *data, size_t len, bool first,
			bool last)
{
	if (first == records->in_record && !records->member.bad.nr_blocks)
		member_damage(&records->member, "a record lacks a segment at block %" PRIu64,
			      records->nr_blocks);
	if (first && records->in_record)
		end_record(records);
	put_data(records, data, len);
	if (last)
		end_record(records);
}

static bool is_all(const uint8_t *data, size_t len, uint8_t value)
{
	return !len || (data[0] == value && !memcmp(data, data + 1, len - 1));
}

/* A drive with fixed blocks pads with zeros. */
static bool is_padding(const uint8_t *data, size_t len)
{
	while (len && (!*data || *data == ANSI_PADDING)) {
		data++;
		len--;
	}
	return !len;
}

/* A record may continue in the next block, if a drive with fixed blocks has split the block. */
static void put_fixed(struct records *records, const uint8_t *data, size_t len)
{
	size_t record_bytes = records->layout.record_bytes;

	while (len) {
		size_t part = MIN(len, record_bytes - records->column);

		put_data(records, data, part);
		if (records->column == record_bytes)
			end_record(records);
		data += part;
		len -= part;
	}
}

static void take_fixed(struct records *records, const uint8_t *data, size_t len)
{
	const struct record_layout *layout = &records->layout;
	size_t record_bytes = layout->record_bytes, longest = layout->block_bytes, odd;

	if (longest >= record_bytes && len > longest && is_padding(data + longest, len - longest))
		len = longest;
	odd = len % record_bytes;
	if (!records->column && len > odd && is_padding(data + len - odd, odd))
		len -= odd;
	while (!layout->ebcdic && !records->column && len > record_bytes &&
	       is_all(data + len - record_bytes, record_bytes, ANSI_PADDING))
		len -= record_bytes;
	put_fixed(records, data, len);
}

/* These return false if the block breaks its format. */
static bool take_variable(struct records *records, const uint8_t *data, size_t len)
{
	size_t at = DESCRIPTOR_BYTES, end;

	if (len < DESCRIPTOR_BYTES)
		return false;
	end = read_be16(data);
	if (data[0] & BDW_EXTENDED && end != len)
		end = (end & ~(BDW_EXTENDED << 8)) << 16 | read_be16(data + 2);
	while (at + DESCRIPTOR_BYTES <= MIN(end, len)) {
		size_t bytes = read_be16(data + at);
		uint8_t segment = data[at + 2];

		if (bytes < DESCRIPTOR_BYTES || bytes > end - at)
			return false;
		put_segment(records, data + at + DESCRIPTOR_BYTES,
			    MIN(bytes, len - at) - DESCRIPTOR_BYTES, !(segment & SDW_NOT_FIRST),
			    !(segment & SDW_NOT_LAST));
		at += bytes;
	}
	return at == end && end <= len;
}

/* In the format S, a digit before the length tells which segment of its record follows. */
static bool take_decimal(struct records *records, const uint8_t *data, size_t len, bool spanned)
{
	size_t control_bytes = LENGTH_DIGITS + spanned;

	while (len >= control_bytes && isdigit(*data)) {
		int segment = spanned ? *data : '0';
		size_t bytes = 0;

		for (size_t i = spanned; i < control_bytes; i++) {
			if (!isdigit(data[i]))
				return false;
			bytes = bytes * 10 + data[i] - '0';
		}
		if (bytes < control_bytes || segment > '3')
			return false;
		put_segment(records, data + control_bytes, MIN(bytes, len) - control_bytes,
			    segment == '0' || segment == '1', segment == '0' || segment == '3');
		if (bytes > len)
			return false;
		data += bytes;
		len -= bytes;
	}
	return is_padding(data, len);
}

/*
 * A block begins with the length of the one before it, and a count of segments. Each segment
 * has a key, a word with its flags and length, and its data, all padded to whole words. The
 * data of an unblocked segment is the next block.
 */
static bool take_cpv(struct records *records, const uint8_t *data, size_t len)
{
	size_t key_bytes = roundup(1 + records->layout.key_bytes, CPV_WORD_BYTES);
	size_t at = CPV_WORD_BYTES;

	if (records->unblocked) {
		records->unblocked = false;
		put_data(records, data, MIN(len, records->unblocked_bytes));
		if (records->unblocked_ends)
			end_record(records);
		return len >= records->unblocked_bytes;
	}
	if (len < at)
		return false;
	for (unsigned int left = read_be16(data + 2); left; left--) {
		size_t bytes;
		uint8_t flags;

		at += key_bytes + CPV_WORD_BYTES;
		if (at > len)
			return false;
		flags = data[at - CPV_WORD_BYTES];
		bytes = read_be16(data + at - 2);
		if (flags & CPV_UNBLOCKED) {
			put_segment(records, data, 0, flags & CPV_FIRST, false);
			records->unblocked = true;
			records->unblocked_bytes = bytes;
			records->unblocked_ends = !(flags & CPV_NOT_LAST);
			return left == 1;
		}
		if (bytes > len - at)
			return false;
		put_segment(records, data + at, bytes, flags & CPV_FIRST, !(flags & CPV_NOT_LAST));
		at += roundup(bytes, CPV_WORD_BYTES);
	}
	return true;
}

static bool take_block(struct records *records, const uint8_t *data, size_t len)
{
	switch (records->layout.format) {
	case 'F':
		take_fixed(records, data, len);
		return true;
	case 'V':
		return take_variable(records, data, len);
	case 'D':
	case 'S':
		return take_decimal(records, data, len, records->layout.format == 'S');
	case RECORDS_CPV:
		return take_cpv(records, data, len);
	default:
		put_segment(records, data, len, true, true);
		return true;
	}
}

/* Zeros make up a bad block's length, so that the records after it keep their numbers. */
static void take_bad_fixed(struct records *records, const uint8_t *data, size_t len, bool filled)
{
	const struct record_layout *layout = &records->layout;
	size_t whole = records->last_bytes ?: layout->block_bytes - layout->prefix_bytes;
	uint8_t *block;

	whole = filled ? len : MAX(len, whole);
	if (!(records->last_bytes % layout->record_bytes))
		whole = roundup(whole, layout->record_bytes);
	block = xcalloc(whole, 1);
	if (len)
		memcpy(block, data, len);
	put_fixed(records, block, whole);
	free(block);
}

void records_begin(struct records *records)
{
	struct record_layout *layout = &records->layout;

	if (layout->format == 'F' && !layout->record_bytes)
		layout->format = 'U';
	if (layout->format == 'V' || layout->prefix_bytes > layout->block_bytes)
		layout->prefix_bytes = 0;
	records->as_text = option_text("text");
	records->convert = records->as_text && (layout->ebcdic || option_text("code-page"));
	member_begin(&records->member);
}

void records_add_block(struct records *records, const struct image_object *obj,
		       const uint8_t *data, bool filled)
{
	struct member *member = &records->member;
	size_t prefix = MIN(obj->len, records->layout.prefix_bytes), len = obj->len - prefix;

	data = len ? data + prefix : (const uint8_t *)"";
	if (obj->bad)
		ranges_add(&member->bad, member->file, records->nr_blocks);
	if (obj->bad && records->layout.format == 'F')
		take_bad_fixed(records, data, len, filled);
	else if (!take_block(records, data, len) && !obj->bad)
		member_damage(member, "block %" PRIu64 " is not in the record format of the label",
			      records->nr_blocks);
	if (!obj->bad)
		records->last_bytes = MIN(len, records->layout.block_bytes ?: len);
	records->nr_blocks++;
}

void records_end(struct records *records)
{
	if (records->in_record && records->layout.format != 'F')
		member_damage(&records->member, "its last record is incomplete");
	if (records->in_record)
		end_record(records);
	member_end(&records->member);
}
