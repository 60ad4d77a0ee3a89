// SPDX-License-Identifier: GPL-2.0-only
/*
 * Find where the image ends. Every block before the last becomes a record, so one wrong
 * address could add a million of them. An address far beyond the blocks before it therefore
 * counts only if a CRC confirms it. If it is very far, a second block must lie near it, because
 * a damaged block passes the CRC once in 65,536 times.
 */
#include <stdlib.h>

#include "resolve.h"

#define NEAR_BLOCKS		256
#define MAX_TRACK_BLOCKS	30000	/* more than 1,000 feet of QIC-150 hold */

/* One track of 18 accounts for 17 times as many blocks. */
#define UNSEEN_PER_COPY		32
#define UNSEEN_ALWAYS		1024

int64_t plausible_unseen(const struct catalogue *catalogue)
{
	return UNSEEN_ALWAYS + (int64_t)UNSEEN_PER_COPY * catalogue->nr;
}

/*
 * Whether the candidate shows that its block exists. A copy after the last readable address
 * does, unless it repeats the previous copy or the drive truncated it.
 */
static bool shows_block(const struct resolver *r, const struct candidate *candidate)
{
	const struct copy *copy = &r->catalogue->copies[candidate->copy];

	if (copy->number != NO_NUMBER)
		return copy->number == candidate->number;
	return copy->guesses[0] != NO_NUMBER && copy->guesses[1] == NO_NUMBER && !copy->truncated &&
	       (copy->head_hash != copy[-1].head_hash || copy->uniform);
}

/* Whether the address of another block near the selected one was read. */
static bool has_neighbour(const struct resolver *r)
{
	const struct candidate *c = r->candidates;

	while (c > r->all && c[-1].number >= r->number - NEAR_BLOCKS)
		c--;
	for (; c < r->end && c->number <= r->number + NEAR_BLOCKS; c++)
		if (c->number != r->number && r->catalogue->copies[c->copy].number == c->number)
			return true;
	return false;
}

static bool follows(const struct resolver *r, int last)
{
	struct block_result result;
	struct block block;

	if (r->number - last <= NEAR_BLOCKS)
		return true;
	resolve_block(r, &block, &result);
	if (result.status == BLOCK_MISSING && !result.conflict)
		return false;
	if (r->number - last <= plausible_unseen(r->catalogue) || has_neighbour(r))
		return true;
	/* With no earlier block to contradict it, it need only be possible on its track. */
	return !last && result.track < qic_spec(QIC_150)->nr_tracks &&
	       r->number <= (result.track + 1) * MAX_TRACK_BLOCKS;
}

int find_last_block(struct resolver *r)
{
	int last = 0, tried = 0;

	for (const struct candidate *c = r->all; c < r->end; c++) {
		if (c->number <= tried || !shows_block(r, c))
			continue;
		tried = c->number;
		resolver_select(r, tried);
		if (follows(r, last))
			last = tried;
	}
	return last;
}
