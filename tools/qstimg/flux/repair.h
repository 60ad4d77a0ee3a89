/* SPDX-License-Identifier: GPL-2.0-only */
/* Making a block out of readings of which none is good. */
#ifndef QST_FLUX_REPAIR_H
#define QST_FLUX_REPAIR_H

#include "reading.h"

#define MAX_VOTERS	12

/* No repair is made that has a greater chance of being wrong. */
#define MAX_RISK	0.01

/* Move what follows the worst break so that the block ends where @format says. */
void align_end(struct soft_block *soft, enum qic_format format);

/* Move what lies between breaks so that the @nr readings agree. */
void align_readings(struct soft_block *softs, int nr);

/*
 * Find the one likely block whose CRC holds, and return a bound on the chance
 * that it is wrong. If there is none within @max_risk, return -1 and leave the
 * likeliest content in @block.
 */
double repair_block(const struct soft_block *softs, int nr, enum qic_format format,
		    double max_risk, struct block *block);

#endif
