/* SPDX-License-Identifier: GPL-2.0-only */
/* Writing the merged image: the passes vote on each entry of the combined index. */
#ifndef QSTIMG_MERGE_VOTE_H
#define QSTIMG_MERGE_VOTE_H

#include "../manifest.h"
#include "pass.h"

/**
 * struct outcome - what a merge has done
 * @nr_mended: records and filemarks in whose place some pass has a bad record
 * @nr_conflicts: disagreements that no bad record explains
 * @nr_unplaced: good records that were written as bad ones, because their place is unknown
 */
struct outcome {
	uint64_t nr_mended, nr_conflicts, nr_unplaced;
};

/* Write @combined to @image, and note the conflicts and repairs in @manifest. */
struct outcome write_merged(struct index *combined, struct image *image,
			    struct manifest *manifest);

#endif
