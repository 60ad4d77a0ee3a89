/* SPDX-License-Identifier: GPL-2.0-only */
/* Deciding the content of a block from its copies. */
#ifndef QST_FLUX_RESOLVE_H
#define QST_FLUX_RESOLVE_H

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
 * @filemark: it is a filemark in the image
 * @conflict: it counts as missing because its good copies differ
 * @unverified: as in &struct block
 */
struct block_result {
	float risk;
	int32_t record;
	uint16_t track;
	uint8_t status;
	uint8_t nr_copies;
	bool filemark;
	bool conflict;
	bool unverified;
};

/* A copy that is, or may be, a copy of block @number. */
struct candidate {
	int32_t number;
	int32_t copy;
};

/**
 * struct resolver - the candidates for every block
 * @catalogue: the copies, which have been numbered
 * @format: the recording format
 * @repair: blocks may be repaired
 * @all: every candidate, in the order of the block numbers
 * @end: the end of @all
 * @number: the selected block
 * @candidates: those for the selected block, followed by those for later blocks
 * @nr_candidates: how many are for the selected block
 */
struct resolver {
	struct catalogue *catalogue;
	enum qic_format format;
	bool repair;
	struct candidate *all, *end;
	int number;
	const struct candidate *candidates;
	int nr_candidates;
};

void resolver_open(struct resolver *resolver, struct catalogue *catalogue, enum qic_format format,
		   bool may_repair);
void resolver_close(struct resolver *resolver);

/* Select block @number. This is fastest for one just after the block that is selected. */
void resolver_select(struct resolver *resolver, int number);

/* Decide the selected block. For a missing one, @block is the best guess, or else zeros. */
void resolve_block(const struct resolver *resolver, struct block *block,
		   struct block_result *result);

/* extent.c: the number of the last block of the image, or 0 if no block has a number. */
int find_last_block(struct resolver *resolver);

/* The most blocks that were never seen which these copies can account for. */
int64_t plausible_unseen(const struct catalogue *catalogue);

#endif
