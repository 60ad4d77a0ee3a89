/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding and reading the blocks in a stream of flux transitions. */
#ifndef QST_FLUX_FRAMER_H
#define QST_FLUX_FRAMER_H

#include "reading.h"

#define HISTOGRAM_BINS_PER_CELL	20
#define HISTOGRAM_BINS		(5 * HISTOGRAM_BINS_PER_CELL)

/**
 * struct framer_setup - what a framer looks for, and whom it tells
 * @format: QIC_UNKNOWN for either
 * @cell: pass over blocks whose cells are far from this long; 0 for none
 * @tuning: to start from, and to improve
 * @found: gets each reading, in order of time
 * @context: for @found
 * @histogram: if not NULL, counts the intervals within blocks; the last bin
 *	takes all that are longer
 */
struct framer_setup {
	enum qic_format format;
	double cell;
	struct tuning *tuning;
	void (*found)(void *context, const struct reading *reading);
	void *context;
	uint64_t *histogram;
};

/* The caller frees it. */
struct framer *framer_create(const struct framer_setup *setup);
void framer_feed(struct framer *framer, const double *times, size_t nr);

/* Read what is left. */
void framer_finish(struct framer *framer);

#endif
