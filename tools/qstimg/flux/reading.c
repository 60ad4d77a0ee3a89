// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading one block with as little work as it needs.
 *
 * The plain loop goes first, then the search with the tuning that last worked,
 * then other tunings. A tuning is kept only when a CRC has vouched for it.
 */
#include <math.h>

#include "reading.h"

#define PLL_PATIENCE	16	/* after so many failures, it gets one block in so many */
#define MIN_TRANSITIONS	40
#define UNKNOWN_NOISE	0.25
#define CLEAN_NOISE	0.09	/* below this, no other clock will do better */
#define FITTED_GAIN	0.01	/* for a signal whose speed has been evened out */
#define PEAK_PRIOR	20	/* transitions' worth of trust in the old value */
#define MAX_PEAK	0.6
#define KEEP_PEAK	-1
#define MIN_SKEW	0.1

static const struct {
	double gain;
	double peak;
} presets[] = {
	{ 0.10, 0 }, { 0.15, 0.3 }, { 0.07, KEEP_PEAK }, { 0.14, KEEP_PEAK }, { 0.04, 0 },
	{ 0.20, KEEP_PEAK }, { 0.28, 0.2 },
};

#define NR_PRESETS	((int)(sizeof(presets) / sizeof(*presets)))

static void use_preset(struct tuning *tuning, int preset)
{
	tuning->gain = presets[preset].gain;
	if (presets[preset].peak == KEEP_PEAK)
		return;
	tuning->noise = UNKNOWN_NOISE;
	for (int before = 1; before <= LONGEST_GAP; before++)
		for (int after = 1; after <= LONGEST_GAP; after++)
			tuning->peak[before][after] = presets[preset].peak *
						      ((after > before) - (after < before));
}

void tuning_init(struct tuning *tuning)
{
	*tuning = (struct tuning){ .smoothing = 2 };
	use_preset(tuning, 0);
}

/* Neighbours push a transition away, so swapping its two gaps reverses its shift. */
static void learn(struct tuning *tuning, const struct path *path)
{
	double sum[LONGEST_GAP + 1][LONGEST_GAP + 1] = {};
	int nr[LONGEST_GAP + 1][LONGEST_GAP + 1] = {};

	for (const struct step *step = path->steps; step < path->steps + path->nr; step++) {
		sum[step->before][step->after] += step->place - step->cell;
		nr[step->before][step->after]++;
	}
	for (int a = 1; a < LONGEST_GAP; a++) {
		for (int b = a + 1; b <= LONGEST_GAP; b++) {
			double peak = (sum[a][b] - sum[b][a] + PEAK_PRIOR * tuning->peak[a][b]) /
				      (nr[a][b] + nr[b][a] + PEAK_PRIOR);

			tuning->peak[a][b] = fmax(fmin(peak, MAX_PEAK), -MAX_PEAK);
			tuning->peak[b][a] = -tuning->peak[a][b];
		}
	}
	tuning->noise = path->noise;
}

/* Search again by the fitted clock, which no longer lags. */
static void search_again(const struct tuning *tuning, struct path *path)
{
	static double places[MAX_TRANSITIONS];
	struct burst even = { .time = places, .nr = path->nr, .cell = 1, .origin = -1 };
	struct tuning steady = *tuning;
	int end = path->end;

	for (int i = 0; i < path->nr; i++)
		places[i] = path->steps[i].place;
	steady.gain = FITTED_GAIN;
	trellis_search(&even, &steady, path);
	path->end = path->end ?: end;
}

static void measure(const struct burst *burst, const struct path *path, struct reading *reading)
{
	int last = qic_groups(reading->format) * GROUP_CELLS, nr;
	double squares = 0;

	if (path->end && path->end < last)
		last = path->end;
	for (nr = 0; nr < path->nr && (!nr || path->steps[nr].cell < last); nr++) {
		double error = path->steps[nr].place - path->steps[nr].cell;

		squares += error * error < 1 ? error * error : 1;
	}
	reading->nr_transitions = nr;
	reading->shift = sqrt(squares / nr);
	reading->cell = burst->cell;
	if (path->steps[nr - 1].cell > MIN_TRANSITIONS)
		reading->cell = (burst->time[nr - 1] - burst->origin) /
				(path->steps[nr - 1].cell + 1);
}

