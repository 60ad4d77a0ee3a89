/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ALLOC_SEGMENT_H
#define QST_ALLOC_SEGMENT_H

#include "tape.h"

void qst_segment_free(struct qst_segment *segment);
struct qst_segment *qst_segment_new(u32 size, u32 max_runs, bool optional);

#endif
