// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sides go in step while they match. Where they do not, the nearest anchor ends the
 * stretch, and the first of these rules that applies settles it:
 *
 * 1. Entries that match at its start or end are the same places.
 * 2. Where both sides are good and yet differ, both are kept for the vote.
 * 3. A side without a bad record is right.
 * 4. If the counts agree, each side fills the other's holes (count.c).
 * 5. A record that repeats, but not nearby, divides the stretch into shorter ones.
 * 6. What is certain is kept, and the rest is bad (overlap.c).
 */
#include "align.h"
#include "anchor.h"
#include "count.h"
#include "overlap.h"
#include "pieces.h"
#include "repeats.h"

/* How far to look for the next match where good entries differ. */
#define LOOKAHEAD		8
/* Within a stretch, an anchor occurs at most this often, and no nearer than this. */
#define NEAR_MAX_COPIES		3
#define NEAR_MIN_REPEAT		8
#define MAX_DEPTH		32

static void settle(struct alignment *al, const struct span stretch[2], int depth);
static void settle_end(struct alignment *al, const struct span stretch[2], int depth);

/* How many entries at the start of @own are copies, after which it can go on with @other. */
static int64_t count_doubled(struct span own, struct span other)
{
	struct span rest = own;
	int64_t nr = doubled_head(own);

	if (!nr)
		return !span_len(other) && doubled_tail(own) == span_len(own) ? span_len(own) : 0;
	/* A block may have come more than twice. */
	while (rest.from - own.from < MAX_DOUBLED && doubled_head(rest) == nr) {
		rest.from += nr;
		if (!span_len(rest))
			return span_len(own) == span_len(other) ? 0 : span_len(own);
		if (!span_len(other) || !entries_differ(span_head(rest, 0), span_head(other, 0)))
			return rest.from - own.from;
	}
	return 0;
}

static bool put_doubled(struct alignment *al, struct span spans[2])
{
	for (int side = 0; side < 2; side++) {
		int64_t nr = count_doubled(spans[side], spans[!side]);

		if (nr) {
			put_head(al, &spans[side], nr, ENTRY_NOT_DOUBLED);
			return true;
		}
	}
	return false;
}

/* Take the last @nr entries off @span, and return them. */
static struct span cut_tail(struct span *span, int64_t nr)
{
	span->to -= nr;
	return (struct span){ span->index, span->to, span->to + nr };
}

static void put_lacking(struct alignment *al, struct span spans[2], int side, int64_t nr)
{
	bool at_mark = span_head(spans[!side], 0).kind == ENTRY_MARK;

	put_head(al, &spans[side], nr, at_mark ? ENTRY_EARLY_MARK : ENTRY_LACKING);
}

/**
 * struct outlook - what lies ahead in a span; this holds as the span's start moves on
 * @bad_to: the position after its last bad record
 * @good_from: the position from which it has only good records
 */
struct outlook {
	int64_t bad_to, good_from;
};

static struct outlook outlook_of(struct span span)
{
	int64_t good_from;

	while (span_len(span) > 0 && span_tail(span, 0).kind == ENTRY_GOOD)
		span.to--;
	good_from = span.to;
	while (span_len(span) > 0 && span_tail(span, 0).kind != ENTRY_BAD)
		span.to--;
	return (struct outlook){ span.to, good_from };
}

/* Whether the filemark that begins one span can be nowhere in the other. */
static bool mark_was_missed(const struct span spans[2], const struct outlook ahead[2], int marked)
{
	return spans[marked].from < ahead[marked].bad_to &&
	       spans[!marked].from >= ahead[!marked].good_from;
}

/* The spans begin with different known entries. Move past at least one of them. */
static void put_difference(struct alignment *al, struct span spans[2],
			   const struct outlook ahead[2])
{
	struct entry first[2] = { span_head(spans[0], 0), span_head(spans[1], 0) };
	int marked = first[1].kind == ENTRY_MARK;

	if (first[0].kind != first[1].kind || spans_shorter_len(spans) < 2 ||
	    !entries_match(span_head(spans[0], 1), span_head(spans[1], 1)) ||
	    span_len(spans[0]) != span_len(spans[1])) {
		for (int64_t nr = 1; nr <= LOOKAHEAD; nr++) {
			for (int side = 0; side < 2; side++) {
				struct span near = spans[side];

				near.to = MIN(near.to, near.from + nr + 1);
				if (span_known_head(near) <= nr ||
				    !entries_match(span_head(near, nr), first[!side]))
					continue;
				put_lacking(al, spans, side, nr);
				return;
			}
		}
	}
	if (first[0].kind == first[1].kind)
		put_pairs(al, spans, 1);
	else
		put_lacking(al, spans, mark_was_missed(spans, ahead, marked) ? marked : !marked, 1);
}

