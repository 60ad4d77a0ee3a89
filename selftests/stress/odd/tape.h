/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Tapes in memory. Every block is a slice of one long pattern, in which each
 * 32-bit word holds its own offset, and a job writes no slice twice. So data
 * says where it came from, and a tape is only a list of slices.
 */
#ifndef STRESS_ODD_TAPE_H
#define STRESS_ODD_TAPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PATTERN_BYTES		(24 << 20)
#define PATTERN_FIRST		4096		/* so that zeros are no slice */
#define PATTERN_NONE		0		/* the offset of other data */
#define TAPE_MAX_OBJECTS	49152

/* A block, or with a @len of 0 a filemark. */
struct object {
	uint32_t offset;
	uint32_t len;
	bool bad;
};

/* @capacity_bytes is the data before early warning; 0 for a tape that never fills. */
struct tape {
	uint32_t capacity_bytes;
	uint32_t nr;
	struct object objects[TAPE_MAX_OBJECTS];
};

const uint8_t *pattern_at(uint32_t offset);

/* The offset of the slice that @data is, or PATTERN_NONE. */
uint32_t pattern_find(const void *data, size_t len);

void tape_copy(struct tape *to, const struct tape *from);
bool tape_equal(const struct tape *a, const struct tape *b);
void tape_add_mark(struct tape *tape);

/* One block, or as many of @block_bytes as @len makes. */
void tape_add_data(struct tape *tape, uint32_t offset, uint32_t len, uint32_t block_bytes);

static inline bool tape_has_mark(const struct tape *tape, uint32_t at)
{
	return at < tape->nr && !tape->objects[at].len;
}

static inline bool tape_has_block(const struct tape *tape, uint32_t at)
{
	return at < tape->nr && tape->objects[at].len;
}

/* What lies before object @at: filemarks, blocks since the last of those, and data. */
uint32_t tape_file_number(const struct tape *tape, uint32_t at);
uint32_t tape_block_number(const struct tape *tape, uint32_t at);
uint32_t tape_bytes(const struct tape *tape, uint32_t at);

/* The next filemark from @at on, or the end of data. */
uint32_t tape_file_end(const struct tape *tape, uint32_t at);

/* Move *@at as the MTIOCTOP @op does. Returns false if that must fail on the way. */
bool tape_move(const struct tape *tape, uint32_t *at, int op, uint32_t count);

#endif
