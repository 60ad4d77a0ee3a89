// SPDX-License-Identifier: GPL-2.0-only
/*
 * A manifest's origin may be absent or wrong, and the pass that it is counted in may have
 * lost count. So it is believed if the content confirms it, or if the content says nothing.
 */
#include "align.h"
#include "anchor.h"
#include "count.h"
#include "overlap.h"
#include "pieces.h"
#include "repeats.h"
#include "start.h"

/* A longer gap gets one bad record, because the origin is then more likely to be wrong. */
#define MAX_GAP_ENTRIES		(1 << 22)
/* The most blocks that one bad record is suspected of standing for, without any sign of it. */
#define MAX_HIDDEN		64
/* Likewise, the most records that a pass with errors has in excess of the blocks. */
#define MAX_SPURIOUS		4

/**
 * struct place - where the origins say that the later side begins
 * @early: the side that begins first
 * @at: the position in that side, at most its length
 * @file_start: the position at which that file begins, or else its last file
 * @nr_files: the filemarks that lie between its end and the later side
 * @nr_blocks: the blocks that lie after those
 */
struct place {
	int early;
	int64_t at, file_start, nr_files, nr_blocks;
};

int compare_origins(struct origin a, struct origin b)
{
	if (a.file != b.file)
		return a.file < b.file ? -1 : 1;
	return (a.block > b.block) - (a.block < b.block);
}

static struct place find_claim(struct alignment *al)
{
	int early = compare_origins(al->index[1]->origin, al->index[0]->origin) < 0;
	struct index *index = al->index[early];
	struct origin from = index->origin, to = al->index[!early]->origin;
	struct place claim = {
		.early = early,
		.nr_files = to.file - from.file,
		.nr_blocks = to.block - (to.file == from.file ? from.block : 0),
	};

	for (; claim.at < index->len && (claim.nr_files || claim.nr_blocks); claim.at++) {
		bool is_mark = index_get(index, claim.at).kind == ENTRY_MARK;

		if (is_mark && !claim.nr_files)
			break;
		if (is_mark)
			claim.file_start = claim.at + 1;
		if (claim.nr_files)
			claim.nr_files -= is_mark;
		else
			claim.nr_blocks--;
	}
	return claim;
}

static bool is_exact(struct place claim)
{
	return !claim.nr_files && !claim.nr_blocks;
}

enum agreement { AGREES_AT_ANCHOR, AGREES, DISAGREES };

/*
 * Whether an anchor at @anchor proves the claim. It does not if the early side may have lost
 * count before the claimed place, and again after it, since the two errors may cancel.
 */
static bool confirms_claim(struct alignment *al, struct place claim, int64_t anchor)
{
	struct index *early = al->index[claim.early];
	struct span counted = { early, claim.file_start, claim.at };

	if (span_is_known(counted) || span_is_known((struct span){ early, claim.at, anchor }))
		return true;
	al->would_count = true;
	return trust_in(counted) >= TRUST_TESTED;
}

/* Compare the sides entry by entry from the claimed place. */
static enum agreement test_claim(struct alignment *al, struct place claim)
{
	struct span early = span_of(al->index[claim.early]);
	struct span late = span_of(al->index[!claim.early]);
	int64_t at[2];

	early.from = claim.at;
	if (!is_exact(claim))
		return DISAGREES;
	for (int64_t k = 0; k < MIN(span_len(early), span_len(late)); k++) {
		struct entry a = span_head(early, k), b = span_head(late, k);

		if (entries_differ(a, b))
			return DISAGREES;
		if (a.fill || a.suspect || b.suspect || !is_anchor(a, b, MAX_PERIOD, 0))
			continue;
		if (!confirms_claim(al, claim, claim.at + k))
			return DISAGREES;
		/* Bad records agree with anything, so what they face may have a better place. */
		early = (struct span){ early.index, 0, claim.at + k };
		late.to = k;
		return find_anchor((struct span[]){ early, late },
				   (struct anchor_rule){ ANCHOR_MIN_REPEAT, claim.at }, at) &&
		       at[0] - at[1] != claim.at ? DISAGREES : AGREES_AT_ANCHOR;
	}
	return AGREES;
}