/* Rules 1 and 2 at the start of the spans. */
static void put_known_heads(struct alignment *al, struct span spans[2])
{
	const struct outlook ahead[2] = { outlook_of(spans[0]), outlook_of(spans[1]) };

	for (;;) {
		put_matches(al, spans);
		for (int side = 0; side < 2; side++)
			if (span_len(spans[side]) && !is_known(span_head(spans[side], 0)))
				return;
		if (put_doubled(al, spans))
			continue;
		if (!spans_shorter_len(spans))
			return;
		put_difference(al, spans, ahead);
	}
}

/* Whether the spans match again before @nr known entries at the end of one side. */
static bool resumes_backward(const struct span spans[2], int side, int64_t nr)
{
	struct span end = spans[side];

	end.from = MAX(end.from, end.to - nr - 1);
	return span_known_tail(end) > nr &&
	       entries_match(span_tail(end, nr), span_tail(spans[!side], 0));
}

/* Rule 2 at the end of the spans. */
static bool put_different_tails(struct alignment *al, const struct span spans[2], int depth)
{
	struct span front[2] = { spans[0], spans[1] }, back[2];
	int64_t nr;

	if (!spans_shorter_len(spans) ||
	    !entries_differ(span_tail(spans[0], 0), span_tail(spans[1], 0)))
		return false;
	for (int side = 0; side < 2; side++) {
		nr = doubled_tail(spans[side]);
		if (!nr)
			continue;
		back[side] = cut_tail(&front[side], nr);
		settle(al, front, depth + 1);
		put_span(al, back[side], ENTRY_NOT_DOUBLED);
		return true;
	}
	for (nr = 1; nr <= LOOKAHEAD; nr++) {
		for (int side = 0; side < 2; side++) {
			if (!resumes_backward(spans, side, nr))
				continue;
			back[side] = cut_tail(&front[side], nr);
			back[!side] = cut_tail(&front[!side], 0);
			settle(al, front, depth + 1);
			put_lacking(al, back, side, nr);
			return true;
		}
	}
	nr = MIN(span_known_tail(spans[0]), span_known_tail(spans[1]));
	for (int side = 0; side < 2; side++)
		back[side] = cut_tail(&front[side], nr);
	settle(al, front, depth + 1);
	settle(al, back, depth + 1);
	return true;
}

/* Whether @other has more than a drive may deliver twice around an error. */
static bool contradicts(struct span clean, struct span other)
{
	struct census has = span_census(other);

	return !span_covers(clean, other) &&
	       (!has.nr_bad || has.nr_unique || has.nr_marks > span_census(clean).nr_marks ||
		has.nr_known > span_len(clean) + has.nr_bad * MAX_DOUBLED);
}

/* Rule 3. */
static void put_clean(struct alignment *al, struct span spans[2], int side, bool is_conflict)
{
	struct span clean = spans[side], other = spans[!side];

	if (is_conflict && !span_len(clean)) {
		put_lacking(al, spans, !side, span_len(other));
		return;
	}
	put_span(al, clean, span_census(other).nr_bad ? ENTRY_BAD : ENTRY_UNREAD);
	if (is_conflict) {
		al->nr_unmatched++;
		put_unplaced(al, other, true);
	}
}

/* Settle the stretches up to the last anchor. The spans move past it. */
static bool put_anchored(struct alignment *al, struct span spans[2], struct anchor_rule rule,
			 int depth)
{
	bool found = false;
	int64_t at[2];

	for (put_matches(al, spans); find_anchor(spans, rule, at); put_matches(al, spans)) {
		struct span stretch[2] = { spans[0], spans[1] };

		for (int side = 0; side < 2; side++)
			stretch[side].to = at[side];
		spans[0].from = at[0];
		spans[1].from = at[1];
		settle(al, stretch, depth);
		found = true;
	}
	return found;
}

