/* SPDX-License-Identifier: GPL-2.0-only */
/* From all the copies to one image, and an account of each block. */
#ifndef QST_FLUX_ASSEMBLE_H
#define QST_FLUX_ASSEMBLE_H

#include <tools/lib/image.h>

#include "catalogue.h"

#define NO_TRACK	256

/* From the best to the worst. */
enum fate {
	FATE_GOOD,
	FATE_REWRITTEN,		/* good, and on the tape more than once */
	FATE_REPAIRED,
	FATE_MISSING,
	NR_FATES
};

/**
 * struct outcome - what became of one block
 * @risk: of a repair, a bound on the chance that it is wrong
 * @record: its place in the image, from 0, filemarks counted; -1 if it has none
 * @track: NO_TRACK if that is not known
 * @fate: an enum fate
 * @nr_copies: the damaged readings that a repair used or that were of no use
 * @conflict: it is missing because good copies of it differ
 * @unverified: as in &struct block
 */
struct outcome {
	float risk;
	int32_t record;
	uint16_t track;
	uint8_t fate;
	uint8_t nr_copies;
	bool conflict;
	bool unverified;
};

/**
 * struct assembly - what became of the tape
 * @format: of its recording
 * @first: the number of its first block
 * @outcomes: one a block
 * @nr_blocks: how many
 * @nr_records: in the image, the bad ones included
 * @nr_filemarks: in the image
 * @nr_controls: control blocks, which are not in the image
 * @ends_in_filemark: as QIC-24 must (7.4)
 */
struct assembly {
	enum qic_format format;
	int first;
	struct outcome *outcomes;
	int nr_blocks;
	int nr_records;
	int nr_filemarks;
	int nr_controls;
	bool ends_in_filemark;
};

void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      bool may_repair, struct image *image);

#endif
