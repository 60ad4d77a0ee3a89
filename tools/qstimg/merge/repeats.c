// SPDX-License-Identifier: GPL-2.0-only
#include "repeats.h"
#include "table.h"

/* Note the distance to the last equal entry in one direction. Returns whether there is any. */
static bool sweep(struct index *index, struct table *table, int step)
{
	bool found = false;

	for (int64_t at = step > 0 ? 0 : index->len - 1; at >= 0 && at < index->len; at += step) {
		struct entry entry = index_get(index, at);
		int64_t last, distance;

		if (!table_takes(table, entry.hash) || !is_known(entry))
			continue;
		last = table_put(table, entry.hash, at);
		if (last < 0)
			continue;
		found = true;
		distance = MIN(llabs(at - last), NO_REPEAT - 1);
		if (distance < entry.repeat) {
			entry.repeat = distance;
			index_set(index, at, entry);
		}
	}
	return found;
}

/* Whether a whole period of records that repeat, with a copy of the one at @from, lies near. */
static bool shows_whole_period(struct index *index, int64_t from, int period)
{
	struct entry member = index_get(index, from);
	bool has_member = false;
	int nr = 0;

	for (int64_t at = from - MAX_DOUBLED; at < from + MAX_DOUBLED; at++) {
		struct entry entry = index_get(index, at);

		nr = entry.kind == ENTRY_GOOD && entry.repeat != NO_REPEAT ? nr + 1 : 0;
		has_member = nr && (has_member || entries_match(entry, member));
		if (has_member && nr >= period)
			return true;
	}
	return false;
}

/* Whether the entry at @at repeats only because the drive read it again after an error. */
static bool is_reread(struct index *index, int64_t at, int period)
{
	for (int64_t bad = at - period + 1; bad < at + period; bad++)
		if (reread_head((struct span){ index, bad, index->len }) == period)
			return true;
	return false;
}

/*
 * In periodic data, a record seems unique if the pass has not read its other copies. So it
 * is suspect if one that repeats, and an unread place, both lie within a period of it.
 */
static void spread_period(struct index *index, int64_t from, int period, int step)
{
	for (int k = 1; k < period; k++) {
		int64_t at = from + k * step;
		struct entry entry = index_get(index, at);

		if (is_telling(entry) && entry.repeat <= period)
			return;
		if (!is_unique(entry) || entry.suspect ||
		    span_is_known((struct span){ index, at - period, at + period + 1 }))
			continue;
		if (is_reread(index, from, period) || shows_whole_period(index, from, period))
			return;
		entry.suspect = true;
		index_set(index, at, entry);
	}
}

static void mark_suspects(struct index *index)
{
	for (int64_t at = 0; at < index->len; at++) {
		struct entry entry = index_get(index, at);

		if (is_telling(entry) && entry.repeat <= MAX_PERIOD) {
			spread_period(index, at, entry.repeat, 1);
			spread_period(index, at, entry.repeat, -1);
		}
	}
}

void measure_repeats(struct index *index)
{
	struct table table = table_for(index->len);
	bool any = false;

	while (table_next_round(&table)) {
		if (!sweep(index, &table, 1))
			continue;
		table_clear(&table);
		any = sweep(index, &table, -1);
	}
	if (any)
		mark_suspects(index);
}

static int64_t doubled(struct span span, struct entry (*get)(struct span span, int64_t k))
{
	int64_t most = MIN(span_len(span), MAX_DOUBLED);

	for (int64_t nr = MAX(get(span, 0).repeat, 1); nr <= most; nr++) {
		int64_t k = 0;

		while (k < nr && entries_match(get(span, k), get(span, k - nr)))
			k++;
		if (k == nr)
			return nr;
	}
	return 0;
}

static int64_t reread(struct span span, struct entry (*get)(struct span span, int64_t k))
{
	if (span_len(span) < 2 || get(span, 0).kind != ENTRY_BAD)
		return 0;
	for (int64_t nr = 1; nr < MIN(span_len(span), MAX_DOUBLED); nr++) {
		int64_t k = 0;

		while (k < nr && entries_match(get(span, 1 + k), get(span, k - nr)))
			k++;
		if (k == nr)
			return 1 + nr;
	}
	return 0;
}

int64_t reread_head(struct span span)
{
	return reread(span, span_head);
}

int64_t reread_tail(struct span span)
{
	return reread(span, span_tail);
}

int64_t doubled_head(struct span span)
{
	return doubled(span, span_head);
}

int64_t doubled_tail(struct span span)
{
	return doubled(span, span_tail);
}
