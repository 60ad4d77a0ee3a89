// SPDX-License-Identifier: GPL-2.0-only
/*
 * A 36-bit word takes five bytes: four whole ones, and the low half of the last. A record is a
 * word of type and length, that many words, and their exclusive or. A file is one record that
 * begins with its directory entry, and any number of records of type 0.
 *
 * Members keep their five bytes to a word. With --text, a word is five characters of 7 bits.
 */
#include "../content.h"
#include "dart.h"
#include "findings.h"

#define WORD_BYTES		5
#define HALF_WORD_BITS		18
#define HALF_WORD_MASK		0777777
#define MAX_RECORD_WORDS	10240
#define TYPE_CONTINUATION	0
#define TYPE_FILE_VERSION_3	0777775
#define AT_NAME			2
#define AT_EXTENSION		3
#define AT_DATE			4
#define AT_OWNER		5
#define AT_SIZE			7
#define AT_DATA			18
/* Version 3 has a longer heading in every record, and ends it with a log of errors. */
#define AT_DATA_VERSION_3	36
#define ERROR_LOG_WORDS		24
#define FIRST_YEAR		1964

/* @bytes has the whole record, from its word of type and length. */
struct dart_record {
	uint32_t type, nr_words;
	uint8_t bytes[(MAX_RECORD_WORDS + 2) * WORD_BYTES];
};

/* @words_left and @is_version_3 describe @member, if it has a name. */
struct dart_file {
	struct member member;
	char name[32];
	uint64_t words_left;
	bool is_version_3;
};

static uint64_t word_at(const struct dart_record *record, size_t index)
{
	const uint8_t *bytes = record->bytes + index * WORD_BYTES;
	uint64_t word = 0;

	for (int i = 0; i < WORD_BYTES - 1; i++)
		word = word << 8 | bytes[i];
	return word << 4 | (bytes[WORD_BYTES - 1] & 0xf);
}

/* Returns the record's length in bytes, or 0 if no sound record of a file begins at @offset. */
static size_t read_record(struct dart_record *record, const struct stream *stream, uint64_t offset)
{
	uint64_t sum = 0;
	size_t len;

	if (stream_read(stream, offset, record->bytes, WORD_BYTES) < WORD_BYTES)
		return 0;
	record->type = word_at(record, 0) >> HALF_WORD_BITS;
	record->nr_words = word_at(record, 0) & HALF_WORD_MASK;
	len = (record->nr_words + 2) * WORD_BYTES;
	if (!record->nr_words || record->nr_words > MAX_RECORD_WORDS ||
	    (record->type && record->type < TYPE_FILE_VERSION_3) ||
	    (record->type && record->nr_words < AT_DATA - 1) ||
	    stream_read(stream, offset, record->bytes, len) < len)
		return 0;
	for (size_t i = 1; i <= record->nr_words + 1; i++)
		sum ^= word_at(record, i);
	return sum ? 0 : len;
}

/* Append @count characters of SIXBIT from the @first, without blanks, and then @after. */
static char *put_sixbit(char *out, uint64_t word, int first, int count, char after)
{
	for (int i = first; i < first + count; i++)
		if ((word >> (30 - 6 * i)) & 077)
			*out++ = ' ' + ((word >> (30 - 6 * i)) & 077);
	*out++ = after;
	return out;
}

static void end_file(struct dart_file *file)
{
	if (!file->member.name)
		return;
	if (file->words_left)
		member_damage(&file->member, "it lacks %" PRIu64 " word%s", file->words_left,
			      plural(file->words_left));
	member_end(&file->member);
}

/* The name is PROGRAMMER/PROJECT/NAME.EXTENSION. In a date, every month has 31 days. */
static void begin_file(struct dart_file *file, const struct dart_record *record, uint64_t number)
{
	uint64_t extension = word_at(record, AT_EXTENSION), date = word_at(record, AT_DATE);
	int days = (date & 07777) | (extension & 070000);
	struct tm tm = {
		.tm_year = FIRST_YEAR - 1900 + days / 31 / 12, .tm_mon = days / 31 % 12,
		.tm_mday = days % 31 + 1, .tm_min = (date >> 12) & 03777,
	};
	char *out;

	end_file(file);
	out = put_sixbit(file->name, word_at(record, AT_OWNER), 3, 3, '/');
	out = put_sixbit(out, word_at(record, AT_OWNER), 0, 3, '/');
	out = put_sixbit(out, word_at(record, AT_NAME), 0, 6,
			 extension >> HALF_WORD_BITS ? '.' : '\0');
	put_sixbit(out, extension, 0, 3, '\0');
	file->member = (struct member){
		number, file->name, S_IFREG | 0666, .has_time = days, .time.tv_sec = timegm(&tm),
		.record_format = "36-bit",
	};
	file->words_left = word_at(record, AT_SIZE);
	file->is_version_3 = record->type == TYPE_FILE_VERSION_3;
	member_begin(&file->member);
}

static void copy_words(struct dart_file *file, const struct dart_record *record)
{
	size_t at = file->is_version_3 ? AT_DATA_VERSION_3 : record->type ? AT_DATA : 1;
	size_t tail = file->is_version_3 ? ERROR_LOG_WORDS : 0;
	bool as_text = option_text("text");

	for (; at + tail <= record->nr_words; at++) {
		if (!as_text)
			member_write(&file->member, record->bytes + at * WORD_BYTES, WORD_BYTES);
		for (int shift = 29; as_text && shift > 0; shift -= 7) {
			char c = (word_at(record, at) >> shift) & 0177;

			member_write(&file->member, &c, !!c);
		}
		file->words_left -= !!file->words_left;
	}
}

void dart_take_file(const struct stream *stream, uint64_t number)
{
	static struct dart_record record;
	static bool is_dart_tape;
	struct dart_file file = {};
	uint64_t offset = 0, nr_lost_bytes = 0;

	if (is_dart_header(record.bytes, stream_read(stream, 0, record.bytes, 2 * WORD_BYTES))) {
		is_dart_tape = true;
		offset = (1 + (word_at(&record, 0) & HALF_WORD_MASK)) * WORD_BYTES;
	}
	while (is_dart_tape && offset < stream->bytes) {
		size_t len = read_record(&record, stream, offset);

		if (len && record.type != TYPE_CONTINUATION)
			begin_file(&file, &record, number);
		if (file.member.name && (len || file.words_left))
			stream_bad_blocks(stream, offset, offset + (len ?: 1), &file.member.bad,
					  number);
		/* What follows a lost record may belong to a file whose beginning was in it. */
		if (len && file.member.name)
			copy_words(&file, &record);
		else
			end_file(&file);
		if (!file.member.name)
			nr_lost_bytes += len ?: 1;
		offset += len ?: 1;
	}
	end_file(&file);
	if (nr_lost_bytes)
		findings_add_loss("%" PRIu64 " bytes belong to no member that can be named",
				  nr_lost_bytes);
}
