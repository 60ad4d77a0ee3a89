// SPDX-License-Identifier: GPL-2.0-only
/*
 * The known entries before a span's first bad record, its head, have their place from the
 * anchor before them. Likewise its tail. Between those, the order of one span's runs of
 * known entries among the other's is unknown, so only one span's are put. What may be a
 * second copy of part of the head or the tail is left out, so that nothing is doubled; a
 * bad record stands there.
 */
#include "overlap.h"
#include "repeats.h"

/* Any odd number would do for the rolling hashes. */
#define BASE	0x9e3779b97f4a7c15

/* A span that is gone through from its start, or from its end. */
struct cursor {
	struct span span;
	bool backward;
};

static struct entry peek(struct cursor walk, int64_t k)
{
	return walk.backward ? span_tail(walk.span, k) : span_head(walk.span, k);
}

static void advance(struct cursor *walk, int64_t nr)
{
	if (walk->backward)
		walk->span.to -= nr;
	else
		walk->span.from += nr;
}

static uint64_t term(struct cursor walk, int64_t k)
{
	return peek(walk, k).hash + 1;
}

static bool matches_at(struct cursor text, int64_t offset, struct cursor run, int64_t nr)
{
	for (int64_t k = 0; k < nr; k++)
		if (!entries_match(peek(text, offset + k), peek(run, k)))
			return false;
	return true;
}

/* Where the first @nr entries of @run first occur in @text, or -1, by Rabin and Karp's method. */
static int64_t find_run(struct cursor text, struct cursor run, int64_t nr)
{
	uint64_t wanted = 0, window = 0, power = 1;

	if (nr > span_len(text.span))
		return -1;
	for (int64_t k = 0; k < nr; k++) {
		wanted = wanted * BASE + term(run, k);
		window = window * BASE + term(text, k);
		power *= BASE;
	}
	for (int64_t at = 0; at + nr <= span_len(text.span); at++) {
		if (window == wanted && matches_at(text, at, run, nr))
			return at;
		window = window * BASE + term(text, at + nr) - term(text, at) * power;
	}
	return -1;
}

/* The most entries, up to @nr, with which @text ends and @run begins. */
static int64_t longest_overlap(struct cursor text, struct cursor run, int64_t nr)
{
	uint64_t end = 0, start = 0, power = 1;
	int64_t len = span_len(text.span), longest = 0;

	for (int64_t k = 0; k < MIN(nr, len); k++) {
		end += term(text, len - 1 - k) * power;
		start = start * BASE + term(run, k);
		power *= BASE;
		if (end == start)
			longest = k + 1;
	}
	return longest;
}

/* What is left of @span if it lies as far within @known as it can. */
static struct span beyond(struct span known, struct span span, bool backward, bool *covered)
{
	struct cursor text = { known, backward }, rest = { span, backward };

	for (;;) {
		struct cursor run = rest;
		int64_t nr, at;

		while (span_len(run.span) && !is_known(peek(run, 0)))
			advance(&run, 1);
		nr = backward ? span_known_tail(run.span) : span_known_head(run.span);
		*covered = !nr;
		if (!nr)
			return rest.span;
		at = find_run(text, run, nr);
		if (at < 0) {
			nr = longest_overlap(text, run, nr);
			advance(&run, nr);
			return nr ? run.span : rest.span;
		}
		advance(&text, at + nr);
		advance(&run, nr);
		rest = run;
	}
}

bool span_covers(struct span known, struct span other)
{
	bool covered;

	beyond(known, other, false, &covered);
	return covered;
}

