/* SPDX-License-Identifier: GPL-2.0-only */
/* Combining the indexes of all passes into one. */
#ifndef QSTIMG_MERGE_COMBINE_H
#define QSTIMG_MERGE_COMBINE_H

#include "pass.h"

/* Returns the combined index, and fills in each pass's votes. Fails if a pass does not fit. */
struct index *combine_passes(void);

#endif
