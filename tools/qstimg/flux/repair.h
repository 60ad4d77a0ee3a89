/* SPDX-License-Identifier: GPL-2.0-only */
/* Repairing a block of which there is no good copy. */
#ifndef QST_FLUX_REPAIR_H
#define QST_FLUX_REPAIR_H

#include "reading.h"

#define MAX_VOTERS	12

/* A repair is rejected if the probability that it is wrong may exceed this. */
#define MAX_RISK	0.01

/* Shift the cells after the longest dropout, so that the block has @format's length. */
void align_end(struct soft_block *soft, enum qic_format format);

/* Shift the cells between breaks, so that the @nr readings line up. */
void align_readings(struct soft_block *softs, int nr);

/*
 * Find the only probable block whose CRC matches, and return an upper bound on the
 * probability that it is wrong. If there is none within @max_risk, return -1 and leave the
 * most probable content in @block.
 */
double repair_block(const struct soft_block *softs, int nr, enum qic_format format,
		    double max_risk, struct block *block);

#endif
