// SPDX-License-Identifier: GPL-2.0-only
/*
 * A header is looked for at every byte, since a lost block may have had any length. The
 * tests must therefore be cheap, and strict enough that other data does not pass them.
 * The layouts are in tar(5), cpio(5) and PKWARE's APPNOTE.
 */
#include <cpio.h>
#include <ctype.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "headers.h"

#define TAR_BYTES		512
#define TAR_NAME_BYTES		100
#define TAR_MODE_AT		100
#define TAR_MODE_BYTES		8
#define TAR_SIZE_AT		124
#define TAR_SIZE_BYTES		12
#define TAR_TIME_AT		136
#define TAR_TIME_BYTES		12
#define TAR_SUM_AT		148
#define TAR_SUM_BYTES		8
#define TAR_TYPE_AT		156
#define TAR_CONTINUED		'M'
#define TAR_MAGIC_AT		257
#define CPIO_MAGIC		070707
#define CPIO_MAGIC_BYTES	6
#define CPIO_BINARY_BYTES	26
#define CPIO_BINARY_MODE_AT	6
#define CPIO_BINARY_NAMESIZE_AT	20
#define CPIO_ODC_BYTES		76
#define CPIO_NEWC_BYTES		110
#define CPIO_NEWC_SUM_BYTES	8
#define CPIO_TRAILER		"TRAILER!!!"
#define CPIO_SWAPPED_TRAILER	"RTIAEL!R!!"
#define AFIO_MARK_AT		30
#define ZIP_BYTES		30
#define ZIP_VERSION_AT		4
#define ZIP_MAX_VERSION		63
#define MAX_HEADER_BYTES	2048
#define CHUNK_BYTES		16384
/* How much of each end of a stream decides its byte order. */
#define SAMPLE_BYTES		(128 << 10)

static bool is_octal(uint8_t c)
{
	return c >= '0' && c <= '7';
}

/* Returns -1 unless the field is blanks, octal digits, and then its end, a blank or a NUL. */
static int64_t octal_in(const uint8_t *field, size_t len)
{
	int64_t value = -1;
	size_t i = 0;

	while (i < len && field[i] == ' ')
		i++;
	while (i < len && is_octal(field[i]))
		value = MAX(value, 0) * 8 + field[i++] - '0';
	return i < len && field[i] && field[i] != ' ' ? -1 : value;
}

static bool is_tar(const uint8_t *bytes, size_t len)
{
	int stored, sum = 0, signed_sum = 0;

	if (len < TAR_BYTES)
		return false;
	stored = octal_in(bytes + TAR_SUM_AT, TAR_SUM_BYTES);
	/* GNU tar's headers for volumes leave some numbers out. Text has no NUL. */
	if (stored < TAR_SUM_BYTES * ' ' || !memchr(bytes, '\0', TAR_BYTES) ||
	    (octal_in(bytes + TAR_MODE_AT, TAR_MODE_BYTES) < 0 &&
	     octal_in(bytes + TAR_SIZE_AT, TAR_SIZE_BYTES) < 0 &&
	     octal_in(bytes + TAR_TIME_AT, TAR_TIME_BYTES) < 0))
		return false;
	/* Some old programs summed signed characters. */
	for (int i = 0; i < TAR_BYTES; i++) {
		uint8_t c = i >= TAR_SUM_AT && i < TAR_SUM_AT + TAR_SUM_BYTES ? ' ' : bytes[i];

		sum += c;
		signed_sum += (int8_t)c;
	}
	/* Swapping bytes keeps the sum, and may keep its digits. */
	return (stored == sum || stored == signed_sum) &&
	       memcmp(bytes + TAR_MAGIC_AT - 1, "u\0tsra", 6);
}

static unsigned int read_word(const uint8_t *bytes, bool big_endian)
{
	return bytes[!big_endian] << 8 | bytes[big_endian];
}

/* Its magic number has only 16 bits, so with @strict the name must also be plain ASCII. */
static bool is_binary_cpio(const uint8_t *bytes, size_t len, bool strict)
{
	const char *name = (const char *)bytes + CPIO_BINARY_BYTES;
	bool big = read_word(bytes, true) == CPIO_MAGIC;
	unsigned int name_bytes;

	if (read_word(bytes, big) != CPIO_MAGIC)
		return false;
	name_bytes = read_word(bytes + CPIO_BINARY_NAMESIZE_AT, big);
	if (name_bytes < 2 || name_bytes > MIN(len, MAX_HEADER_BYTES) - CPIO_BINARY_BYTES ||
	    strnlen(name, name_bytes) != name_bytes - 1 || !strcmp(name, CPIO_SWAPPED_TRAILER))
		return false;
	for (size_t i = 0; strict && name[i]; i++)
		if (!isprint((uint8_t)name[i]))
			return false;
	return read_word(bytes + CPIO_BINARY_MODE_AT, big) & S_IFMT || !strcmp(name, CPIO_TRAILER);
}

