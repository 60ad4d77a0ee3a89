/* SPDX-License-Identifier: GPL-2.0-only */
/* An anchor: an entry that two spans share, and that is the same place on the tape in both. */
#ifndef QSTIMG_MERGE_ANCHOR_H
#define QSTIMG_MERGE_ANCHOR_H

#include "index.h"

/**
 * struct anchor_rule - what may serve as an anchor
 * @min_repeat: no equal entry lies this near
 * @shift: how much further into the first span than into the second the anchor is expected
 * @takes_fill: a filemark or a fill record will do, if its neighbours match too
 * @takes_suspects: a suspect record will do, if it leaves room for the rest of both spans
 */
struct anchor_rule {
	int64_t min_repeat, shift;
	bool takes_fill, takes_suspects;
};

/* The @min_repeat where nothing else limits the search. */
#define ANCHOR_MIN_REPEAT	256

/* Whether the entries are an anchor, if up to @skipped entries are passed over to reach them. */
bool is_anchor(struct entry a, struct entry b, int64_t min_repeat, int64_t skipped);
/* Find the nearest anchor, and put its positions in @at. */
bool find_anchor(const struct span spans[2], struct anchor_rule rule, int64_t at[2]);

#endif
