// SPDX-License-Identifier: GPL-2.0-only
/*
 * Assign a block number to each copy.
 *
 * The address of a damaged copy is trusted only if the neighbouring copies agree with it,
 * because one corrupt address could make a million blocks appear to be missing. A damaged
 * copy also gets guessed numbers, counted from its neighbours, which only a CRC can
 * confirm.
 */
#include <stdlib.h>

#include "catalogue.h"

#define NR_NEIGHBOURS	4	/* the copies on each side that are compared with one */
#define STEP_BACK	2	/* blocks; a rewrite goes back by one (7.1) */

static bool is_verified(const struct copy *copy)
{
	return copy->good && !copy->unverified;
}

/* Whether the two addresses are consistent with the copies' order in their capture. */
static bool in_sequence(const struct copy *earlier, const struct copy *later,
			enum qic_format format)
{
	int step;

	if (earlier->capture != later->capture || earlier->address == NO_NUMBER ||
	    later->address == NO_NUMBER)
		return false;
	step = later->address - earlier->address;
	if (format == QIC_11)
		step = (int8_t)step;
	return step >= -STEP_BACK && step <= later - earlier + STEP_BACK;
}

static bool address_is_trusted(const struct catalogue *catalogue, int at, enum qic_format format)
{
	const struct copy *copy = &catalogue->copies[at];
	int support = 0, against = 0;

	if (is_verified(copy) || copy->address == NO_NUMBER)
		return is_verified(copy);
	for (int i = at < NR_NEIGHBOURS ? 0 : at - NR_NEIGHBOURS;
	     i <= at + NR_NEIGHBOURS && i < catalogue->nr; i++) {
		const struct copy *other = &catalogue->copies[i];

		if (i == at || other->capture != copy->capture || other->address == NO_NUMBER)
			continue;
		if (i < at ? in_sequence(other, copy, format) : in_sequence(copy, other, format))
			support += other->crc_ok ? 2 : 1;
		else
			against++;
	}
	if (copy->crc_ok && !copy->unverified)
		return support || against < 2 || format == QIC_11;
	return support >= 2 || (!against && (support || copy->address < QIC11_ADDRESSES));
}

/* Guess numbers by counting forward (@side 0) or backward (1) from each numbered copy. */
static void guess_numbers(struct catalogue *catalogue, int side)
{
	const struct copy *known = NULL;

	for (int i = 0; i < catalogue->nr; i++) {
		struct copy *copy = &catalogue->copies[side ? catalogue->nr - 1 - i : i];

		copy->guesses[side] = NO_NUMBER;
		if (known && known->capture == copy->capture &&
		    (!copy->crc_ok || copy->number == NO_NUMBER)) {
			copy->guesses[side] = known->number + (copy - known);
			if (copy->number == NO_NUMBER && (!side || copy->guesses[0] == NO_NUMBER))
				copy->track = known->track;
		}
		if (copy->number != NO_NUMBER)
			known = copy;
	}
}

/* No CRC protects a damaged copy's track, so replace one that differs from its neighbours'. */
static void smooth_tracks(struct catalogue *catalogue)
{
	struct copy *before = NULL, *middle = NULL, *end = catalogue->copies + catalogue->nr;

	for (struct copy *copy = catalogue->copies; copy < end; copy++) {
		if (copy->number == NO_NUMBER)
			continue;
		if (before && !middle->crc_ok && before->capture == copy->capture &&
		    middle->track != copy->track)
			middle->track = before->track;
		before = middle;
		middle = copy;
	}
}

void number_copies(struct catalogue *catalogue, enum qic_format format)
{
	for (int i = 0; i < catalogue->nr; i++)
		catalogue->copies[i].number = address_is_trusted(catalogue, i, format) ?
					      catalogue->copies[i].address : NO_NUMBER;
	if (format == QIC_11)
		unwrap_numbers(catalogue);
	else
		smooth_tracks(catalogue);
	guess_numbers(catalogue, 0);
	guess_numbers(catalogue, 1);
}
