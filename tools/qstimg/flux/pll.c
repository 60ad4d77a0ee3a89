// SPDX-License-Identifier: GPL-2.0-only
/*
 * A second-order phase-locked loop, as a drive has. It decides each transition
 * once and gives up at the first doubt, so it is fast and vouches only for
 * blocks that need no judgement. It allows for the peak shift that the capture
 * has shown, which is known for a transition once the next has come.
 */
#include <math.h>

#include "reading.h"

/* Little noise allows a loop that follows flutter more closely. */
#define QUIET_NOISE	0.08
#define QUIET_GAIN	0.25
#define NOISY_GAIN	0.12

bool pll_read(const struct burst *burst, const struct tuning *tuning, struct reading *reading)
{
	int last = qic_groups(reading->format) * GROUP_CELLS - 1, cell = -1, toss_ups = 0, i;
	double gain = tuning->noise < QUIET_NOISE ? QUIET_GAIN : NOISY_GAIN;
	double rate = 1 / burst->cell, rate_gain = rate * gain * gain * 0.3;
	double then = burst->origin, error = 0, squares = 0;
	int last_gap = 1;
	uint8_t groups[MAX_GROUPS + 1] = {};

	for (i = 0; i < burst->nr && cell < last; i++) {
		double cells = (burst->time[i] - then) * rate + error, pull;
		int gap;

		/* Archive's filemark can put three empty cells before the address. */
		if (cells < 0.5 || cells > LONGEST_GAP + 1.5)
			return false;
		gap = cells + 0.5;
		pull = error - tuning->peak[last_gap][gap < LONGEST_GAP ? gap : LONGEST_GAP];
		last_gap = gap < LONGEST_GAP ? gap : LONGEST_GAP;
		error = cells - gap;
		if (fabs(error) > 0.5 - TOSS_UP_MARGIN && ++toss_ups > MAX_TOSS_UPS)
			return false;
		cell += gap;
		groups[cell / GROUP_CELLS] |= 0x10 >> cell % GROUP_CELLS;
		squares += error * error;
		error -= pull * gain;
		rate -= pull * rate_gain;
		then = burst->time[i];
	}
	if (cell < last || !block_from_groups(&reading->block, &reading->format, groups))
		return false;

	reading->good = true;
	reading->crc_holds = true;
	reading->cell = (then - burst->origin) / (cell + 1);
	reading->nr_transitions = i;
	reading->nr_sound_cells = cell;
	reading->shift = sqrt(squares / i);
	return true;
}
