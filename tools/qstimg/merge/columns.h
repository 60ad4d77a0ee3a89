/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The result of aligning a pass (side 1) with the passes combined so far (side 0). It is
 * given column by column in the order of the tape, and a column has an entry of one side
 * or of both. It becomes either a new combined index or the pass's votes.
 */
#ifndef QSTIMG_MERGE_COLUMNS_H
#define QSTIMG_MERGE_COLUMNS_H

#include "pass.h"

/**
 * struct alignment - an alignment that is being made
 * @index: the two sides
 * @pass: the pass whose index is side 1
 * @combined: the new combined index, or NULL to fill in the pass's votes
 * @may_count: blocks may be placed by counting bad records
 * @would_count: that would have placed some
 * @first_side: the side that begins further up the tape, or -1
 * @nr_shared: the telling records that both sides have in one place
 * @nr_different: the places where they have different good records
 * @nr_unmatched: the other places where content and count both failed to match
 */
struct alignment {
	struct index *index[2];
	struct pass *pass;
	struct index *combined;
	bool may_count, would_count;
	int first_side;
	int64_t nr_shared, nr_different, nr_unmatched;
};

/* In a pass's @unplaced, an entry's position in the combined index follows it as this. */
static inline struct entry place_entry(int64_t at, bool is_conflict)
{
	return (struct entry){ .number = at, .kind = is_conflict ? ENTRY_LACKING : ENTRY_BAD };
}

/* The first @nr entries of both spans are the same places. The spans move past them. */
void put_pairs(struct alignment *al, struct span spans[2], int64_t nr);
/* The same for as many as match. */
void put_matches(struct alignment *al, struct span spans[2]);
/* Only @own's side has these places. @other says what the other side has there. */
void put_span(struct alignment *al, struct span own, enum entry_kind other);
/* The same for the first @nr entries; @span moves past them. */
void put_head(struct alignment *al, struct span *span, int64_t nr, enum entry_kind other);
/* A bad record or a filemark that neither side has. */
void put_missing(struct alignment *al, enum entry_kind kind);
/* These entries lie hereabouts, but get no place. @is_conflict: the other side has no room. */
void put_unplaced(struct alignment *al, struct span own, bool is_conflict);

#endif
