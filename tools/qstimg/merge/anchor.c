// SPDX-License-Identifier: GPL-2.0-only
/*
 * The search looks at a window that grows until it holds an anchor, so its cost is in
 * proportion to the damage. A record that occurs again elsewhere, as on a tape with two
 * copies of a backup, is an anchor only if the other copy is much further away than this one.
 */
#include "anchor.h"
#include "repeats.h"
#include "table.h"

#define FIRST_WINDOW	8
#define WINDOW_GROWTH	4
#define REPEAT_MARGIN	2
#define MAX_LACKING	8

bool is_anchor(struct entry a, struct entry b, int64_t min_repeat, int64_t skipped)
{
	int64_t repeat = MIN(a.repeat, b.repeat);

	return entries_match(a, b) &&
	       (repeat == NO_REPEAT || repeat > min_repeat + REPEAT_MARGIN * skipped);
}

static bool is_candidate(const struct table *table, struct entry entry, struct anchor_rule rule)
{
	return table_takes(table, entry.hash) && (rule.takes_fill || !entry.fill) &&
	       (rule.takes_suspects || !entry.suspect) &&
	       is_anchor(entry, entry, rule.min_repeat, 0);
}

static bool neighbours_match(const struct span spans[2], int64_t i, int64_t j)
{
	return entries_match(span_head(spans[0], i - 1), span_head(spans[1], j - 1)) &&
	       entries_match(span_head(spans[0], i + 1), span_head(spans[1], j + 1));
}

/* How many entries match, going from @i and @j in one direction; at most MAX_PERIOD. */
static int64_t matching_run(const struct span spans[2], int64_t i, int64_t j, int step)
{
	int64_t nr = 1;

	while (nr < MAX_PERIOD && entries_match(span_head(spans[0], i + nr * step),
						span_head(spans[1], j + nr * step)))
		nr++;
	return nr;
}

/* Whether the entries differ, and one is a block that the other side has in another place. */
static bool is_out_of_place(const struct span spans[2], int64_t i, int64_t j, int step)
{
	int64_t at[2] = { spans[0].from + i, spans[1].from + j };
	bool found = false;

	if (!entries_differ(span_head(spans[0], i), span_head(spans[1], j)))
		return false;
	for (int side = 0; side < 2; side++) {
		struct index *index = spans[side].index;
		struct entry entry = index_get(index, at[side]);
		int64_t other = side ? i : j;

		if (step > 0 ? doubled_head((struct span){ index, at[side], index->len }) :
			       doubled_tail((struct span){ index, 0, at[side] + 1 }))
			return false;
		/* The other side may only have a few entries more, such as a filemark. */
		for (int k = 1; k <= MAX_LACKING; k++) {
			struct entry next = span_head(spans[!side], other + k * step);

			if (entries_match(entry, next))
				return false;
			if (!is_known(next) && span_head(spans[!side], other).kind != ENTRY_MARK)
				break;
		}
		found |= is_telling(entry) &&
			 span_has_near(span_of(spans[!side].index), entry, at[!side], MAX_PERIOD);
	}
	return found;
}

/*
 * A few matching entries between a bad record and a contradiction are more likely to be
 * different periods of periodic data than the same place.
 */
static bool is_contradicted(const struct span spans[2], int64_t i, int64_t j)
{
	for (int step = -1; step <= 1; step += 2) {
		int64_t ahead = step * matching_run(spans, i, j, step);
		int64_t behind = -step * matching_run(spans, i, j, -step);

		if ((span_head(spans[0], i + behind).kind == ENTRY_BAD ||
		     span_head(spans[1], j + behind).kind == ENTRY_BAD) &&
		    is_out_of_place(spans, i + ahead, j + ahead, step))
			return true;
	}
	return false;
}

/*
 * Where a tape holds the same data twice, a record seems unique if each pass has lost another
 * copy of it. Its neighbours then repeat, at about the distance by which it shifts the spans.
 */
