// SPDX-License-Identifier: GPL-2.0-only
/* Open addressing with linear probing. A hash's high half picks the round, its low the slot. */
#include <string.h>

#include "table.h"

#define MIN_SLOTS	16
#define MAX_SLOTS	(1 << 20)
#define MAX_ENTRIES	(MAX_SLOTS / 8 * 5)

struct table table_for(int64_t nr_entries)
{
	struct table table = { .nr_slots = MIN_SLOTS, .nr_rounds = nr_entries / MAX_ENTRIES + 1 };

	while (table.nr_slots < MAX_SLOTS && table.nr_slots < 2 * nr_entries)
		table.nr_slots *= 2;
	table.slots = xcalloc(table.nr_slots, sizeof(*table.slots));
	return table;
}

void table_clear(struct table *table)
{
	if (table->nr_used)
		memset(table->slots, 0, table->nr_slots * sizeof(*table->slots));
	table->nr_used = 0;
}

bool table_next_round(struct table *table)
{
	if (table->round++ == table->nr_rounds) {
		free(table->slots);
		return false;
	}
	table_clear(table);
	return true;
}

static struct table_slot *slot_of(const struct table *table, uint64_t hash)
{
	uint32_t mask = table->nr_slots - 1, i = hash & mask;

	while (table->slots[i].at_plus_one && table->slots[i].hash != hash)
		i = (i + 1) & mask;
	return &table->slots[i];
}

int64_t table_get(const struct table *table, uint64_t hash)
{
	return (int64_t)slot_of(table, hash)->at_plus_one - 1;
}

int64_t table_put(struct table *table, uint64_t hash, int64_t at)
{
	struct table_slot *slot = slot_of(table, hash);
	int64_t old = (int64_t)slot->at_plus_one - 1;

	if (old < 0 && ++table->nr_used == table->nr_slots)
		fail(EOVERFLOW, "too many records have similar hashes");
	*slot = (struct table_slot){ hash, at + 1 };
	return old;
}
