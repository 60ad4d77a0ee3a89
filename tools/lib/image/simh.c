// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SIMH format, standard and extended, from "SIMH Magtape Representation
 * and Handling" of 17 January 2022.
 *
 * A marker is one little-endian word. A record is a word, its data padded to
 * an even length, and the same word again. The top four bits of a word are
 * its class. The tape ends with the file, at an end-of-medium marker, or at
 * SCSI2Pi's end-of-data marker.
 *
 * E11 is the same without the padding. The first record of odd length shows
 * which of the two a file is, so the file need not be read twice.
 */
#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <sys/param.h>

#include "format.h"

#define WORD_BYTES		4
#define HALF_BYTES		2
#define CLASS_SHIFT		28
#define MAX_LOOKAHEAD		16
#define MAX_LEN			IMAGE_MAX_RECORD_BYTES

#define CLASS_GOOD		0x0U
#define CLASS_PRIVATE_MARKER	0x7U
#define CLASS_BAD		0x8U
#define CLASS_RESERVED_MARKER	0xfU

#define TAPE_MARK		0x00000000U
#define ERASE_GAP		0xfffffffeU
#define END_OF_MEDIUM		0xffffffffU

/*
 * A record written over a gap may leave half a gap marker, which is two bytes of 0xff.
 * Read forward, they combine with the next gap marker; read backward, with whatever
 * precedes them. No other marker may have a value that either case can produce.
 */
#define HALF_GAP		0xffffU
#define HALF_GAP_FORWARD	0xfffeffffU
#define HALF_GAP_REVERSE_MIN	0xffff0000U
#define ILLEGAL_MIN		0xfffe0000U

static bool is_marker(uint32_t word)
{
	return word == TAPE_MARK || word >> CLASS_SHIFT == CLASS_PRIVATE_MARKER ||
	       word >> CLASS_SHIFT == CLASS_RESERVED_MARKER;
}

static bool is_end(uint32_t word)
{
	return word == END_OF_MEDIUM || word == IMAGE_SCSI2PI_END;
}

static bool has_word(struct image *image, uint64_t offset)
{
	return image_bytes_at(image, offset, WORD_BYTES) == WORD_BYTES;
}

static int read_word(struct image *image, uint64_t offset, uint32_t *word)
{
	int ret = image_pread(image, offset, word, WORD_BYTES);

	if (!ret)
		*word = le32toh(*word);
	return ret;
}

static unsigned int pad_bytes(const struct image *image, uint32_t len)
{
	return image->format == &image_simh ? len % 2 : 0;
}

static bool word_is_at(struct image *image, uint64_t offset, uint32_t word)
{
	uint32_t found;

	return has_word(image, offset) && !read_word(image, offset, &found) && found == word;
}

/* A record of odd length starts at the position with @word. Find out if it is padded. */
static void detect_padding(struct image *image, uint32_t word)
{
	uint64_t data_end = image->offset + WORD_BYTES + (word & MAX_LEN);

	if (word_is_at(image, data_end + 1, word))
		image->format = &image_simh;
	else if (word_is_at(image, data_end, word))
		image->format = &image_e11;
	else
		return;
	image->padding_known = true;
}

/* Returns the bytes that the object takes in the file. */
static uint64_t decode_word(const struct image *image, uint32_t word, struct image_object *obj)
{
	uint32_t class = word >> CLASS_SHIFT;

	if (is_marker(word)) {
		obj->kind = word == TAPE_MARK ? IMAGE_MARK : IMAGE_EXTRA_MARKER;
		obj->code = word;
		return WORD_BYTES;
	}
	if (class == CLASS_GOOD || class == CLASS_BAD) {
		obj->kind = IMAGE_RECORD;
		obj->bad = class == CLASS_BAD;
	} else {
		obj->kind = IMAGE_EXTRA_RECORD;
		obj->code = class;
	}
	obj->len = word & MAX_LEN;
	return 2 * WORD_BYTES + obj->len + pad_bytes(image, obj->len);
}