/* Put the early side up to @at, and align the rest with the late side from @late_from. */
static void join(struct alignment *al, int early, int64_t at, int64_t late_from)
{
	int64_t from[2];

	from[early] = at;
	from[!early] = late_from;
	put_span(al, (struct span){ al->index[early], 0, at }, ENTRY_UNREAD);
	align_from(al, from);
}

static bool find_first_anchor(struct alignment *al, struct place claim, int64_t at[2])
{
	struct span spans[2] = {
		span_of(al->index[claim.early]), span_of(al->index[!claim.early])
	};
	struct anchor_rule rule = { ANCHOR_MIN_REPEAT, claim.at };
	int64_t found[2];
	bool is_found = find_anchor(spans, rule, found);

	if (!is_found && !compare_origins(spans[0].index->origin, spans[1].index->origin))
		return false;
	for (int side = 0; side < 2; side++)
		spans[side] = (struct span){ spans[side].index, -1, spans[side].to + 1 };
	rule.takes_suspects = true;
	if (!is_found && !find_anchor(spans, rule, found))
		return false;
	/* That is the nearest to the claim. There may be earlier ones. */
	do {
		at[claim.early] = found[0];
		at[!claim.early] = found[1];
		spans[0].to = found[0];
		spans[1].to = found[1];
		rule.shift = MAX(found[0] - found[1], 0);
	} while (find_anchor(spans, rule, found));
	return true;
}

/* One of the spans begins with a bad record, or is empty. */
static bool may_start_together(const struct span spans[2])
{
	/* A pass that did not know its position may have begun after the other's bad record. */
	for (int side = 0; side < 2; side++)
		if (!span_len(spans[side]) && span_len(spans[!side]) &&
		    !spans[side].index->has_origin && spans[side].index->ending != ENDING_ASSUMED)
			return false;
	return (!span_is_known(spans[0]) && !span_is_known(spans[1])) || may_be_same_stretch(spans);
}

/* Whether the spans, which end at the same anchor, begin at the same place. */
static bool start_together(const struct span spans[2])
{
	const struct index *a = spans[0].index, *b = spans[1].index;
	struct entry first = span_head(spans[0], 0);
	int64_t k = spans_matching_head(spans);
	int64_t excess = llabs(span_len(spans[0]) - span_len(spans[1]));

	if (compare_origins(a->origin, b->origin))
		return false;
	if (!entries_differ(span_head(spans[0], k), span_head(spans[1], k)))
		return k || may_start_together(spans);
	return k && (excess <= 2 || (!first.fill && excess <= MAX_DOUBLED));
}

/* Whether all of the other side lies after the beginning of this one. */
static bool starts_the_tape(const struct span spans[2], int side)
{
	const struct index *own = spans[side].index, *other = spans[!side].index;
	int order = compare_origins(own->origin, other->origin);

	if (!span_is_known(spans[side]))
		return order < 0 || (!order && own->has_origin && !other->has_origin);
	return (order <= 0 || !span_census(spans[!side]).nr_bad) &&
	       span_len(spans[side]) && span_covers(spans[side], spans[!side]);
}

static void join_at_anchor(struct alignment *al, const int64_t at[2])
{
	struct span spans[2] = { { al->index[0], 0, at[0] }, { al->index[1], 0, at[1] } };
	bool closed[2];

	mark_pieces_by_content(spans);
	closed[0] = start_together(spans);
	closed[1] = closed[0];
	if (!closed[0]) {
		closed[0] = starts_the_tape(spans, 0);
		closed[1] = !closed[0] && starts_the_tape(spans, 1);
	}
	spans[0].from -= !closed[0];
	spans[1].from -= !closed[1];
	align_between(al, spans);
	align_from(al, at);
}

