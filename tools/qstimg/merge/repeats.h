/* SPDX-License-Identifier: GPL-2.0-only */
/* Content that repeats, and so cannot show where on the tape it lies. */
#ifndef QSTIMG_MERGE_REPEATS_H
#define QSTIMG_MERGE_REPEATS_H

#include "index.h"

/* The most blocks that a drive is taken to deliver a second time. */
#define MAX_DOUBLED	64
/* The longest period that is looked for where bad records may hide it. */
#define MAX_PERIOD	16

/* Set each entry's @repeat. */
void measure_repeats(struct index *index);

/* How many entries at the start of @span are a copy of as many just before it; 0 if none. */
int64_t doubled_head(struct span span);
/* The same for those at its end, and as many just after it. */
int64_t doubled_tail(struct span span);

/* If @span begins with a bad record and a copy of what comes before it, their number. */
int64_t reread_head(struct span span);
int64_t reread_tail(struct span span);

#endif