static int check_trailer(struct image *image, uint64_t start, uint64_t span, uint32_t head)
{
	uint32_t tail;
	int ret = read_word(image, start + span - WORD_BYTES, &tail);

	if (!ret && head != tail)
		return image_damaged(image, start, "a record starts as %08x, ends as %08x",
				     head, tail);
	return ret;
}

static unsigned int gap_bytes(uint32_t word, bool forward)
{
	if (word == ERASE_GAP)
		return WORD_BYTES;
	if (forward ? word == HALF_GAP_FORWARD : word >= HALF_GAP_REVERSE_MIN)
		return HALF_BYTES;
	return 0;
}

/* A run of gap markers is one object. */
static int skip_gap(struct image *image, struct image_object *obj, bool forward)
{
	obj->kind = IMAGE_GAP;
	while (obj->len <= MAX_LEN - WORD_BYTES &&
	       (forward ? has_word(image, image->offset) : image->offset >= WORD_BYTES)) {
		unsigned int step;
		uint32_t word;
		int ret;

		ret = read_word(image, image->offset - (forward ? 0 : WORD_BYTES), &word);
		if (ret)
			return ret;
		step = gap_bytes(word, forward);
		if (!step)
			break;
		image->offset = forward ? image->offset + step : image->offset - step;
		obj->len += step;
	}
	return 0;
}

/* Fewer than four bytes are left at one end of the file. Only half a gap is valid there. */
static int check_partial_word(struct image *image, uint64_t offset, size_t len)
{
	uint16_t half = 0;
	int ret = 0;

	if (len == HALF_BYTES)
		ret = image_pread(image, offset, &half, HALF_BYTES);
	if (!ret && len && half != HALF_GAP)
		return image_truncated_at(image, offset, 0);
	return ret;
}

/* One random word in eight looks like an extra marker, so check that a valid object follows. */
static bool is_followed_by_object(struct image *image, uint64_t offset)
{
	uint32_t word;

	for (unsigned int i = 0; i < MAX_LOOKAHEAD; i++, offset += WORD_BYTES) {
		if (!has_word(image, offset) || read_word(image, offset, &word))
			return offset == image->size;
		if (word == TAPE_MARK || word >= ILLEGAL_MIN || is_end(word))
			return true;
		if (!is_marker(word)) {
			offset += WORD_BYTES + (word & MAX_LEN);
			return word_is_at(image, offset, word) ||
			       word_is_at(image, offset + word % 2, word);
		}
	}
	return true;
}

static int simh_next(struct image *image, struct image_object *obj, void *buf,
		     size_t size)
{
	uint64_t start = image->offset, left = image_bytes_at(image, start, WORD_BYTES), span;
	uint32_t word;
	int ret;

	if (left < WORD_BYTES)
		return check_partial_word(image, start, left);
	ret = read_word(image, start, &word);
	if (ret)
		return ret;
	if (is_end(word)) {
		obj->code = word;
		return 0;
	}
	if (gap_bytes(word, true))
		return skip_gap(image, obj, true);
	if (word >= ILLEGAL_MIN)
		return image_damaged(image, start, "illegal marker %08x", word);

	if (is_marker(word) && word != TAPE_MARK && !is_followed_by_object(image, start))
		return image_damaged(image, start, "invalid data, starting with %08x", word);
	if (!image->padding_known && !is_marker(word) && word % 2)
		detect_padding(image, word);
	span = decode_word(image, word, obj);
	if (image_bytes_at(image, start, span) < span)
		return image_truncated_at(image, start, obj->len);
	image->offset += span;
	if (is_marker(word))
		return 0;
	if (obj->kind == IMAGE_EXTRA_RECORD && !(image->flags & IMAGE_EXTRAS))
		size = 0;
	ret = image_pread(image, start + WORD_BYTES, buf, MIN(size, obj->len));
	if (ret)
		return ret;
	return check_trailer(image, start, span, word);
}

