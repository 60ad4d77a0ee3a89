// SPDX-License-Identifier: GPL-2.0-only
/* A block is a good copy if there is one, or else a repair of its damaged copies, or missing. */
#include <string.h>

#include "../qstimg.h"
#include "repair.h"
#include "resolve.h"

#define MAX_REWRITE_DISTANCE	3	/* in copies; a rewrite records N, N + 1, N (7.1) */

static int by_number(const void *a, const void *b)
{
	const struct candidate *x = a, *y = b;

	return x->number - y->number ?: x->copy - y->copy;
}

static struct candidate *list_candidates(const struct catalogue *catalogue, int *nr)
{
	struct candidate *candidates = xcalloc(3 * catalogue->nr, sizeof(*candidates));

	*nr = 0;
	for (int i = 0; i < catalogue->nr; i++) {
		const struct copy *copy = &catalogue->copies[i];

		if (copy->number != NO_NUMBER)
			candidates[(*nr)++] = (struct candidate){ copy->number, i };
		if (copy->guesses[0] != NO_NUMBER && copy->guesses[0] != copy->number)
			candidates[(*nr)++] = (struct candidate){ copy->guesses[0], i };
		if (copy->guesses[1] != NO_NUMBER && copy->guesses[1] != copy->number &&
		    copy->guesses[1] != copy->guesses[0])
			candidates[(*nr)++] = (struct candidate){ copy->guesses[1], i };
	}
	qsort(candidates, *nr, sizeof(*candidates), by_number);
	return candidates;
}

void resolver_open(struct resolver *r, struct catalogue *catalogue, enum qic_format format,
		   bool may_repair)
{
	int nr;

	*r = (struct resolver){ catalogue, format, may_repair, list_candidates(catalogue, &nr) };
	r->end = r->all + nr;
	r->candidates = r->all;
}

void resolver_close(struct resolver *r)
{
	free(r->all);
}

void resolver_select(struct resolver *r, int number)
{
	const struct candidate *c = number < r->number ? r->all : r->candidates;

	while (c < r->end && c->number < number)
		c++;
	r->number = number;
	r->candidates = c;
	while (c < r->end && c->number == number)
		c++;
	r->nr_candidates = c - r->candidates;
}

static const struct copy *candidate_copy(const struct resolver *r, int i)
{
	return &r->catalogue->copies[r->candidates[i].copy];
}

/* Whether this is the only block that the copy is likely to belong to. */
static bool is_certain(const struct resolver *r, int i)
{
	const struct copy *copy = candidate_copy(r, i);

	if (copy->number != NO_NUMBER)
		return copy->number == r->candidates[i].number;
	return copy->guesses[0] == copy->guesses[1] || copy->guesses[0] == NO_NUMBER ||
	       copy->guesses[1] == NO_NUMBER;
}

/* The good copy that most others agree with, by the Boyer-Moore majority vote. */
static const struct copy *choose_good(const struct resolver *r, struct block_result *result)
{
	const struct copy *chosen = NULL;
	int majority = 0;

	for (int i = 0; i < r->nr_candidates; i++) {
		const struct copy *copy = candidate_copy(r, i);

		if (!copy->good)
			continue;
		if (!majority)
			chosen = copy;
		majority += copy->hash == chosen->hash ? 1 : -1;
	}
	majority = 0;
	for (int i = 0; chosen && i < r->nr_candidates; i++)
		if (candidate_copy(r, i)->good)
			majority += candidate_copy(r, i)->hash == chosen->hash ? 1 : -1;
	result->conflict = chosen && majority <= 0;
	return chosen;
}

static bool is_rewritten(const struct resolver *r)
{
	for (int i = 1; i < r->nr_candidates; i++) {
		const struct copy *earlier = candidate_copy(r, i - 1);
		const struct copy *later = candidate_copy(r, i);

		if (later->capture == earlier->capture && later - earlier <= MAX_REWRITE_DISTANCE &&
		    (later->number == earlier->number ? later->number == r->candidates[i].number :
		     later->head_hash == earlier->head_hash && !later->uniform))
			return true;
	}
	return false;
}

/* @nr_attempts is the number of attempts among which MAX_RISK is divided. */
static bool try_repair(const struct resolver *r, const struct soft_block *softs, int nr,
		       int nr_attempts, struct block *block, struct block_result *result)
{
	enum qic_format format = r->format;
	double risk = repair_block(softs, nr, format, MAX_RISK / nr_attempts, block);

	if (!r->repair || risk < 0 ||
	    (int)block->address != (format == QIC_11 ? r->number % QIC11_ADDRESSES : r->number))
		return false;
	result->risk = risk * nr_attempts;
	result->nr_copies = nr;
	return true;
}

/*
 * First combine the copies whose block number is certain, then all copies, and then try
 * each copy alone. Only the first attempt is allowed the whole of MAX_RISK.
 */
static bool repair(const struct resolver *r, struct block *block, struct block_result *result)
{
	static struct soft_block softs[MAX_VOTERS], aligned[MAX_VOTERS];
	int nr = 0, nr_certain = 0;
	struct block other;

	for (int certain = 1; certain >= 0; certain--) {
		nr_certain = nr;
		for (int i = 0; i < r->nr_candidates && nr < MAX_VOTERS; i++)
			if (is_certain(r, i) == certain && !candidate_copy(r, i)->good)
				catalogue_soft(r->catalogue, candidate_copy(r, i), &softs[nr++]);
	}
	result->nr_copies = nr_certain;
	memcpy(aligned, softs, nr * sizeof(*softs));
	align_readings(aligned, nr_certain);
	if (nr_certain && try_repair(r, aligned, nr_certain, 1, block, result))
		return true;

	memcpy(aligned, softs, nr * sizeof(*softs));
	if (nr > nr_certain)
		align_readings(aligned, nr);
	for (int i = nr > nr_certain ? -1 : 0; i < (nr > 1 ? nr : 0); i++) {
		if (try_repair(r, i < 0 ? aligned : &softs[i], i < 0 ? nr : 1, nr + 2, &other,
			       result)) {
			*block = other;
			return true;
		}
	}
	return false;
}

void resolve_block(const struct resolver *r, struct block *block, struct block_result *result)
{
	const struct copy *good;

	memset(block, 0, sizeof(*block));
	*result = (struct block_result){ .track = NO_TRACK };
	good = choose_good(r, result);
	for (int i = 0; i < r->nr_candidates; i++)
		if (candidate_copy(r, i) == good || (!good && is_certain(r, i)))
			result->track = candidate_copy(r, i)->track;
	if (good) {
		catalogue_block(r->catalogue, good, block);
		result->status = is_rewritten(r) ? BLOCK_REWRITTEN : BLOCK_GOOD;
	} else if (r->nr_candidates && repair(r, block, result)) {
		result->status = BLOCK_REPAIRED;
		if (r->format != QIC_11)
			result->track = block->track;
	} else {
		result->status = BLOCK_MISSING;
	}
	if (result->conflict)
		result->status = BLOCK_MISSING;
	result->unverified = block->unverified && result->status != BLOCK_MISSING;
}
