// SPDX-License-Identifier: GPL-2.0-only
/* Tapes in memory; see tape.h. */
#include <assert.h>
#include <string.h>
#include <sys/mtio.h>

#include "tape.h"

static uint32_t pattern[PATTERN_BYTES / sizeof(uint32_t)] __attribute__((aligned(4096)));

static __attribute__((constructor)) void fill_pattern(void)
{
	for (uint32_t i = 0; i < PATTERN_BYTES / sizeof(*pattern); i++)
		pattern[i] = i * sizeof(*pattern);
}

const uint8_t *pattern_at(uint32_t offset)
{
	assert(offset < PATTERN_BYTES);
	return (const uint8_t *)pattern + offset;
}

uint32_t pattern_find(const void *data, size_t len)
{
	uint32_t offset;

	if (len < sizeof(offset))
		return PATTERN_NONE;
	memcpy(&offset, data, sizeof(offset));
	if (offset < PATTERN_FIRST || offset + len > PATTERN_BYTES)
		return PATTERN_NONE;
	return memcmp(data, pattern_at(offset), len) ? PATTERN_NONE : offset;
}

void tape_copy(struct tape *to, const struct tape *from)
{
	memcpy(to, from, offsetof(struct tape, objects) + from->nr * sizeof(struct object));
}

bool tape_equal(const struct tape *a, const struct tape *b)
{
	if (a->nr != b->nr)
		return false;
	for (uint32_t i = 0; i < a->nr; i++)
		if (a->objects[i].offset != b->objects[i].offset ||
		    a->objects[i].len != b->objects[i].len)
			return false;
	return true;
}

static void add_object(struct tape *tape, uint32_t offset, uint32_t len)
{
	assert(tape->nr < TAPE_MAX_OBJECTS);
	tape->objects[tape->nr++] = (struct object){ offset, len };
}

void tape_add_mark(struct tape *tape)
{
	add_object(tape, PATTERN_NONE, 0);
}

void tape_add_data(struct tape *tape, uint32_t offset, uint32_t len, uint32_t block_bytes)
{
	for (uint32_t done = 0; done < len; done += block_bytes ?: len)
		add_object(tape, offset + done, block_bytes ?: len);
}

uint32_t tape_file_number(const struct tape *tape, uint32_t at)
{
	uint32_t nr_marks = 0;

	while (at--)
		nr_marks += !tape->objects[at].len;
	return nr_marks;
}

uint32_t tape_block_number(const struct tape *tape, uint32_t at)
{
	uint32_t nr_blocks = 0;

	while (at-- && tape->objects[at].len)
		nr_blocks++;
	return nr_blocks;
}

uint32_t tape_bytes(const struct tape *tape, uint32_t at)
{
	uint32_t bytes = 0;

	while (at--)
		bytes += tape->objects[at].len;
	return bytes;
}

uint32_t tape_file_end(const struct tape *tape, uint32_t at)
{
	while (tape_has_block(tape, at))
		at++;
	return at;
}

static bool space(const struct tape *tape, uint32_t *at, bool forward, bool over_marks,
		  uint32_t count)
{
	while (count) {
		bool is_mark;

		if (*at == (forward ? tape->nr : 0))
			return false;
		is_mark = tape_has_mark(tape, forward ? (*at)++ : --*at);
		if (is_mark && !over_marks)
			return false;
		count -= is_mark == over_marks;
	}
	return true;
}

bool tape_move(const struct tape *tape, uint32_t *at, int op, uint32_t count)
{
	if (op == MTFSF || op == MTBSF || op == MTFSR || op == MTBSR)
		return space(tape, at, op == MTFSF || op == MTFSR, op == MTFSF || op == MTBSF,
			     count);
	if (op == MTREW || op == MTOFFL)
		*at = 0;
	else if (op == MTEOM)
		*at = tape->nr;
	return true;
}
