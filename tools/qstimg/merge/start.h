/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding where on the tape one side begins, as seen from the other. */
#ifndef QSTIMG_MERGE_START_H
#define QSTIMG_MERGE_START_H

#include "columns.h"

/**
 * enum start - how the sides were joined
 * @START_IN_STEP: at the same place, or where the origins say
 * @START_BY_CONTENT: at an anchor, and not where the origins say
 * @START_AFTER_LOST_MARK: the same, if a bad record before it stands for a filemark
 * @START_AFTER_MANY_MARKS: the same, if the bad records stand for many filemarks each
 * @START_IN_OTHER_FILE: the same, although the origins give another file
 * @START_AFTER_GAP: the later one begins further on, or overlaps by an unknown amount
 * @START_UNKNOWN: not at all
 */
enum start {
	START_IN_STEP,
	START_BY_CONTENT,
	START_AFTER_LOST_MARK,
	START_AFTER_MANY_MARKS,
	START_IN_OTHER_FILE,
	START_AFTER_GAP,
	START_UNKNOWN,
};

/* Negative, zero or positive, as @a lies before, at or after @b. */
int compare_origins(struct origin a, struct origin b);

/* Align both sides from their beginnings to their ends. */
enum start align_sides(struct alignment *al);

#endif