static bool has_digits(const uint8_t *bytes, size_t len, size_t nr_digits, bool hex)
{
	for (size_t i = 0; i < nr_digits; i++)
		if (i == len || !(hex ? isxdigit(bytes[i]) : is_octal(bytes[i])))
			return false;
	return true;
}

static bool is_cpio(const uint8_t *bytes, size_t len, bool strict)
{
	if (len < CPIO_BINARY_BYTES)
		return false;
	if (bytes[0] != '0')
		return is_binary_cpio(bytes, len, strict);
	if (!memcmp(bytes, MAGIC, CPIO_MAGIC_BYTES))
		return has_digits(bytes, len, CPIO_ODC_BYTES, false);
	/* afio's header for large files. */
	if (!memcmp(bytes, "070727", CPIO_MAGIC_BYTES))
		return has_digits(bytes, len - 1, AFIO_MARK_AT, true) && bytes[AFIO_MARK_AT] == 'm';
	return (!memcmp(bytes, "070701", CPIO_MAGIC_BYTES) ||
		!memcmp(bytes, "070702", CPIO_MAGIC_BYTES)) &&
	       has_digits(bytes, len, CPIO_NEWC_BYTES, true);
}

static bool is_zip(const uint8_t *bytes, size_t len)
{
	return len > ZIP_BYTES && !memcmp(bytes, "PK\3\4", 4) &&
	       bytes[ZIP_VERSION_AT] <= ZIP_MAX_VERSION;
}

static unsigned int kind_of(const uint8_t *bytes, size_t len, unsigned int kinds, bool strict)
{
	if (kinds & HEADER_TAR && is_tar(bytes, len))
		return HEADER_TAR;
	if (kinds & HEADER_CPIO && is_cpio(bytes, len, strict))
		return HEADER_CPIO;
	return kinds & HEADER_ZIP && is_zip(bytes, len) ? HEADER_ZIP : 0;
}

unsigned int header_at(const struct stream *stream, uint64_t offset, unsigned int kinds)
{
	uint8_t buf[MAX_HEADER_BYTES];

	return kind_of(buf, stream_read(stream, offset, buf, sizeof(buf)), kinds, false);
}

uint64_t header_find(const struct stream *stream, uint64_t start, uint64_t end,
		     unsigned int kinds)
{
	uint8_t buf[CHUNK_BYTES + MAX_HEADER_BYTES];

	for (end = MIN(end, stream->bytes); start < end; start += CHUNK_BYTES) {
		size_t len = stream_read(stream, start, buf, sizeof(buf));

		for (size_t i = 0; i < MIN(CHUNK_BYTES, end - start); i++)
			if (kind_of(buf + i, len - i, kinds, true))
				return start + i;
	}
	return NO_OFFSET;
}

/* Two for a header, but only one if its name has a character after its end, as "ba\0c" has. */
static unsigned int score_headers(const struct stream *stream, uint64_t start, uint64_t end)
{
	unsigned int score = 0;

	for (;; start++) {
		char name[TAR_NAME_BYTES + 2] = {};

		start = header_find(stream, start, end, HEADER_TAR | HEADER_CPIO);
		if (start == NO_OFFSET)
			return score;
		if (header_at(stream, start, HEADER_TAR))
			stream_read(stream, start, name, TAR_NAME_BYTES);
		score += name[strlen(name) + 1] ? 1 : 2;
	}
}

void header_choose_byte_order(struct stream *stream)
{
	unsigned int scores[2], at_start[2];

	for (int swapped = 0; swapped < 2; swapped++) {
		stream->swapped = swapped;
		at_start[swapped] = header_at(stream, 0, HEADER_TAR | HEADER_CPIO);
	}
	/* The first header decides if it can, for a member may itself be a swapped archive. */
	if (!at_start[0] != !at_start[1]) {
		stream->swapped = at_start[1];
		return;
	}
	for (int swapped = 0; swapped < 2; swapped++) {
		stream->swapped = swapped;
		scores[swapped] = score_headers(stream, 0, SAMPLE_BYTES);
		if (stream->bytes > SAMPLE_BYTES)
			scores[swapped] += score_headers(stream, stream->bytes - SAMPLE_BYTES,
							 stream->bytes);
	}
	stream->swapped = scores[1] > scores[0];
}

bool header_cpio_sum(const struct stream *stream, uint64_t offset, uint32_t *sum)
{
	char header[CPIO_NEWC_BYTES + 1] = {};

	stream_read(stream, offset, header, CPIO_NEWC_BYTES);
	*sum = strtoul(header + CPIO_NEWC_BYTES - CPIO_NEWC_SUM_BYTES, NULL, 16);
	return !memcmp(header, "070702", CPIO_MAGIC_BYTES);
}

bool header_tar_is_continuation(const struct stream *stream, uint64_t data_at)
{
	char type = '\0';

	stream_read(stream, data_at - TAR_BYTES + TAR_TYPE_AT, &type, 1);
	return type == TAR_CONTINUED;
}
