// SPDX-License-Identifier: GPL-2.0-only
/*
 * The combined index keeps whatever either side knows. Where good records differ it keeps
 * side 0's, which only holds the place: the votes decide.
 */
#include "columns.h"
#include "repeats.h"

static void vote(struct alignment *al, int64_t at, struct entry entry)
{
	struct index *votes = al->pass->votes;

	while (votes->len < at)
		index_append(votes, entry_without_data(ENTRY_UNREAD));
	if (votes->len == at)
		index_append(votes, entry);
}

static void add_unplaced(struct alignment *al, struct entry record, bool is_conflict)
{
	index_append(al->pass->unplaced, record);
	index_append(al->pass->unplaced, place_entry(al->pass->votes->len, is_conflict));
}

static bool keep_if_unique(struct alignment *al, struct entry record, bool is_conflict)
{
	/* A record that another pass has doubled is no anchor, but it may have its place. */
	if (!is_unique(record) ||
	    span_has_near(span_of(al->index[0]), record, al->pass->votes->len, MAX_DOUBLED))
		return false;
	add_unplaced(al, record, is_conflict);
	return true;
}

static struct entry better_of(struct entry a, struct entry b)
{
	bool uncounted = a.uncounted || b.uncounted;

	if (entries_match(a, b)) {
		a.repeat = MIN(a.repeat, b.repeat);
		a.suspect &= b.suspect;
	} else if (!is_known(a) && (is_known(b) || b.len > a.len)) {
		a = b;
	}
	a.uncounted = uncounted;
	return a;
}

static void put_pair(struct alignment *al, struct span spans[2], struct entry a, struct entry b)
{
	al->nr_shared += is_telling(a) && entries_match(a, b);
	al->nr_different += entries_differ(a, b);
	if (al->combined) {
		index_append(al->combined, better_of(a, b));
	} else {
		vote(al, spans[0].from, b);
		if (!is_known(a))
			keep_if_unique(al, b, false);
	}
	spans[0].from++;
	spans[1].from++;
}

void put_pairs(struct alignment *al, struct span spans[2], int64_t nr)
{
	while (nr--)
		put_pair(al, spans, span_head(spans[0], 0), span_head(spans[1], 0));
}

void put_matches(struct alignment *al, struct span spans[2])
{
	while (span_len(spans[0]) > 0 && span_len(spans[1]) > 0) {
		struct entry a = span_head(spans[0], 0), b = span_head(spans[1], 0);

		if (!entries_match(a, b))
			break;
		put_pair(al, spans, a, b);
	}
}

void put_span(struct alignment *al, struct span own, enum entry_kind other)
{
	int side = own.index == al->index[1];

	own = span_without_edges(own);
	if (span_len(own) && other == ENTRY_UNREAD && al->combined && !al->combined->len)
		al->first_side = side;
	if (other == ENTRY_LACKING || other == ENTRY_EARLY_MARK)
		al->nr_unmatched += span_len(own);
	for (int64_t at = own.from; at < own.to; at++) {
		struct entry entry = index_get(own.index, at);

		entry.uncounted |= other == ENTRY_BAD;
		if (al->combined)
			index_append(al->combined, entry);
		else if (side)
			keep_if_unique(al, entry, false);
		else
			vote(al, at, entry_without_data(other));
	}
}

void put_head(struct alignment *al, struct span *span, int64_t nr, enum entry_kind other)
{
	put_span(al, (struct span){ span->index, span->from, span->from + nr }, other);
	span->from += nr;
}

void put_missing(struct alignment *al, enum entry_kind kind)
{
	if (al->combined)
		index_append(al->combined, entry_without_data(kind));
}

void put_unplaced(struct alignment *al, struct span own, bool is_conflict)
{
	bool kept = false;

	if (al->combined)
		return;
	if (own.index == al->index[0]) {
		put_span(al, own, ENTRY_UNREAD);
		return;
	}
	for (int64_t k = 0; k < span_len(own); k++)
		kept |= keep_if_unique(al, span_head(own, k), is_conflict);
	if (is_conflict && !kept)
		add_unplaced(al, entry_without_data(ENTRY_BAD), true);
}
