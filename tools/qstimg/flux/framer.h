/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding and reading the blocks in a stream of flux transitions. */
#ifndef QST_FLUX_FRAMER_H
#define QST_FLUX_FRAMER_H

#include "identify.h"
#include "reading.h"

#define HISTOGRAM_BINS_PER_CELL	20
#define HISTOGRAM_BINS		(5 * HISTOGRAM_BINS_PER_CELL)

/* The bin for an interval of @cells. The last bin also counts all longer ones. */
static inline int histogram_bin(double cells)
{
	double bin = cells * HISTOGRAM_BINS_PER_CELL;

	return bin >= 0 && bin < HISTOGRAM_BINS ? (int)bin : HISTOGRAM_BINS - 1;
}

/**
 * struct framer_setup - the parameters of a framer
 * @format: the recording format, or QIC_UNKNOWN to accept either
 * @min_cell: skip blocks whose bit cells are much shorter than this
 * @max_cell: or much longer than this; 0 accepts any
 * @tuning: the initial tuning, which the framer updates
 * @found: called for each reading, in order of time
 * @context: passed to @found
 * @histogram: if not NULL, counts the intervals between transitions within blocks
 * @clues: if not NULL, is given the lengths of the postambles and preambles
 */
struct framer_setup {
	enum qic_format format;
	double min_cell, max_cell;
	struct tuning *tuning;
	void (*found)(void *context, const struct reading *reading);
	void *context;
	uint64_t *histogram;
	struct clues *clues;
};

/* The caller frees it. */
struct framer *framer_create(const struct framer_setup *setup);
void framer_feed(struct framer *framer, const double *times, size_t nr);

/* Decode the transitions that are still buffered. */
void framer_finish(struct framer *framer);

#endif