static bool may_be_other_copy(struct span span, int64_t centre, int64_t shift)
{
	int balance = 0;

	for (int64_t k = centre - MAX_DOUBLED; k <= centre + MAX_DOUBLED; k++) {
		struct entry entry = span_head(span, k);

		if (is_telling(entry))
			balance += entry.repeat > MAX_PERIOD && entry.repeat != NO_REPEAT &&
				   entry.repeat < REPEAT_MARGIN * shift ? 1 : -1;
	}
	return balance > 0;
}

/* Whether a span that has no bad record is long enough for the other's known entries. */
static bool leaves_room(const struct span spans[2])
{
	for (int side = 0; side < 2; side++) {
		struct span other = spans[!side];
		int64_t nr = 0;

		if (!span_is_known(spans[side]))
			continue;
		other.to -= reread_tail(other);
		for (; span_len(other) > 0 && nr <= span_len(spans[side]); other.from++) {
			int64_t again = reread_head(other);

			if (again)
				other.from += again - 1;
			else
				nr += is_known(span_head(other, 0));
		}
		if (nr > span_len(spans[side]))
			return span_is_known(spans[!side]);
	}
	return true;
}

static bool is_plausible(const struct span spans[2], struct anchor_rule rule, int64_t i, int64_t j)
{
	struct span before[2] = { spans[0], spans[1] }, after[2] = { spans[0], spans[1] };
	struct entry a = span_head(spans[0], i), b = span_head(spans[1], j);
	int64_t shift = llabs(i - rule.shift - j);

	if (!rule.takes_fill && REPEAT_MARGIN * shift > MAX_PERIOD &&
	    (may_be_other_copy(spans[0], i, shift) || may_be_other_copy(spans[1], j, shift)))
		return false;
	if ((a.fill && !neighbours_match(spans, i, j)) || is_contradicted(spans, i, j))
		return false;
	before[0].to = spans[0].from + i;
	before[1].to = spans[1].from + j;
	after[0].from = before[0].to;
	after[1].from = before[1].to;
	return !(a.suspect || b.suspect) || (leaves_room(before) && leaves_room(after));
}

static bool search_window(const struct span spans[2], struct anchor_rule rule, int64_t window,
			  int64_t at[2])
{
	int64_t end = MIN(span_len(spans[0]), rule.shift + window), nearest = INT64_MAX;
	int64_t nr = MIN(span_len(spans[1]), window);
	struct table table = table_for(nr);

	while (table_next_round(&table)) {
		/* Going backward leaves the first of equal entries in the table. */
		for (int64_t j = nr - 1; j >= 0; j--) {
			struct entry entry = span_head(spans[1], j);

			if (is_candidate(&table, entry, rule))
				table_put(&table, entry.hash, j);
		}
		for (int64_t i = MAX(rule.shift - window, 0); i < end && table.nr_used; i++) {
			struct entry entry = span_head(spans[0], i);
			int64_t j, skipped;

			if (!is_candidate(&table, entry, rule))
				continue;
			j = table_get(&table, entry.hash);
			skipped = MAX(llabs(i - rule.shift), j);
			if (j < 0 || llabs(i - rule.shift) + j >= nearest ||
			    !is_anchor(entry, span_head(spans[1], j), rule.min_repeat, skipped) ||
			    !is_plausible(spans, rule, i, j))
				continue;
			nearest = llabs(i - rule.shift) + j;
			at[0] = spans[0].from + i;
			at[1] = spans[1].from + j;
		}
	}
	return nearest != INT64_MAX;
}

bool find_anchor(const struct span spans[2], struct anchor_rule rule, int64_t at[2])
{
	if (span_len(spans[0]) <= 0 || span_len(spans[1]) <= 0)
		return false;
	for (int64_t window = FIRST_WINDOW;; window *= WINDOW_GROWTH) {
		if (search_window(spans, rule, window, at))
			return true;
		if (window >= MAX(span_len(spans[0]), span_len(spans[1])))
			return false;
	}
}
