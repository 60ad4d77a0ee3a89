/* SPDX-License-Identifier: GPL-2.0-only */
/* Assemble the copies of all blocks into one image, and record each block's status. */
#ifndef QST_FLUX_ASSEMBLE_H
#define QST_FLUX_ASSEMBLE_H

#include <tools/lib/image.h>

#include "catalogue.h"

#define NO_TRACK	256

/* From the best to the worst. */
enum block_status {
	BLOCK_GOOD,
	BLOCK_REWRITTEN,	/* good, and on the tape more than once */
	BLOCK_REPAIRED,
	BLOCK_MISSING,
	NR_BLOCK_STATUSES
};

/**
 * struct block_result - the result for one block
 * @risk: for a repaired block, an upper bound on the probability that it is wrong
 * @record: its index in the image, counting filemarks too, or -1 if it is not in the image
 * @track: its track, or NO_TRACK if that is not known
 * @status: an enum block_status
 * @nr_copies: the number of damaged copies that a repair used, or tried to use
 * @conflict: it counts as missing because its good copies differ
 * @unverified: as in &struct block
 */
struct block_result {
	float risk;
	int32_t record;
	uint16_t track;
	uint8_t status;
	uint8_t nr_copies;
	bool conflict;
	bool unverified;
};

/**
 * struct assembly - the result for the whole tape
 * @format: the recording format
 * @first: the number of the first block
 * @results: the result for each block
 * @nr_blocks: the length of @results
 * @nr_records: the records in the image, including bad ones
 * @nr_filemarks: the filemarks in the image
 * @nr_controls: the control blocks, which are not in the image
 * @ends_in_filemark: the last block is a filemark, as QIC-24 requires (7.4)
 */
struct assembly {
	enum qic_format format;
	int first;
	struct block_result *results;
	int nr_blocks;
	int nr_records;
	int nr_filemarks;
	int nr_controls;
	bool ends_in_filemark;
};

void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      bool may_repair, struct image *image);

#endif
