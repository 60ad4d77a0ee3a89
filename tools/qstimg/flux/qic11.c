// SPDX-License-Identifier: GPL-2.0-only
/*
 * QIC-11's block address is one byte, so the full block number must be inferred.
 *
 * Copies with consecutive addresses form a run. Each run, in the order given, either
 * continues after the last known block or rereads known blocks, as a second pass does.
 * Comparing the blocks' content decides which. A capture that continues after the last
 * block is taken to be the next track.
 */
#include <stdlib.h>

#include "../qstimg.h"
#include "catalogue.h"

#define STEP_BACK	3	/* the largest address steps within a run */
#define STEP_FORWARD	8
#define JOIN_SLACK	3	/* the tolerance, in blocks, where two runs meet */

struct run {
	struct copy *first, *end;
	int lowest, highest;	/* its block numbers, before the offset is added */
};

/* How well a run would agree with the known blocks, at some offset. */
struct fit {
	int matches;
	int distinctive;	/* matches whose data is not one byte repeated */
	int misses;
	int conflicts;		/* misses between copies with valid CRCs */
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
		if (step < -STEP_BACK || step > STEP_FORWARD + (run.end - last))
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
		sure = known->crc_ok && copy->crc_ok;
		same = sure ? known->hash == copy->hash : known->head_hash == copy->head_hash;
		fit.matches += same;
		fit.distinctive += same && !copy->uniform;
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
	int offset = 0, best = -1, hole = -1, most = 0, skipped;
	struct fit fit;

	while (run->lowest + offset < 0)
		offset += QIC11_ADDRESSES;
	if (!tape->nr_blocks)
		return offset;
	for (; run->lowest + offset < tape->nr_blocks - JOIN_SLACK; offset += QIC11_ADDRESSES) {
		fit = compare(tape, run, offset);
		if (agrees(fit) && fit.distinctive &&
		    abs(run->first->number + offset - tape->last_start) <= JOIN_SLACK)
			return offset;
		if (agrees(fit) && fit.matches >= most) {
			most = fit.matches;
			best = offset;
		}
		if (!fit.matches && !fit.misses && run->highest + offset < tape->nr_blocks)
			hole = offset;
	}
	fit = compare(tape, run, offset);
	skipped = run->lowest + offset - tape->nr_blocks;
	if (skipped <= JOIN_SLACK && (agrees(fit) || !fit.misses) &&
	    (best < 0 || skipped == 0 || !compare(tape, run, best).distinctive || fit.matches))
		return offset;
	if (best >= 0 || hole >= 0)
		return best >= 0 ? best : hole;
	if (fit.conflicts) {
		offset += QIC11_ADDRESSES;
		skipped += QIC11_ADDRESSES;
	}
	if (skipped > STEP_FORWARD)
		print_warning("after block %d, %d blocks are lost, plus perhaps a multiple of 256: %s",
			      tape->nr_blocks - 1, skipped, "are the captures in order?");
	return offset;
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

	if (!tape->nr_blocks || (starts_capture && start >= tape->nr_blocks - JOIN_SLACK &&
				 start > tape->last_start + JOIN_SLACK))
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
		if (!*known || (copy->crc_ok && !(*known)->crc_ok))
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
