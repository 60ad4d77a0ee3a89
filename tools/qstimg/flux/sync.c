// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sync field of a block: the end of its preamble, and its marker. The cell of each of
 * these transitions is known (5.1, 5.2), so every clock is initialised from them.
 */
#include <math.h>

#include "loop.h"

#define USUAL_SYNC	32
#define SHORT_SYNC	12
#define MAX_RMS		0.42	/* cells, from a straight line */
#define MAX_ERROR	0.8	/* cells, for any one transition */
#define MAX_BEND	0.1
#define MAX_STEP	0.4	/* cells */
#define SAME_ORIGIN	0.2	/* cells */

/* Fit a line to the transitions from @from up to, but not including, @to. */
static bool fit_line(struct burst *burst, int from, int to, double max_rms)
{
	double sx = 0, sy = 0, sxx = 0, sxy = 0, squares = 0, base = burst->time[-1], cell, start;
	int nr = to - from;

	for (int i = from; i < to; i++) {
		double x = sync_cell(i) + 1, y = burst->time[i] - base;

		sx += x;
		sy += y;
		sxx += x * x;
		sxy += x * y;
	}
	cell = (nr * sxy - sx * sy) / (nr * sxx - sx * sx);
	start = base + (sy - cell * sx) / nr;
	if (!(cell > 0))
		return false;
	for (int i = from; i < to; i++) {
		double error = (burst->time[i] - start) / cell - (sync_cell(i) + 1);

		if (!(fabs(error) <= MAX_ERROR))
			return false;
		squares += error * error;
	}
	if (squares > nr * max_rms * max_rms)
		return false;
	burst->nr_sync = -from;
	burst->cell = cell;
	burst->origin = start;
	return true;
}

/* Whether the two fits differ only by flutter, so that the preamble is continuous. */
static bool lines_meet(const struct burst *early, const struct burst *late)
{
	double bend = early->cell - late->cell;
	double step = early->origin - late->origin + bend * (sync_cell(-USUAL_SYNC) + 1);

	return fabs(bend) < MAX_BEND * late->cell && fabs(step) < MAX_STEP * late->cell;
}

bool sync_fit(struct burst *burst)
{
	struct burst other = *burst;

	if (!fit_line(burst, -USUAL_SYNC, 0, MAX_RMS))
		return false;
	if (fit_line(&other, -MAX_SYNC, 0, MAX_RMS)) {
		/* A longer line has less noise, unless the speed is changing. */
		if (fabs(other.origin - burst->origin) < SAME_ORIGIN * burst->cell)
			*burst = other;
		burst->nr_sync = MAX_SYNC;
	} else if (fit_line(&other, -MAX_SYNC, -USUAL_SYNC, MAX_RMS) && lines_meet(&other, burst)) {
		burst->nr_sync = MAX_SYNC;
	}
	return true;
}

bool sync_fit_short(struct burst *burst)
{
	return fit_line(burst, -SHORT_SYNC, 0, MAX_RMS / 2);
}

struct loop loop_start(const struct burst *burst, const struct tuning *tuning)
{
	struct loop loop = { .period = 1 };
	int last_gap = 1;

	if (burst->nr_sync)
		loop.phase = loop_time(burst, -burst->nr_sync);
	for (int i = 1 - burst->nr_sync; i < 0; i++) {
		struct gains gains = loop_gains(burst, i, tuning->gain);
		int gap = sync_cell(i) - sync_cell(i - 1);

		loop = loop_step(loop, &gains, loop.error - tuning->peak[last_gap][gap], gap,
				 loop_time(burst, i));
		last_gap = gap;
	}
	return loop;
}
