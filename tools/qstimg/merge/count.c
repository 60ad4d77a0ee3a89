// SPDX-License-Identifier: GPL-2.0-only
/*
 * Most drives give one bad record for each block that they cannot read. If two passes have
 * the same number of records between two anchors, and agree wherever both are good, each
 * fills the other's holes. That is wrong only if both lost count there by the same amount,
 * so it is not done with passes that are seen to lose count elsewhere.
 */
#include "count.h"
#include "repeats.h"

enum trust trust_in(struct span span)
{
	enum trust least = TRUST_TESTED;

	for (int64_t k = 0; k < span_len(span); k++) {
		struct entry entry = span_head(span, k);
		const struct pass *pass;

		if (entry.kind != ENTRY_BAD)
			continue;
		if (entry.uncounted)
			return TRUST_NO_COUNT;
		pass = &passes[entry.pass];
		if (pass->nr_miscounted)
			least = TRUST_LOST_COUNT;
		else if (!pass->nr_counted)
			least = MIN(least, TRUST_UNTESTED);
	}
	return least;
}

/**
 * struct holes - the bad records of one span for which the other has something
 * @any: there are some
 * @last: the offset of the last one that no matching filemark follows, or -1
 */
struct holes {
	bool any;
	int64_t last;
};

/* Returns false if the spans differ somewhere. */
static bool find_holes(const struct span spans[2], int64_t nr, struct holes holes[2])
{
	for (int64_t k = 0; k < nr; k++) {
		struct entry pair[2] = { span_head(spans[0], k), span_head(spans[1], k) };

		if (entries_differ(pair[0], pair[1]))
			return false;
		for (int side = 0; side < 2; side++) {
			if (is_known(pair[side]) || !is_known(pair[!side]))
				continue;
			holes[side] = (struct holes){ true, k };
		}
		if (pair[0].kind == ENTRY_MARK && pair[1].kind == ENTRY_MARK) {
			holes[0].last = -1;
			holes[1].last = -1;
		}
	}
	return true;
}

/*
 * @other ends first, so nothing confirms the count of @span's last hole. That does no harm if a
 * bad record remains after it, unless @other's last entry may be one that @span has later on.
 * If no manifest says that @other stopped, a file's last record is one block if it has data.
 */
static bool trusts_last_hole(struct span span, struct span other, int64_t last, enum trust trust)
{
	struct span later = { span.index, span.from + span_len(other), span.index->len };

	if (last >= 0 && span_head(span, last + 1).kind == ENTRY_BAD && last + 1 == span_len(other))
		return trust >= TRUST_TESTED ||
		       !span_has_near(later, span_tail(other, 0), later.from, MAX_DOUBLED);
	return trust >= TRUST_UNTESTED &&
	       (last < 0 || (!is_stopped(other) && span_head(span, last).len &&
			     span_head(span, last + 1).kind == ENTRY_MARK));
}

/* The right total does not place the records that lie between a span's bad ones. */
static bool has_loose_records(struct span span, struct span other)
{
	int64_t end = span_len(span) - span_known_tail(span);

	for (int64_t k = span_known_head(span); k < end; k++)
		if (is_telling(span_head(span, k)) && !is_known(span_head(other, k)))
			return true;
	return false;
}

bool put_by_count(struct alignment *al, const struct span spans[2])
{
	struct span inner[2] = { span_without_edges(spans[0]), span_without_edges(spans[1]) };
	int64_t nr = MIN(span_len(inner[0]), span_len(inner[1]));
	int longer = span_len(inner[1]) > nr;
	bool equal = span_len(inner[longer]) == nr, relies = false, trusted = true;
	struct holes holes[2] = { { .last = -1 }, { .last = -1 } };
	enum trust trust[2];

	if (spans[0].from < 0 || spans[1].from < 0 ||
	    (!equal && spans[!longer].to == inner[!longer].to) || !find_holes(inner, nr, holes))
		return false;
	/* The pass that reached the end has fewer records, so it has lost count. */
	if (!equal && is_stopped(spans[longer]) && !is_stopped(spans[!longer]))
		return false;
	for (int side = 0; side < 2; side++) {
		struct span shared = { inner[side].index, inner[side].from, inner[side].from + nr };
		bool other_is_open = spans[!side].to > inner[!side].to;
		bool goes_further = equal ? is_stopped(spans[!side]) && !is_stopped(spans[side]) :
					    side == longer;

		trust[side] = trust_in(shared);
		/* Nothing confirms the place of what the shorter side has after a bad record. */
		if (!equal && side != longer && holes[longer].last >= span_known_head(shared))
			return false;
		if (!holes[side].any || !other_is_open || !goes_further)
			continue;
		relies = true;
		trusted &= trusts_last_hole(inner[side], inner[!side], holes[side].last,
					    trust[side]);
	}
	if (holes[0].any && holes[1].any) {
		int worse = trust[1] < trust[0];
		enum trust least = trust[worse], most = trust[!worse];

		relies = true;
		trusted &= least >= TRUST_UNTESTED ||
			   (least == TRUST_LOST_COUNT && most >= TRUST_TESTED &&
			    !has_loose_records(inner[worse], inner[!worse]));
	}
	al->would_count |= relies;
	if (relies && !(al->may_count && trusted))
		return false;
	put_pairs(al, inner, nr);
	put_span(al, inner[longer], ENTRY_UNREAD);
	return true;
}

void check_count(struct alignment *al, const struct span spans[2])
{
	struct census others, own;

	if (al->combined)
		return;
	others = span_census(spans[0]);
	own = span_census(spans[1]);
	if (!own.nr_bad || own.nr_edges || others.nr_edges)
		return;
	if (!others.nr_bad && span_len(spans[0]) == span_len(spans[1]))
		al->pass->nr_counted++;
	else if (!others.nr_bad || span_len(spans[1]) < others.nr_known ||
		 (!others.nr_known && span_len(spans[1]) < others.nr_bad))
		al->pass->nr_miscounted++;
}