/* Read with one tuning, and improve it. A lower result is a better fit. */
static double attempt(const struct burst *burst, enum qic_format format, struct tuning *tuning,
		      struct reading *reading)
{
	static struct path path;

	trellis_search(burst, tuning, &path);
	for (int round = 0; round < 3; round++) {
		if (round == 2)
			search_again(tuning, &path);
		if (path.nr < MIN_TRANSITIONS)
			return INFINITY;
		clock_fit(burst, tuning, round == 1, &path);
		reading->format = format;
		slice_path(&path, tuning, reading);
		learn(tuning, &path);
		if (reading->good || path.noise < CLEAN_NOISE ||
		    (round && path.nr_faults > path.nr / 16))
			break;
	}
	measure(burst, &path, reading);
	return log(fmax(path.noise, 0.01)) + 10.0 * path.nr_faults / path.nr +
	       (double)(MAX_CELLS - reading->nr_sound_cells) / MAX_CELLS;
}

/* Try the tunings until one makes the CRC hold; @reading keeps the best so far. */
static void try_tunings(const struct burst *burst, enum qic_format format, struct tuning *tuning,
			struct reading *reading, double *best)
{
	static struct reading trial;

	for (int preset = -1; preset < NR_PRESETS && !reading->crc_holds; preset++) {
		struct tuning tried = *tuning;
		double score;

		if (preset >= 0)
			use_preset(&tried, preset);
		trial.time = burst->origin;
		score = attempt(burst, format, &tried, &trial);
		/* What the first attempt has learnt may let a second hold its lock. */
		if (!trial.crc_holds && preset >= 0 && presets[preset].peak > 0)
			score = attempt(burst, format, &tried, &trial);
		if (isinf(score))
			return;
		if (score < *best || trial.crc_holds) {
			*best = score;
			*reading = trial;
		}
		if (trial.crc_holds)
			*tuning = tried;
		if (tried.noise < CLEAN_NOISE)
			return;
	}
}

/*
 * An offset in the read amplifier makes transitions early and late by turns.
 * If the preamble shows that, make @even the burst without it.
 */
static bool remove_skew(const struct burst *burst, struct burst *even)
{
	static double times[MAX_LEAD + MAX_TRANSITIONS];
	double sum = 0, squares = 0, skew;

	for (int i = -burst->nr_lead; i < 0; i++) {
		double error = (burst->time[i] - burst->origin) / burst->cell - (lead_cell(i) + 1);

		sum += i & 1 ? error : -error;
		squares += error * error;
	}
	skew = sum / burst->nr_lead;
	if (fabs(skew) < MIN_SKEW || 3 * skew * sum < squares)
		return false;
	for (int i = -burst->nr_lead; i < burst->nr; i++)
		times[MAX_LEAD + i] = burst->time[i] - (i & 1 ? skew : -skew) * burst->cell;
	*even = *burst;
	even->time = times + MAX_LEAD;
	return true;
}

void read_burst(const struct burst *burst, enum qic_format format, struct tuning *tuning,
		struct reading *reading)
{
	double best = INFINITY;
	struct burst even;

	reading->good = false;
	reading->crc_holds = false;
	reading->format = format;
	reading->time = burst->origin;
	reading->nr_sound_cells = 0;
	if ((tuning->nr_hard < PLL_PATIENCE || tuning->nr_hard % PLL_PATIENCE == 0) &&
	    pll_read(burst, tuning, reading)) {
		tuning->nr_hard = 0;
		return;
	}
	tuning->nr_hard++;
	if (remove_skew(burst, &even))
		try_tunings(&even, format, tuning, reading, &best);
	try_tunings(burst, format, tuning, reading, &best);
}
