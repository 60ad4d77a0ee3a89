/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A hash table from an entry's hash to a position, of at most 12 MiB. If there are more
 * entries than it holds, the caller goes over them in several rounds, and each round takes
 * its share of the hashes.
 */
#ifndef QSTIMG_MERGE_TABLE_H
#define QSTIMG_MERGE_TABLE_H

#include "index.h"

struct table_slot {
	uint64_t hash;
	uint32_t at_plus_one;
} __attribute__((packed, aligned(4)));

struct table {
	struct table_slot *slots;
	uint32_t nr_slots, nr_used, round, nr_rounds;
};

/* Prepare for up to @nr_entries. Then call table_next_round() until it returns false. */
struct table table_for(int64_t nr_entries);
bool table_next_round(struct table *table);
void table_clear(struct table *table);

static inline bool table_takes(const struct table *table, uint64_t hash)
{
	return ((hash >> 32) * table->nr_rounds >> 32) + 1 == table->round;
}

/* Both return the position that the table had for @hash, or -1. */
int64_t table_get(const struct table *table, uint64_t hash);
int64_t table_put(struct table *table, uint64_t hash, int64_t at);

#endif
