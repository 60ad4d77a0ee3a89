// SPDX-License-Identifier: GPL-2.0-only
/*
 * A marker is known by its shape alone: transitions in a straight line against
 * time, then three more that are two cells late (5.1, 5.2). So ambles may have
 * any length, the tape any speed, and a splice or a gap disturbs nothing.
 *
 * The hunt skips a block whose CRC holds. It goes on through any other, which
 * may have been cut short (7.1) or may not be a block at all.
 */
#include <string.h>

#include "../qstimg.h"
#include "framer.h"

#define WINDOW		(4 * MAX_TRANSITIONS)
#define NORMAL_AMBLES	330	/* the most transitions between blocks that stream */
#define SPEED_RANGE	1.25
#define NOISE_SHIFT	0.2	/* noise can look so, and can pass for a short preamble */
#define MIN_SOUND_CELLS	100

struct framer {
	struct framer_setup setup;
	double cell;			/* in the last block whose CRC held */
	double block_end;		/* the time at which that block ended */
	struct reading readings[2];
	struct reading *held;		/* damaged, and may yet prove a false start */
	double held_end;
	int next, nr;
	double times[WINDOW];
};

struct framer *framer_create(const struct framer_setup *setup)
{
	struct framer *f = xcalloc(1, sizeof(*f));

	f->setup = *setup;
	f->next = MAX_LEAD;
	return f;
}

static bool near(double cell, double expected, double range)
{
	return cell < expected * range && cell * range > expected;
}

/* Is this where the block after a good one would start, at the same speed? */
static bool is_due(const struct framer *f, const struct burst *burst)
{
	return burst->origin - f->block_end < NORMAL_AMBLES * SPEED_RANGE * f->cell &&
	       near(burst->cell, f->cell, 1.12);
}

/* Is transition @at the first after a marker? */
static bool find_marker(const struct framer *f, int at, struct burst *burst)
{
	const double *time = f->times + at, *gap = time - MARKER_TRANSITIONS;

	/* Three cells, less the shift of both ends, against eight of the preamble. */
	if ((gap[0] - gap[-1]) * 8 < (gap[-1] - gap[-9]) * 1.8)
		return false;
	burst->time = time;
	burst->nr = f->nr - at < MAX_TRANSITIONS ? f->nr - at : MAX_TRANSITIONS;
	if (!lead_fit(burst) && (!lead_fit_short(burst) || !is_due(f, burst)))
		return false;
	return !f->setup.cell || near(burst->cell, f->setup.cell, SPEED_RANGE);
}

static void count_intervals(uint64_t *histogram, const struct burst *burst,
			    const struct reading *reading)
{
	double scale = HISTOGRAM_BINS_PER_CELL / reading->cell;

	for (int i = 0; i < reading->nr_transitions; i++) {
		double bin = (burst->time[i] - burst->time[i - 1]) * scale;

		histogram[bin >= 0 && bin < HISTOGRAM_BINS ? (int)bin : HISTOGRAM_BINS - 1]++;
	}
}

static void release(struct framer *f)
{
	if (f->held)
		f->setup.found(f->setup.context, f->held);
	f->held = NULL;
}

/* Returns how many transitions the hunt may skip. */
static int take_burst(struct framer *f, const struct burst *burst)
{
	struct reading *reading = &f->readings[f->held == f->readings];
	bool doubtful = burst->nr_lead < MAX_LEAD && !is_due(f, burst);
	bool overlaps = f->held && burst->origin < f->held_end;

	/* Data such as FF FF looks like the preamble of a tape that is 20% slower. */
	if (overlaps && !near(burst->cell, f->held->cell, 1.16))
		return 0;
	if (doubtful && ((f->cell && !near(burst->cell, f->cell, SPEED_RANGE)) ||
			 !pll_locks(burst, f->setup.tuning)))
		return 0;
	read_burst(burst, f->setup.format, f->setup.tuning, reading);
	if (!reading->crc_holds && (reading->nr_sound_cells < MIN_SOUND_CELLS ||
				    (reading->shift > NOISE_SHIFT && doubtful)))
		return 0;
	if (overlaps && !reading->crc_holds && reading->nr_sound_cells <= f->held->nr_sound_cells)
		return 0;
	if (overlaps && burst->origin - f->held->time < NORMAL_AMBLES * burst->cell)
		f->held = NULL;
	release(f);

	if (f->setup.histogram)
		count_intervals(f->setup.histogram, burst, reading);
	f->held = reading;
	f->held_end = burst->time[reading->nr_transitions - 1];
	if (!reading->crc_holds)
		return 0;
	f->cell = reading->cell;
	f->block_end = f->held_end;
	release(f);
	return reading->nr_transitions;
}

static void hunt(struct framer *f, int stop)
{
	struct burst burst;

	for (; f->next < stop; f->next++)
		if (find_marker(f, f->next, &burst))
			f->next += take_burst(f, &burst);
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
		hunt(f, f->nr - MAX_TRANSITIONS);
		if (f->nr < WINDOW)
			continue;
		done = f->next - MAX_LEAD;
		f->nr -= done;
		f->next -= done;
		memmove(f->times, f->times + done, f->nr * sizeof(*times));
	}
}

void framer_finish(struct framer *f)
{
	hunt(f, f->nr);
	release(f);
}
