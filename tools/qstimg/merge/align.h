/* SPDX-License-Identifier: GPL-2.0-only */
/* Aligning two spans that are the same stretch of tape. */
#ifndef QSTIMG_MERGE_ALIGN_H
#define QSTIMG_MERGE_ALIGN_H

#include "columns.h"

/* Align two spans that begin at the same place, and end at the same place or in an edge. */
void align_between(struct alignment *al, const struct span spans[2]);
/* Align both sides from these positions, which are the same place or -1, to their ends. */
void align_from(struct alignment *al, const int64_t from[2]);

#endif
