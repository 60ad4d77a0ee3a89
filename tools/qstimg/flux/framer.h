/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding and reading the blocks in a stream of flux transitions. */
#ifndef QST_FLUX_FRAMER_H
#define QST_FLUX_FRAMER_H

#include "reading.h"

#define HISTOGRAM_BINS_PER_CELL	20
#define HISTOGRAM_BINS		(5 * HISTOGRAM_BINS_PER_CELL)

/**
 * struct framer_setup - the parameters of a framer
 * @format: the recording format, or QIC_UNKNOWN to accept either
 * @cell: skip blocks whose bit cells are far from this length; 0 accepts any
 * @tuning: the initial tuning, which the framer updates
 * @found: called for each reading, in order of time
 * @context: passed to @found
 * @histogram: if not NULL, counts the intervals between transitions within blocks; the
 *	last bin also counts all longer ones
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

/* Decode the transitions that are still buffered. */
void framer_finish(struct framer *framer);

#endif
