/* SPDX-License-Identifier: GPL-2.0-only */
/* A pass: one image of the tape, its index, and what the merge finds out about it. */
#ifndef QSTIMG_MERGE_PASS_H
#define QSTIMG_MERGE_PASS_H

#include "../images.h"
#include "index.h"

#define MAX_PASSES	64

/**
 * struct pass - a pass
 * @source: its image
 * @manifest: its manifest, or NULL
 * @position: the number of the object that @source reads next
 * @index: its entries
 * @digest: a hash of all entries, to put passes in an order that their names do not affect
 * @nr_known: its good records and filemarks
 * @nr_counted: damaged places where other passes show one bad record for each block
 * @nr_miscounted: those where they show another number
 * @follows_gap: it was joined to the others across a gap
 * @misplaced: its records are in another file than its manifest says
 * @adrift: it is of the same tape, but none of it has a certain place
 * @votes: what it has at each entry of the combined index
 * @unplaced: its good records that have no place in the combined index
 */
struct pass {
	struct source source;
	struct json_object *manifest;
	int64_t position;
	struct index *index;
	uint64_t digest;
	int64_t nr_known, nr_counted, nr_miscounted;
	bool follows_gap, misplaced, adrift;
	struct index *votes, *unplaced;
};

/* In the order of the command line. An entry's @pass is an index into this. */
extern struct pass passes[MAX_PASSES];
extern int nr_passes;

/* Add a pass to passes[], and read its manifest. */
void pass_open(const char *path);
/* Read the whole image, and make its index. */
void pass_index(struct pass *pass);
/* The data of a record, valid until the next call for the same pass. */
const uint8_t *entry_data(struct entry entry);

#endif
