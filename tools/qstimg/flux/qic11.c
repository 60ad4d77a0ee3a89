// SPDX-License-Identifier: GPL-2.0-only
/*
 * QIC-11's address is one byte, so a block's number has to be counted.
 *
 * Copies whose addresses follow one another make a run. Each run, in the order
 * given, either goes on from the last block known or reads known blocks again,
 * as a second pass does; the blocks' content says which. A capture that goes on
 * from the last block is taken for the next track.
 */
#include <stdlib.h>

#include "../qstimg.h"
#include "catalogue.h"

#define STEP_BACK	3	/* the steps in address that a run may take */
#define STEP_ON		8
#define SEAM		3	/* how far from exact two ends may be and still meet */

struct run {
	struct copy *first, *end;
	int lowest, highest;	/* of its numbers, before it is placed */
};

/* How a run would agree with what is known, if it were put somewhere. */
struct fit {
	int matches;
	int telling;		/* those of them that are not one byte repeated */
	int misses;
	int conflicts;		/* misses between copies whose CRCs hold */
};

struct tape {
	const struct copy **blocks;
	int nr_blocks;
	int last_start;		/* the number at which the latest capture began */
	int nr_tracks;
};

static struct run take_run(struct copy *first, const struct copy *limit)
{
	struct run run = { first, first + 1, first->number, first->number };
	const struct copy *last = first;

	for (; run.end < limit && run.end->capture == first->capture; run.end++) {
		int step = (int8_t)(run.end->address % QIC11_ADDRESSES - last->address);

		if (run.end->number == NO_NUMBER)
			continue;
		if (step < -STEP_BACK || step > STEP_ON + (run.end - last))
			break;
		run.end->number = last->number + step;
		last = run.end;
		run.lowest = last->number < run.lowest ? last->number : run.lowest;
		run.highest = last->number > run.highest ? last->number : run.highest;
	}
	return run;
}

static struct fit compare(const struct tape *tape, const struct run *run, int offset)
{
	struct fit fit = {};

	for (const struct copy *copy = run->first; copy < run->end; copy++) {
		const struct copy *known;
		bool sure, same;

		if (copy->number == NO_NUMBER || copy->number + offset < 0 ||
		    copy->number + offset >= tape->nr_blocks)
			continue;
		known = tape->blocks[copy->number + offset];
		if (!known)
			continue;
		sure = known->crc_holds && copy->crc_holds;
		same = sure ? known->hash == copy->hash : known->head == copy->head;
		fit.matches += same;
		fit.telling += same && !copy->plain;
		fit.misses += !same;
		fit.conflicts += !same && sure;
	}
	return fit;
}

static bool agrees(struct fit fit)
{
	return fit.matches > fit.misses && fit.conflicts * 50 < fit.matches;
}

static int choose_offset(const struct tape *tape, const struct run *run)
{
	int onward = 0, best = -1, hole = -1, most = 0, skipped;
	struct fit fit;

	while (run->lowest + onward < 0)
		onward += QIC11_ADDRESSES;
	if (!tape->nr_blocks)
		return onward;
	for (; run->lowest + onward < tape->nr_blocks - SEAM; onward += QIC11_ADDRESSES) {
		fit = compare(tape, run, onward);
		if (agrees(fit) && fit.telling &&
		    abs(run->first->number + onward - tape->last_start) <= SEAM)
			return onward;
		if (agrees(fit) && fit.matches >= most) {
			most = fit.matches;
			best = onward;
		}
		if (!fit.matches && !fit.misses && run->highest + onward < tape->nr_blocks)
			hole = onward;
	}
	fit = compare(tape, run, onward);
	skipped = run->lowest + onward - tape->nr_blocks;
	if (skipped <= SEAM && (agrees(fit) || !fit.misses) &&
	    (best < 0 || skipped == 0 || !compare(tape, run, best).telling || fit.matches))
		return onward;
	if (best >= 0 || hole >= 0)
		return best >= 0 ? best : hole;
	if (fit.conflicts) {
		onward += QIC11_ADDRESSES;
		skipped += QIC11_ADDRESSES;
	}
	if (skipped > STEP_ON)
		print_warning(
			"after block %d, %d blocks are lost, or that and a multiple of 256: %s",
			tape->nr_blocks - 1, skipped, "are the captures in order?");
	return onward;
}

static int track_at(const struct tape *tape, int number)
{
	for (int i = number < tape->nr_blocks ? number : tape->nr_blocks - 1; i >= 0; i--)
		if (tape->blocks[i])
			return tape->blocks[i]->track;
	return 0;
}

static void place_run(struct tape *tape, const struct run *run, bool starts_capture)
{
	int offset = choose_offset(tape, run), start = run->first->number + offset;
	int track = track_at(tape, start);

	if (!tape->nr_blocks || (starts_capture && start >= tape->nr_blocks - SEAM &&
				 start > tape->last_start + SEAM))
		track = tape->nr_tracks++;
	if (starts_capture)
		tape->last_start = start;
	for (; tape->nr_blocks <= run->highest + offset; tape->nr_blocks++) {
		tape->blocks = grow_array(tape->blocks, tape->nr_blocks, sizeof(*tape->blocks));
		tape->blocks[tape->nr_blocks] = NULL;
	}
	for (struct copy *copy = run->first; copy < run->end; copy++) {
		const struct copy **known;

		if (copy->number == NO_NUMBER)
			continue;
		copy->number += offset;
		known = &tape->blocks[copy->number];
		copy->track = *known ? (*known)->track : track;
		if (!*known || (copy->crc_holds && !(*known)->crc_holds))
			*known = copy;
	}
}

void unwrap_numbers(struct catalogue *catalogue)
{
	struct copy *copy = catalogue->copies, *limit = copy + catalogue->nr;
	struct tape tape = {};
	int capture = -1;

	while (copy < limit) {
		struct run run;

		if (copy->number == NO_NUMBER) {
			copy++;
			continue;
		}
		run = take_run(copy, limit);
		place_run(&tape, &run, copy->capture != capture);
		capture = copy->capture;
		copy = run.end;
	}
	free(tape.blocks);
}