static struct entry last_known(struct span span)
{
	while (span_len(span) > 1 && !is_known(span_tail(span, 0)))
		span.to--;
	return span_tail(span, 0);
}

/*
 * A tape may hold the same files twice, so an anchor in another file than the origin's is
 * not believed if the origin is exactly the early side's end, or if it would make the tape
 * go on after its end. But within a copy of a file, the early side's last record would repeat.
 */
static bool may_be_copy(struct alignment *al, struct place claim, const int64_t at[2],
			enum start start)
{
	struct span early = span_of(al->index[claim.early]);
	struct span late = span_of(al->index[!claim.early]);

	early.from = at[claim.early];
	late.from = at[!claim.early];
	if (claim.at < early.to || early.index->ending == ENDING_COMPLETE ||
	    (!is_stopped(early) && !span_is_known(span_of(early.index))))
		return false;
	if (start == START_AFTER_LOST_MARK && late.index->origin.block && is_exact(claim) &&
	    is_unique(last_known(early)))
		return false;
	return is_exact(claim) ||
	       (late.index->ending == ENDING_COMPLETE && !span_census(late).nr_bad &&
		span_census(early).nr_telling > span_census(late).nr_telling);
}

/* Compare the number of the anchor's file, as each side counts it. */
static enum start compare_files(struct alignment *al, struct place claim, const int64_t at[2])
{
	struct index *early = al->index[claim.early], *late = al->index[!claim.early];
	struct census a = span_census((struct span){ early, 0, at[claim.early] });
	struct census b = span_census((struct span){ late, 0, at[!claim.early] });
	int64_t hidden = late->origin.file + b.nr_marks - early->origin.file - a.nr_marks;
	int64_t nr_bad = hidden > 0 ? a.nr_bad : b.nr_bad;

	if (!hidden || !compare_origins(early->origin, late->origin) ||
	    (!early->has_origin && at[claim.early] < at[!claim.early]))
		return START_BY_CONTENT;
	if (!nr_bad)
		return START_IN_OTHER_FILE;
	/* One bad record may well stand for a double filemark. */
	return llabs(hidden) > 2 * nr_bad ? START_AFTER_MANY_MARKS : START_AFTER_LOST_MARK;
}

/* Bad records keep the numbers of the files and blocks after the gap right. */
static enum start join_after_gap(struct alignment *al, struct place claim)
{
	put_span(al, span_of(al->index[claim.early]), ENTRY_UNREAD);
	if (2 * claim.nr_files + claim.nr_blocks > MAX_GAP_ENTRIES) {
		claim.nr_files = 0;
		claim.nr_blocks = 1;
	}
	for (int64_t k = 0; k < claim.nr_files; k++) {
		put_missing(al, ENTRY_BAD);
		put_missing(al, ENTRY_MARK);
	}
	for (int64_t k = 0; k < claim.nr_blocks; k++)
		put_missing(al, ENTRY_BAD);
	put_span(al, span_of(al->index[!claim.early]), ENTRY_UNREAD);
	return START_AFTER_GAP;
}

/* The early side may have lost count, so the late one may begin earlier than its origin says. */
static enum start join_loosely(struct alignment *al, struct place claim)
{
	struct index *early = al->index[claim.early];
	struct span before = { early, 0, claim.at }, after = { early, claim.at, early->len };
	struct span late = span_of(al->index[!claim.early]);
	int64_t from = claim.at - span_known_tail(before);
	bool may_hide;

