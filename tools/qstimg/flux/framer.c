// SPDX-License-Identifier: GPL-2.0-only
/*
 * Find the blocks in a stream of transitions. A data block marker is recognised only by
 * its timing: evenly spaced transitions, and then three more that are two cells late (5.1,
 * 5.2). Preambles and postambles may therefore have any length, the tape may have any
 * speed, and splices and erased gaps do no harm.
 *
 * The search skips over a block whose CRC matches. It continues inside any other, which
 * may have been truncated (7.1) or may not be a block at all.
 */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "../qstimg.h"
#include "framer.h"

#define WINDOW			(4 * MAX_TRANSITIONS)
#define MAX_INTERBLOCK		330	/* the most transitions between blocks while streaming */
#define SPEED_RANGE		1.25
#define NOISE_SHIFT		0.2	/* a larger bit shift after a short preamble is noise */
#define MIN_INTACT_CELLS	100
#define AMBLE_TOLERANCE		0.75	/* cells; a larger error is a lost or added transition */

struct framer {
	struct framer_setup setup;
	double cell;			/* the cell length of the last block with a valid CRC */
	double block_end;		/* the time at which that block ended */
	struct reading readings[2];
	struct reading *held;		/* damaged; may yet prove to be a false marker */
	double held_end;
	int amble;			/* evenly spaced transitions since a valid CRC, or 0 */
	bool in_amble;			/* they have not ended yet */
	double amble_end;		/* the time of the transition that ended them */
	int next, nr;
	double times[WINDOW];
};

struct framer *framer_create(const struct framer_setup *setup)
{
	struct framer *f = xcalloc(1, sizeof(*f));

	f->setup = *setup;
	f->next = MAX_SYNC;
	return f;
}

static bool near(double cell, double expected, double range)
{
	return cell < expected * range && cell * range > expected;
}

/* Whether the burst starts where the block after a good one would, at the same speed. */
static bool follows_good_block(const struct framer *f, const struct burst *burst)
{
	return burst->origin - f->block_end < MAX_INTERBLOCK * SPEED_RANGE * f->cell &&
	       near(burst->cell, f->cell, 1.12);
}

/* Whether transition @at is the first after a marker. If so, fill in @burst. */
static bool find_marker(const struct framer *f, int at, struct burst *burst)
{
	const double *time = f->times + at, *gap = time - MARKER_TRANSITIONS;

	/*
	 * Compare the marker's three-cell gap, allowing for peak shift, with eight
	 * preamble cells.
	 */
	if ((gap[0] - gap[-1]) * 8 < (gap[-1] - gap[-9]) * 1.8)
		return false;
	burst->time = time;
	burst->nr = f->nr - at < MAX_TRANSITIONS ? f->nr - at : MAX_TRANSITIONS;
	if (!sync_fit(burst) && (!sync_fit_short(burst) || !follows_good_block(f, burst)))
		return false;
	return !f->setup.max_cell || (burst->cell < f->setup.max_cell * SPEED_RANGE &&
				      burst->cell * SPEED_RANGE > f->setup.min_cell);
}

static void count_intervals(uint64_t *histogram, const struct burst *burst,
			    const struct reading *reading)
{
	double scale = 1 / reading->cell;

	for (int i = 0; i < reading->nr_transitions; i++)
		histogram[histogram_bin((burst->time[i] - burst->time[i - 1]) * scale)]++;
}

static void follow_amble(struct framer *f)
{
	const double *time = f->times + f->next;

	f->in_amble = fabs(time[0] - time[-1] - f->cell) < AMBLE_TOLERANCE * f->cell &&
		      f->amble < INT_MAX;
	f->amble += f->in_amble;
	f->amble_end = time[0];
}

/* The gap before a block counts only if it is unbroken, from a valid CRC up to the marker. */
static void measure_gap(struct framer *f, const struct burst *burst, const struct reading *reading)
{
	if (f->amble && reading->crc_ok && f->amble_end == burst->time[-MARKER_TRANSITIONS])
		clues_add_gap(f->setup.clues, f->amble - GROUP_CELLS);
	/* The search skips the first transition of the postamble. */
	f->amble = reading->crc_ok;
	f->in_amble = reading->crc_ok;
}

static void deliver_held(struct framer *f)
{
	if (f->held)
		f->setup.found(f->setup.context, f->held);
	f->held = NULL;
}

/* Returns how many transitions the search may skip. */
static int decode_burst(struct framer *f, const struct burst *burst)
{
	struct reading *reading = &f->readings[f->held == f->readings];
	bool doubtful = burst->nr_sync < MAX_SYNC && !follows_good_block(f, burst);
	bool overlaps = f->held && burst->origin < f->held_end;

	/* Data such as FF FF looks like the preamble of a tape that is 20% slower. */
	if (overlaps && !near(burst->cell, f->held->cell, 1.16))
		return 0;
	if (doubtful && ((f->cell && !near(burst->cell, f->cell, SPEED_RANGE)) ||
			 !pll_locks(burst, f->setup.tuning)))
		return 0;
	read_burst(burst, f->setup.format, f->setup.tuning, reading);
	if (!reading->crc_ok && (reading->nr_intact_cells < MIN_INTACT_CELLS ||
				 (reading->shift > NOISE_SHIFT && doubtful)))
		return 0;
	if (overlaps && !reading->crc_ok && reading->nr_intact_cells <= f->held->nr_intact_cells)
		return 0;
	if (overlaps && burst->origin - f->held->time < MAX_INTERBLOCK * burst->cell)
		f->held = NULL;
	deliver_held(f);

	if (f->setup.histogram)
		count_intervals(f->setup.histogram, burst, reading);
	if (f->setup.clues)
		measure_gap(f, burst, reading);
	f->held = reading;
	f->held_end = burst->time[reading->nr_transitions - 1];
	if (!reading->crc_ok)
		return 0;
	f->cell = reading->cell;
	f->block_end = f->held_end;
	deliver_held(f);
	return reading->nr_transitions;
}

static void search_markers(struct framer *f, int stop)
{
	struct burst burst;

	for (; f->next < stop; f->next++) {
		if (f->in_amble)
			follow_amble(f);
		if (find_marker(f, f->next, &burst))
			f->next += decode_burst(f, &burst);
	}
}

void framer_feed(struct framer *f, const double *times, size_t nr)
{
	while (nr) {
		size_t room = WINDOW - f->nr, part = nr < room ? nr : room;
		int done;

		memcpy(f->times + f->nr, times, part * sizeof(*times));
		f->nr += part;
		times += part;
		nr -= part;
		search_markers(f, f->nr - MAX_TRANSITIONS);
		if (f->nr < WINDOW)
			continue;
		done = f->next - MAX_SYNC;
		f->nr -= done;
		f->next -= done;
		memmove(f->times, f->times + done, f->nr * sizeof(*times));
	}
}

void framer_finish(struct framer *f)
{
	search_markers(f, f->nr);
	deliver_held(f);
	if (f->amble)
		clues_add_ending(f->setup.clues, f->amble);
}