static int simh_prev(struct image *image, struct image_object *obj)
{
	uint64_t end = image->offset, span;
	uint32_t word;
	int ret;

	if (end < WORD_BYTES) {
		image->offset = 0;
		return check_partial_word(image, 0, end);
	}
	ret = read_word(image, end - WORD_BYTES, &word);
	if (ret)
		return ret;
	if (gap_bytes(word, false))
		return skip_gap(image, obj, false);

	span = decode_word(image, word, obj);
	if (span > end)
		return image_damaged(image, end - WORD_BYTES,
				     "a record of %u bytes cannot end here", obj->len);
	image->offset -= span;
	if (is_marker(word))
		return 0;
	ret = read_word(image, image->offset, &word);
	if (ret)
		return ret;
	return check_trailer(image, image->offset, span, word);
}

static int write_marker(struct image *image, uint32_t word)
{
	return image_append(image, word, END_OF_MEDIUM, NULL, 0);
}

/* A gap is rounded up to whole markers. */
static int write_gap(struct image *image, uint32_t len)
{
	uint32_t words[1024];
	int ret = 0;

	for (size_t i = 0; i < sizeof(words) / WORD_BYTES; i++)
		words[i] = htole32(ERASE_GAP);
	for (len = roundup(len, WORD_BYTES); len && !ret;) {
		struct iovec rest = { words, MIN(len - WORD_BYTES, sizeof(words)) };

		ret = image_append(image, ERASE_GAP, END_OF_MEDIUM, &rest, 1);
		len -= WORD_BYTES + rest.iov_len;
	}
	return ret;
}

static int write_record(struct image *image, uint32_t word, const void *data)
{
	uint32_t len = word & MAX_LEN, tail = htole32(word);
	uint8_t pad = 0;
	const struct iovec parts[] = {
		{ (void *)data, len },
		{ &pad, pad_bytes(image, len) },
		{ &tail, WORD_BYTES },
	};

	return image_append(image, word, END_OF_MEDIUM, parts, 3);
}

/* The position stays in front of the end-of-medium marker, so nothing is written after it. */
static int write_end(struct image *image, uint32_t word)
{
	int ret = write_marker(image, word);

	if (!ret)
		image->offset -= WORD_BYTES;
	return ret;
}

static bool is_extra_class(uint32_t class)
{
	return class < CLASS_RESERVED_MARKER && class != CLASS_GOOD &&
	       class != CLASS_BAD && class != CLASS_PRIVATE_MARKER;
}

static int simh_write(struct image *image, const struct image_object *obj,
		      const void *data)
{
	if (obj->len > MAX_LEN)
		return image_fail(image->path, EINVAL, "SIMH records hold at most %u bytes, not %u",
				  MAX_LEN, obj->len);

	if (obj->kind == IMAGE_END && is_end(obj->code))
		return write_end(image, obj->code);
	if (obj->kind == IMAGE_MARK)
		return write_marker(image, TAPE_MARK);
	if (obj->kind == IMAGE_RECORD && obj->bad)
		return write_record(image, CLASS_BAD << CLASS_SHIFT | obj->len, data);
	if (obj->kind == IMAGE_RECORD && obj->len)
		return write_record(image, CLASS_GOOD << CLASS_SHIFT | obj->len, data);
	if (obj->kind == IMAGE_GAP && obj->len)
		return write_gap(image, obj->len);
	if (obj->kind == IMAGE_EXTRA_RECORD && is_extra_class(obj->code))
		return write_record(image, obj->code << CLASS_SHIFT | obj->len, data);
	if (obj->kind == IMAGE_EXTRA_MARKER && is_marker(obj->code) &&
	    obj->code != TAPE_MARK && obj->code < ILLEGAL_MIN && !is_end(obj->code))
		return write_marker(image, obj->code);
	return image_fail(image->path, EINVAL, "SIMH cannot store this kind of object");
}

const struct image_format image_simh = {
	.name		= "SIMH",
	.extension	= ".tap",
	.supports_extras = true,
	.next		= simh_next,
	.prev		= simh_prev,
	.write		= simh_write,
};

const struct image_format image_e11 = {
	.name		= "E11",
	.extension	= ".e11",
	.supports_extras = true,
	.next		= simh_next,
	.prev		= simh_prev,
	.write		= simh_write,
};
