/* SPDX-License-Identifier: GPL-2.0-only */
/* Histograms for captures that gave no good block, so that the bit cell is not known. */
#ifndef QST_FLUX_SURVEY_H
#define QST_FLUX_SURVEY_H

#include "scan.h"

#define MAX_SURVEYS	4	/* for one capture */

/**
 * struct survey - the intervals on one channel
 * @path: the name of the capture
 * @channel: the name of the channel
 * @edges: the edges between which they were measured
 * @common: the most common interval, in seconds, or else in samples
 * @in_samples: the capture has no time scale
 * @histogram: as in &struct framer_setup, but with @common in place of the bit cell
 */
struct survey {
	const char *path;
	char *channel;
	enum edges edges;
	double common;
	bool in_samples;
	uint64_t histogram[HISTOGRAM_BINS];
};

/* Survey the channel that @options name, or else the busiest ones. Returns their number. */
int survey_capture(struct survey surveys[MAX_SURVEYS], const char *path,
		   const struct scan_options *options);

#endif
