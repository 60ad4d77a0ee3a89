/* SPDX-License-Identifier: GPL-2.0-only */
/* Telling the user what a decoding found. */
#ifndef QST_FLUX_REPORT_H
#define QST_FLUX_REPORT_H

#include "assemble.h"
#include "scan.h"

struct findings {
	struct scan *scans;
	int nr_scans;
	struct assembly assembly;
	uint64_t histogram[HISTOGRAM_BINS];
};

extern const char *const fate_names[NR_FATES];

/* Count the blocks of each fate on @track, and return the total. */
int count_fates(const struct assembly *assembly, int track, int counts[NR_FATES]);

/* As text or JSON. Returns the number of missing blocks. */
int report_findings(const struct findings *findings);

/* svg.c: the map of the tape and the histogram of intervals. */
void draw_findings(const struct findings *findings, FILE *file);

#endif