	if (span_census(after).nr_unique > (is_stopped(after) ? MAX_SPURIOUS : 0))
		return START_UNKNOWN;
	/* A short pass that stopped may even lie within what a bad record stands for. */
	if (is_stopped(late) && claim.at - from + claim.nr_blocks + late.to < MAX_HIDDEN)
		return START_UNKNOWN;
	from = MIN(from, MAX(claim.at - MAX_HIDDEN, 0));
	if (!claim.nr_files && span_is_known((struct span){ early, 0, claim.file_start }))
		from = MAX(from, claim.file_start);
	/*
	 * The overlap begins after any unique record that the late side does not have. But if
	 * the count says that there is an overlap, the late side's bad records may hide that one.
	 */
	may_hide = claim.at < early->len &&
		   span_known_head(late) < MIN(span_len(late), MAX_HIDDEN);
	for (int64_t at = claim.at - 1; at >= from && !may_hide; at--) {
		struct entry entry = index_get(early, at);

		if (is_unique(entry) && !span_has_near(late, entry, 0, 4 * MAX_HIDDEN))
			from = at + 1;
	}
	if (from < early->len) {
		join(al, claim.early, from, -1);
		return START_AFTER_GAP;
	}
	if (claim.nr_files || !claim.nr_blocks)
		claim = (struct place){ .early = claim.early, .nr_blocks = 1 };
	return join_after_gap(al, claim);
}

/* Whether the early side has only bad records where the origins put the late one. */
static bool fills_a_hole(struct alignment *al, struct place claim)
{
	struct span hole = { al->index[claim.early], claim.at };

	hole.to = claim.at + al->index[!claim.early]->len;
	return span_census(hole).nr_bad == span_len(hole);
}

static enum start join_by_origin(struct alignment *al, struct place claim, enum agreement agreement)
{
	struct index *early = al->index[claim.early];
	struct span counted = { early, claim.file_start, claim.at };
	struct span late = span_of(al->index[!claim.early]);
	bool at_end = claim.at == early->len;
	enum trust trust, needed;

	if (!compare_origins(al->index[0]->origin, al->index[1]->origin)) {
		join(al, 0, 0, 0);
		return START_IN_STEP;
	}
	/* If a pass that stopped seems to go on after the end, the early side has lost count. */
	if (is_stopped(late) && !is_stopped(counted) && claim.at + late.to > early->len &&
	    !span_is_known(span_of(early)))
		return START_UNKNOWN;
	/* A bad record in an earlier file may stand for a filemark. It must if this is short. */
	if (!at_end && claim.nr_blocks && span_is_known(counted) &&
	    !span_is_known((struct span){ early, 0, claim.file_start }))
		return START_UNKNOWN;
	if (claim.nr_files || (at_end && claim.nr_blocks && claim.file_start == early->len))
		counted.from = 0;
	trust = trust_in(counted);
	if (at_end)
		needed = TRUST_LOST_COUNT;
	else
		needed = fills_a_hole(al, claim) ? TRUST_UNTESTED : TRUST_TESTED;
	if (agreement == AGREES && trust >= needed) {
		join(al, claim.early, claim.at, 0);
		return START_IN_STEP;
	}
	if (at_end && early->ending == ENDING_COMPLETE)
		return START_UNKNOWN;
	al->would_count |= !span_is_known(counted);
	if (trust < TRUST_TESTED || (claim.nr_files && !span_is_known(counted)))
		return join_loosely(al, claim);
	if (at_end)
		return join_after_gap(al, claim);
	join(al, claim.early, claim.at, 0);
	return START_IN_STEP;
}

enum start align_sides(struct alignment *al)
{
	struct place claim = find_claim(al);
	enum agreement agreement = test_claim(al, claim);
	enum start start;
	int64_t at[2];

	if (!al->index[1]->len) {
		put_span(al, span_of(al->index[0]), ENTRY_UNREAD);
		return START_IN_STEP;
	}
	if (agreement == AGREES_AT_ANCHOR) {
		join(al, claim.early, claim.at, 0);
		return START_IN_STEP;
	}
	if (!find_first_anchor(al, claim, at))
		return join_by_origin(al, claim, agreement);
	start = compare_files(al, claim, at);
	if (start != START_BY_CONTENT && may_be_copy(al, claim, at, start))
		return join_by_origin(al, claim, agreement);
	join_at_anchor(al, at);
	return start;
}
