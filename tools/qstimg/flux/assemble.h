/* SPDX-License-Identifier: GPL-2.0-only */
/* Assemble the copies of all blocks into one image, and record each block's status. */
#ifndef QST_FLUX_ASSEMBLE_H
#define QST_FLUX_ASSEMBLE_H

#include "../manifest.h"
#include "identify.h"
#include "resolve.h"

/**
 * struct assembly - the result for the whole tape
 * @format: the recording format
 * @certain: no other format fits the captures
 * @first: the number of the first block
 * @results: the result for each block
 * @nr_blocks: the length of @results
 * @nr_recovered: the records and filemarks in the image whose CRC matches
 * @nr_records: the records in the image, including bad ones
 * @nr_bad: the bad ones; if the image cannot mark them, they are not written
 * @nr_filemarks: the filemarks in the image
 * @nr_controls: the control blocks, which are not in the image
 * @nr_reserved: those with a control nibble that no format defines
 * @nr_empty: the bad records that were left empty, because too many blocks were never seen
 * @nr_strays: the copies that were left out, because their addresses lie beyond the last block
 * @ends_in_filemark: the last block is a filemark, as all but QIC-11 require (7.4, TDC 6.9)
 */
struct assembly {
	enum qic_format format;
	bool certain;
	int first;
	struct block_result *results;
	int nr_blocks;
	int nr_recovered;
	int nr_records;
	int nr_bad;
	int nr_filemarks;
	int nr_controls;
	int nr_reserved;
	int nr_empty;
	int nr_strays;
	bool ends_in_filemark;
};

/* @format need only have the right length of block; @clues decide the rest. */
void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      const struct clues *clues, bool may_repair, struct manifest *manifest,
	      struct image *image);

#endif
