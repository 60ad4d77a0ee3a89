/* SPDX-License-Identifier: GPL-2.0-only */
/* Collecting blocks as ranges, such as "file 2, blocks 20-69", in constant memory. */
#ifndef QSTIMG_RANGES_H
#define QSTIMG_RANGES_H

#include "qstimg.h"

#define MAX_RANGES_SHOWN	16

struct range {
	uint64_t file, block, count;
};

/* Whether all of @range comes before that block. */
static inline bool range_ends_before(const struct range *range, uint64_t file, uint64_t block)
{
	return range->file < file || (range->file == file && range->block + range->count <= block);
}

static inline bool range_has(const struct range *range, uint64_t file, uint64_t block)
{
	return range->file == file && range->block <= block && block - range->block < range->count;
}

/**
 * struct ranges - a list of ranges, which is empty if it is all zeros
 * @shown: the first ranges, for the text
 * @last: the last range, which may still grow
 * @nr_ranges: how many there are
 * @nr_blocks: the blocks in all of them
 * @array: all of them, as a spooled JSON array, or NULL
 * @last_count: the "count" of the last element of @array
 */
struct ranges {
	struct range shown[MAX_RANGES_SHOWN], last;
	uint64_t nr_ranges, nr_blocks;
	struct json_object *array, *last_count;
};

/* Add one block or @count blocks, in the order of the tape. */
void ranges_add(struct ranges *ranges, uint64_t file, uint64_t block);
void ranges_add_run(struct ranges *ranges, uint64_t file, uint64_t block, uint64_t count);

/* "file 2, blocks 20-69, 75; file 3, block 4", or "" for none. The caller frees it. */
char *ranges_text(const struct ranges *ranges);
/* "20-69, 75", for ranges that are all in one file. */
char *ranges_blocks_text(const struct ranges *ranges);

/* Add to @to the array of all ranges, each with "file", "block" and "count". */
void ranges_put(const struct ranges *ranges, struct json_object *to, const char *name);
void ranges_clear(struct ranges *ranges);

#endif