/* Rules 3 to 6. */
static void settle_damage(struct alignment *al, struct span spans[2], int depth)
{
	int64_t longer_len = MAX(span_len(spans[0]), span_len(spans[1]));
	struct anchor_rule near = {
		.min_repeat = MAX(NEAR_MIN_REPEAT, longer_len / NEAR_MAX_COPIES),
		.takes_fill = true,
		.takes_suspects = true,
	};
	int clean = -1;

	for (int side = 0; side < 2; side++) {
		if (span_len(spans[side]) && !span_len(span_without_edges(spans[side]))) {
			put_span(al, spans[!side], ENTRY_UNREAD);
			return;
		}
	}
	if (depth < MAX_DEPTH && put_different_tails(al, spans, depth))
		return;
	check_count(al, spans);
	for (int side = 0; side < 2; side++)
		if (span_is_known(spans[side]) && span_len(spans[!side]))
			clean = side;
	if (clean >= 0 && !contradicts(spans[clean], spans[!clean])) {
		put_clean(al, spans, clean, false);
		return;
	}
	if (clean < 0 && put_by_count(al, spans))
		return;
	if (depth < MAX_DEPTH && put_anchored(al, spans, near, depth + 1)) {
		if (spans[0].to > spans[0].index->len && spans[1].to > spans[1].index->len)
			settle_end(al, spans, depth + 1);
		else
			settle(al, spans, depth + 1);
	} else if (clean >= 0) {
		put_clean(al, spans, clean, true);
	} else {
		put_uncertain(al, spans);
	}
}

static void settle(struct alignment *al, const struct span stretch[2], int depth)
{
	struct span spans[2] = { stretch[0], stretch[1] }, tails[2];
	int64_t nr;

	put_matches(al, spans);
	nr = spans_matching_tail(spans);
	for (int side = 0; side < 2; side++)
		tails[side] = cut_tail(&spans[side], nr);
	mark_pieces_by_content(spans);
	put_known_heads(al, spans);
	if (span_len(spans[0]) || span_len(spans[1]))
		settle_damage(al, spans, depth);
	put_pairs(al, tails, nr);
}

void align_between(struct alignment *al, const struct span spans[2])
{
	settle(al, spans, 0);
}

/* Whether there is some sign that the spans end at the same place, and none against it. */
static bool end_together(const struct span spans[2])
{
	bool both_complete = spans[0].index->ending == ENDING_COMPLETE &&
			     spans[1].index->ending == ENDING_COMPLETE;

	return (both_complete || spans_matching_tail(spans) || span_is_known(spans[0]) ||
		span_is_known(spans[1])) && may_be_same_stretch(spans);
}

/* Whether the tape ends where this side does, so that all of the other lies before that. */
static bool ends_the_tape(const struct span spans[2], int side)
{
	struct span own = spans[side], other = spans[!side];

	if (is_stopped(own))
		return false;
	if (!is_stopped(other) && end_together(spans))
		return true;
	if (span_is_known(own))
		return own.index->ending == ENDING_COMPLETE ? !contradicts(own, other) :
							      span_covers(own, other);
	if (is_stopped(other) || span_tail(other, 0).kind == ENTRY_BAD)
		return own.index->ending == ENDING_COMPLETE || span_tail(own, 0).kind == ENTRY_MARK;
	return own.index->ending > other.index->ending;
}

/* After the last anchor. A side that may not end where the tape does is given its edge. */
static void settle_end(struct alignment *al, const struct span stretch[2], int depth)
{
	struct span spans[2], rest[2];

	for (int side = 0; side < 2; side++) {
		rest[side] = stretch[side];
		rest[side].to = rest[side].index->len + 1;
	}
	mark_pieces_by_content(rest);
	put_known_heads(al, rest);
	for (int side = 0; side < 2; side++) {
		spans[side] = rest[side];
		spans[side].to--;
	}
	for (int side = 0; side < 2 && spans_shorter_len(spans); side++)
		rest[side].to -= ends_the_tape(spans, side);
	settle(al, rest, depth);
}

void align_from(struct alignment *al, const int64_t from[2])
{
	struct span spans[2];

	for (int side = 0; side < 2; side++)
		spans[side] = (struct span){ al->index[side], from[side], al->index[side]->len };
	put_anchored(al, spans, (struct anchor_rule){ ANCHOR_MIN_REPEAT }, 0);
	settle_end(al, spans, 0);
}
