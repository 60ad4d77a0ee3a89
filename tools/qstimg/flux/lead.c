// SPDX-License-Identifier: GPL-2.0-only
/*
 * The lead of a block: the end of its preamble, and its marker. The cell of each
 * transition is known here (5.1, 5.2), so this is where every clock starts.
 */
#include <math.h>

#include "loop.h"

#define USUAL_LEAD	32
#define SHORT_LEAD	12
#define MAX_RMS		0.42	/* cells, from a straight line */
#define MAX_ERROR	0.8	/* cells, for any one transition */
#define MAX_BEND	0.1
#define MAX_STEP	0.4	/* cells */
#define SAME_ORIGIN	0.2	/* cells */

/* Through transitions @from up to @to. */
static bool fit_line(struct burst *burst, int from, int to, double max_rms)
{
	double sx = 0, sy = 0, sxx = 0, sxy = 0, squares = 0, base = burst->time[-1], cell, start;
	int nr = to - from;

	for (int i = from; i < to; i++) {
		double x = lead_cell(i) + 1, y = burst->time[i] - base;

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
		double error = (burst->time[i] - start) / cell - (lead_cell(i) + 1);

		if (!(fabs(error) <= MAX_ERROR))
			return false;
		squares += error * error;
	}
	if (squares > nr * max_rms * max_rms)
		return false;
	burst->nr_lead = -from;
	burst->cell = cell;
	burst->origin = start;
	return true;
}

/* Is the preamble only bent by flutter between these, and not broken? */
static bool lines_meet(const struct burst *early, const struct burst *late)
{
	double bend = early->cell - late->cell;
	double step = early->origin - late->origin + bend * (lead_cell(-USUAL_LEAD) + 1);

	return fabs(bend) < MAX_BEND * late->cell && fabs(step) < MAX_STEP * late->cell;
}

bool lead_fit(struct burst *burst)
{
	struct burst other = *burst;

	if (!fit_line(burst, -USUAL_LEAD, 0, MAX_RMS))
		return false;
	if (fit_line(&other, -MAX_LEAD, 0, MAX_RMS)) {
		/* A longer line has less noise, unless the speed is changing. */
		if (fabs(other.origin - burst->origin) < SAME_ORIGIN * burst->cell)
			*burst = other;
		burst->nr_lead = MAX_LEAD;
	} else if (fit_line(&other, -MAX_LEAD, -USUAL_LEAD, MAX_RMS) && lines_meet(&other, burst)) {
		burst->nr_lead = MAX_LEAD;
	}
	return true;
}

bool lead_fit_short(struct burst *burst)
{
	return fit_line(burst, -SHORT_LEAD, 0, MAX_RMS / 2);
}

struct loop loop_start(const struct burst *burst, const struct tuning *tuning)
{
	struct loop loop = { .period = 1 };
	int last_gap = 1;

	if (burst->nr_lead)
		loop.phase = loop_time(burst, -burst->nr_lead);
	for (int i = 1 - burst->nr_lead; i < 0; i++) {
		struct gains gains = loop_gains(burst, i, tuning->gain);
		int gap = lead_cell(i) - lead_cell(i - 1);

		loop = loop_step(loop, &gains, loop.error - tuning->peak[last_gap][gap], gap,
				 loop_time(burst, i));
		last_gap = gap;
	}
	return loop;
}
