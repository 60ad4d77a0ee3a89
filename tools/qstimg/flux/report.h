/* SPDX-License-Identifier: GPL-2.0-only */
/* Reporting the results of qstimg decode. */
#ifndef QST_FLUX_REPORT_H
#define QST_FLUX_REPORT_H

#include "assemble.h"
#include "survey.h"

struct findings {
	struct scan *scans;
	int nr_scans;
	struct assembly assembly;
	uint64_t histogram[HISTOGRAM_BINS];
	struct survey *surveys;		/* of the captures that gave nothing */
	int nr_surveys;
};

extern const char *const status_names[NR_BLOCK_STATUSES];

/* Count the blocks of each status on @track, or on all if it is -1. Returns the total. */
int count_by_status(const struct assembly *assembly, int track, int counts[NR_BLOCK_STATUSES]);

/* "conflicting", "damaged" or "unseen"; NULL unless the block is missing. */
const char *missing_cause(const struct block_result *result);

/* The number of blocks from index @at on that are missing for the same cause, or not at all. */
int gap_blocks(const struct assembly *assembly, int at);

/* How the block was repaired, and how safely. The caller frees it. */
char *repair_text(const struct block_result *result);

/* Add to @json the members that the report and the manifest share. */
void put_repair(struct json_object *json, const struct block_result *result);
void put_scan(struct json_object *json, const struct scan *scan, enum qic_format format);

/* Print the results as text or JSON. @bad are the image's bad records. */
void report_findings(const struct findings *findings, const struct ranges *bad);

/* Print the part about the captures, which is all that there is if decoding failed. */
void report_captures(const struct findings *findings);

/* describe.c: add the captures, the repairs and the missing blocks to the manifest. */
void describe_findings(const struct findings *findings, struct manifest *manifest);

/* svg.c: the map of the tape, unless decoding failed, and the histograms of intervals. */
void draw_findings(const struct findings *findings, FILE *file);

#endif
