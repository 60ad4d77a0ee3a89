/* SPDX-License-Identifier: GPL-2.0-only */
/* Two spans that both have bad records, and that neither content nor count aligns. */
#ifndef QSTIMG_MERGE_OVERLAP_H
#define QSTIMG_MERGE_OVERLAP_H

#include "columns.h"

/* Whether each run of known entries in @other occurs in @known, in the same order. */
bool span_covers(struct span known, struct span other);

/* Whether the spans can begin at one place and end at one place, without a silent error. */
bool may_be_same_stretch(const struct span stretch[2]);

/* Put what is certain of both spans, with bad records for the rest. */
void put_uncertain(struct alignment *al, const struct span spans[2]);

#endif
