/* SPDX-License-Identifier: GPL-2.0-only */
/* Reporting the results of qstimg decode. */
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

extern const char *const status_names[NR_BLOCK_STATUSES];

/* Count the blocks of each status on @track, or on all if it is -1. Returns the total. */
int count_by_status(const struct assembly *assembly, int track, int counts[NR_BLOCK_STATUSES]);

/* Print the results as text or JSON. Returns the number of missing blocks. */
int report_findings(const struct findings *findings);

/* svg.c: the map of the tape and the histogram of intervals. */
void draw_findings(const struct findings *findings, FILE *file);

#endif