bool may_be_same_stretch(const struct span stretch[2])
{
	struct span spans[2] = { stretch[0], stretch[1] };
	int64_t nr = spans_matching_head(spans);

	spans[0].from += nr;
	spans[1].from += nr;
	nr = spans_matching_tail(spans);
	spans[0].to -= nr;
	spans[1].to -= nr;
	for (int side = 0; side < 2; side++) {
		if (!span_len(spans[!side])) {
			spans[side].from += doubled_head(spans[side]);
			spans[side].to -= doubled_tail(spans[side]);
		}
	}
	if (spans_shorter_len(spans) &&
	    (entries_differ(span_head(spans[0], 0), span_head(spans[1], 0)) ||
	     entries_differ(span_tail(spans[0], 0), span_tail(spans[1], 0))))
		return false;
	for (int side = 0; side < 2; side++) {
		if (span_is_known(spans[side]) && span_len(spans[!side])) {
			spans[!side].from += reread_head(spans[!side]);
			spans[!side].to -= reread_tail(spans[!side]);
			return span_covers(spans[side], spans[!side]);
		}
	}
	return true;
}

/* The side whose entries are put between the head and the tail. */
static int richer_side(const struct span middle[2], int preferred)
{
	struct census a = span_census(middle[0]), b = span_census(middle[1]);

	if (a.nr_unique != b.nr_unique)
		return b.nr_unique > a.nr_unique;
	if (a.nr_known != b.nr_known)
		return b.nr_known > a.nr_known;
	if (a.bad_bytes != b.bad_bytes)
		return b.bad_bytes > a.bad_bytes;
	if (preferred >= 0 && span_len(middle[preferred]))
		return preferred;
	return b.nr_bad > a.nr_bad;
}

static enum entry_kind beside(const struct span spans[2], int side)
{
	return span_census(spans[!side]).nr_bad ? ENTRY_BAD : ENTRY_UNREAD;
}

/* Between the head and the tail. Only an edge that both spans have needs no bad record. */
static void put_middle(struct alignment *al, const struct span spans[2],
		       const struct span middle[2], int side)
{
	struct span kept = middle[side], other = middle[!side];
	bool loses = span_census(other).nr_known;
	bool at_start = spans[0].from < 0 && spans[1].from < 0 && !loses;
	bool at_end = spans[0].to > spans[0].index->len && spans[1].to > spans[1].index->len &&
		      !loses && (is_stopped(other) || !is_stopped(kept));

	if (!span_len(kept) || (!at_start && is_known(span_head(kept, 0))))
		put_missing(al, ENTRY_BAD);
	else if (!is_known(span_head(kept, 0)))
		put_head(al, &kept, 1, ENTRY_BAD);
	/* Votes follow side 0's order, and the other side's records go next to a bad one. */
	put_unplaced(al, other, false);
	put_span(al, kept, ENTRY_BAD);
	if (span_len(kept) && !at_end && is_known(span_tail(kept, 0)))
		put_missing(al, ENTRY_BAD);
}

void put_uncertain(struct alignment *al, const struct span spans[2])
{
	int h = span_known_head(spans[1]) > span_known_head(spans[0]);
	int t = span_known_tail(spans[1]) > span_known_tail(spans[0]);
	struct span head = spans[h], tail = spans[t], middle[2] = { spans[0], spans[1] };
	bool covered;

	head.to = head.from + span_known_head(head);
	tail.from = tail.to - span_known_tail(tail);
	middle[h].from = head.to;
	middle[!h] = beyond(head, middle[!h], false, &covered);
	tail.from = MAX(tail.from, middle[t].from);
	middle[t].to = tail.from;
	middle[!t] = beyond(tail, middle[!t], true, &covered);
	for (int side = 0; side < 2; side++)
		middle[side] = span_without_edges(middle[side]);

	/* What may be a second copy has no place, but shows that the tape is the same. */
	for (int side = 0; side < 2; side++)
		al->nr_shared += span_census(spans[side]).nr_telling -
				 span_census(middle[side]).nr_telling;
	al->nr_shared -= span_census(head).nr_telling + span_census(tail).nr_telling;
	al->nr_unmatched++;
	put_span(al, head, beside(spans, h));
	put_middle(al, spans, middle,
		   richer_side(middle, span_len(head) ? h : span_len(tail) ? t : -1));
	put_span(al, tail, beside(spans, t));
}
