/* SPDX-License-Identifier: GPL-2.0-only */
/* Placing blocks by their number, where their content does not place them. */
#ifndef QSTIMG_MERGE_COUNT_H
#define QSTIMG_MERGE_COUNT_H

#include "columns.h"

/* If each bad record of the spans can be taken for one block, put both spans. */
bool put_by_count(struct alignment *al, const struct span spans[2]);

/**
 * enum trust - how far each bad record of a pass may be taken for one block
 * @TRUST_NO_COUNT: the bad record is not one pass's count at all
 * @TRUST_LOST_COUNT: the pass is seen to lose count somewhere
 * @TRUST_UNTESTED: no other pass has read any of its damaged places
 * @TRUST_TESTED: it has kept count wherever that can be seen
 */
enum trust { TRUST_NO_COUNT, TRUST_LOST_COUNT, TRUST_UNTESTED, TRUST_TESTED };

/* The least trust in any bad record of @span. */
enum trust trust_in(struct span span);

/* Note whether the pass kept count over spans[1], which other passes read as spans[0]. */
void check_count(struct alignment *al, const struct span spans[2]);

#endif
