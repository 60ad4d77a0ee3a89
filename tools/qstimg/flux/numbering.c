// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which block each copy is of.
 *
 * The address of a damaged copy is believed only if those around it agree: one
 * wild address would make a million blocks missing. Such a copy is also given
 * guesses, by counting from its neighbours, which only a CRC can confirm.
 */
#include <stdlib.h>

#include "catalogue.h"

#define REACH		4	/* copies to either side that may vouch for one */
#define STEP_BACK	2	/* blocks; a rewrite goes back by one (7.1) */

static bool proven(const struct copy *copy)
{
	return copy->good && !copy->unverified;
}

/* Could @later follow @earlier, as it does in their capture? */
static bool in_step(const struct copy *earlier, const struct copy *later, enum qic_format format)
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

static bool believable(const struct catalogue *catalogue, int at, enum qic_format format)
{
	const struct copy *copy = &catalogue->copies[at];
	int for_it = 0, against = 0;

	if (proven(copy) || copy->address == NO_NUMBER)
		return proven(copy);
	for (int i = at < REACH ? 0 : at - REACH; i <= at + REACH && i < catalogue->nr; i++) {
		const struct copy *other = &catalogue->copies[i];

		if (i == at || other->capture != copy->capture || other->address == NO_NUMBER)
			continue;
		if (i < at ? in_step(other, copy, format) : in_step(copy, other, format))
			for_it += other->crc_holds ? 2 : 1;
		else
			against++;
	}
	if (copy->crc_holds && !copy->unverified)
		return for_it || against < 2 || format == QIC_11;
	return for_it >= 2 || (!against && (for_it || copy->address < QIC11_ADDRESSES));
}

/* Go through the copies forward (@side 0) or backward (1), counting from each number. */
static void guess(struct catalogue *catalogue, int side)
{
	const struct copy *known = NULL;

	for (int i = 0; i < catalogue->nr; i++) {
		struct copy *copy = &catalogue->copies[side ? catalogue->nr - 1 - i : i];

		copy->guesses[side] = NO_NUMBER;
		if (known && known->capture == copy->capture &&
		    (!copy->crc_holds || copy->number == NO_NUMBER)) {
			copy->guesses[side] = known->number + (copy - known);
			if (copy->number == NO_NUMBER && (!side || copy->guesses[0] == NO_NUMBER))
				copy->track = known->track;
		}
		if (copy->number != NO_NUMBER)
			known = copy;
	}
}

/* No CRC guards the track of a damaged copy: one that both neighbours deny is wrong. */
static void smooth_tracks(struct catalogue *catalogue)
{
	struct copy *before = NULL, *middle = NULL, *end = catalogue->copies + catalogue->nr;

	for (struct copy *copy = catalogue->copies; copy < end; copy++) {
		if (copy->number == NO_NUMBER)
			continue;
		if (before && !middle->crc_holds && before->capture == copy->capture &&
		    middle->track != copy->track)
			middle->track = before->track;
		before = middle;
		middle = copy;
	}
}

void number_copies(struct catalogue *catalogue, enum qic_format format)
{
	for (int i = 0; i < catalogue->nr; i++)
		catalogue->copies[i].number = believable(catalogue, i, format) ?
					      catalogue->copies[i].address : NO_NUMBER;
	if (format == QIC_11)
		unwrap_numbers(catalogue);
	else
		smooth_tracks(catalogue);
	guess(catalogue, 0);
	guess(catalogue, 1);
}
