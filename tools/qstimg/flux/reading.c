// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading one block with as little work as it needs.
 *
 * The plain loop goes first, then the search with the tuning that last worked,
 * then the same without tones of flutter, then other gains, then other tunings.
 * A tuning is kept only when a CRC has vouched for it.
 */
#include <math.h>

#include <tools/lib/array.h>

#include "reading.h"

#define PLL_PATIENCE	16	/* after so many failures, it gets one block in so many */
#define PATIENCE	2	/* after so many bad blocks in a row, long shots are left out */
#define REVIEW_BLOCKS	8	/* hard ones from one choice of gain to the next */
#define MAX_ROUNDS	5
#define MAX_EVENINGS	3
#define MIN_TRANSITIONS	40
#define FEW_FAULTS	2
#define LOCKED_FAULTS	32
#define STEADY_SMOOTHING 2

#define FITTED_GAIN	0.01	/* for a signal whose speed has been evened out */
#define EVENED_GAIN	0.08	/* for one that has lost its tones */
#define WIDEST_GAIN	0.5
#define OTHER_GAIN	1.5	/* a factor */

/* In cells. */
#define UNKNOWN_NOISE	0.25
#define CLEAN_NOISE	0.09
#define SAME_NOISE	0.0001
#define SLIGHT_PEAK	0.15
#define MAX_PEAK	0.6
#define PEAK_DOUBT	0.04	/* in the value that earlier blocks gave */
#define KEEP_PEAK	1

/* Peak shift is negative where the writer has compensated too much. */
static const struct {
	double gain;
	double peak;
} presets[] = {
	{ 0.10, 0 }, { 0.28, 0.3 }, { 0.14, KEEP_PEAK }, { 0.07, KEEP_PEAK }, { 0.20, KEEP_PEAK },
	{ 0.15, 0.3 }, { WIDEST_GAIN, 0 }, { 0.04, 0 }, { 0.2, -0.25 },
};

#define NR_PRESETS	((int)ARRAY_SIZE(presets))

/* The work on one burst: the best reading so far, its score, and the last path. */
struct effort {
	enum qic_format format;
	struct reading *reading;
	double best;
	struct path path;
};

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
	*tuning = (struct tuning){ .smoothing = STEADY_SMOOTHING };
	use_preset(tuning, 0);
}

/* Neighbours push a transition away, so swapping its two gaps reverses its shift. */
static void learn(struct tuning *tuning, const struct path *path)
{
	double sum[LONGEST_GAP + 1][LONGEST_GAP + 1] = {};
	double prior = 1 + pow(path->noise / PEAK_DOUBT, 2);
	int nr[LONGEST_GAP + 1][LONGEST_GAP + 1] = {};

	for (const struct step *step = path->steps; step < path->steps + path->nr; step++) {
		sum[step->before][step->after] += step->place - step->cell;
		nr[step->before][step->after]++;
	}
	for (int a = 1; a < LONGEST_GAP; a++) {
		for (int b = a + 1; b <= LONGEST_GAP; b++) {
			double peak = (sum[a][b] - sum[b][a] + prior * tuning->peak[a][b]) /
				      (nr[a][b] + nr[b][a] + prior);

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

/* Is each transition so plainly in its cell that a wide loop costs nothing? */
static bool has_room(const struct tuning *tuning)
{
	return tuning->noise < CLEAN_NOISE && fabs(tuning->peak[1][2]) < SLIGHT_PEAK;
}

static bool is_patient(const struct tuning *tuning)
{
	return tuning->nr_failed < PATIENCE;
}

/* Is it clear that the signal is at fault, and not the clock? */
static bool clean_but_for_gaps(const struct path *path)
{
	for (int i = 1; path->noise < CLEAN_NOISE && i < path->nr; i++)
		if (path->steps[i].cell - path->steps[i - 1].cell > 2 * LONGEST_GAP)
			return true;
	return false;
}

/*
 * Read with one tuning, and improve it. Round 1 chooses the clock's bandwidth, and
 * each later one searches again by that clock. A lower result is a better fit.
 */
static double refine(const struct burst *burst, struct tuning *tuning, struct path *path,
		     struct reading *reading)
{
	enum qic_format format = reading->format;

	trellis_search(burst, tuning, path);
	for (int round = 0; round < MAX_ROUNDS; round++) {
		double noise = tuning->noise;

		if (round >= 2)
			search_again(tuning, path);
		/* What suits most of a block can be too stiff for its ends. */
		if (round == 2 && tuning->smoothing < STEADY_SMOOTHING)
			tuning->smoothing++;
		if (path->nr < MIN_TRANSITIONS)
			return INFINITY;
		clock_fit(burst, tuning, round == 1, path);
		reading->format = format;
		slice_path(path, tuning, reading);
		learn(tuning, path);
		if (reading->good || clean_but_for_gaps(path) ||
		    (round && path->nr_faults > path->nr / 16) ||
		    (tuning->proven && has_room(tuning) && !is_patient(tuning)))
			break;
		if (round >= 2 && (reading->crc_holds || fabs(noise - path->noise) < SAME_NOISE ||
				   path->nr_faults > FEW_FAULTS || !is_patient(tuning)))
			break;
	}
	measure(burst, path, reading);
	return log(fmax(path->noise, 0.01)) + 10.0 * path->nr_faults / path->nr +
	       (double)(MAX_CELLS - reading->nr_sound_cells) / MAX_CELLS;
}

/* False if there is no more to gain: the CRC holds, or the clock is not at fault. */
static bool attempt(struct effort *e, const struct burst *burst, struct tuning *tried)
{
	static struct reading trial;
	double score;

	trial.format = e->format;
	trial.time = e->reading->time;
	score = refine(burst, tried, &e->path, &trial);
	if (isinf(score))
		return false;
	if (score < e->best || trial.crc_holds) {
		e->best = score;
		*e->reading = trial;
	}
	return !trial.crc_holds && !clean_but_for_gaps(&e->path);
}

/* The same without the tones that the last path shows. Each new path shows them better. */
static bool attempt_evened(struct effort *e, const struct burst *burst, struct tuning *tried)
{
	static struct even_burst evens[2];
	bool more = true;

	for (int i = 0; i < MAX_EVENINGS && more && e->path.nr >= MIN_TRANSITIONS &&
	     remove_flutter(burst, &e->path, &evens[i % 2]); i++) {
		burst = &evens[i % 2].burst;
		tried->gain = fmax(tried->gain / 2, EVENED_GAIN);
		more = attempt(e, burst, tried);
	}
	return more;
}

/* What one attempt learns of peak shift may let a second hold its lock. */
static bool try_tuning(struct effort *e, const struct burst *burst, struct tuning *tried,
		       bool twice)
{
	return attempt(e, burst, tried) && (!twice || attempt(e, burst, tried)) &&
	       (has_room(tried) || attempt_evened(e, burst, tried));
}

/* Did the last path count just a block's cells, and seldom break the code? */
static bool held_lock(const struct effort *e)
{
	return e->path.end == qic_groups(e->reading->format) * GROUP_CELLS &&
	       e->path.nr_faults < LOCKED_FAULTS;
}

/* After a proven tuning has failed. False if no preset will do better. */
static bool try_other_gains(struct effort *e, const struct burst *burst,
			    const struct tuning *tuning, struct tuning *tried)
{
	if (!is_patient(tuning) && (has_room(tried) || held_lock(e)))
		return false;
	if (has_room(tried)) {
		tried->gain = WIDEST_GAIN;
		attempt(e, burst, tried);
		return false;
	}
	for (int i = 0; i < 2; i++) {
		*tried = *tuning;
		tried->gain = i ? tuning->gain * OTHER_GAIN : tuning->gain / OTHER_GAIN;
		if (!try_tuning(e, burst, tried, false))
			return false;
	}
	return true;
}

static void try_tunings(struct effort *e, const struct burst *burst, struct tuning *tuning)
{
	struct tuning tried = *tuning;
	bool more = try_tuning(e, burst, &tried, false);

	if (more && tuning->proven)
		more = try_other_gains(e, burst, tuning, &tried);
	/* Until it is proven, the tuning is the first preset. */
	for (int preset = !tuning->proven; more && preset < NR_PRESETS; preset++) {
		tried = *tuning;
		use_preset(&tried, preset);
		more = try_tuning(e, burst, &tried,
				  presets[preset].peak && presets[preset].peak != KEEP_PEAK);
	}
	if (!e->reading->crc_holds)
		return;
	if (tried.gain != tuning->gain || tuning->nr_hard % REVIEW_BLOCKS == 1)
		tried.gain = pll_best_gain(burst, &tried, &e->path);
	*tuning = tried;
	tuning->proven = true;
}

static bool read_quickly(struct effort *e, const struct burst *burst, struct tuning *tuning)
{
	if (!pll_follow(burst, tuning, e->format, &e->path))
		return false;
	if (!read_nearest(&e->path, e->reading)) {
		clock_fit(burst, tuning, false, &e->path);
		if (!read_nearest(&e->path, e->reading))
			return false;
		learn(tuning, &e->path);
	}
	measure(burst, &e->path, e->reading);
	tuning->nr_hard = 0;
	tuning->nr_failed = 0;
	tuning->proven = true;
	return true;
}

void read_burst(const struct burst *burst, enum qic_format format, struct tuning *tuning,
		struct reading *reading)
{
	static struct even_burst even;
	static struct effort e;
	bool skewed = remove_skew(burst, &even);

	e.format = format;
	e.reading = reading;
	e.best = INFINITY;
	reading->good = false;
	reading->crc_holds = false;
	reading->format = format;
	reading->time = burst->origin;
	reading->nr_sound_cells = 0;
	if ((tuning->nr_hard < PLL_PATIENCE || tuning->nr_hard % PLL_PATIENCE == 0) &&
	    read_quickly(&e, skewed ? &even.burst : burst, tuning))
		return;
	tuning->nr_hard++;
	if (skewed)
		try_tunings(&e, &even.burst, tuning);
	if (!reading->crc_holds)
		try_tunings(&e, burst, tuning);
	tuning->nr_failed = reading->crc_holds ? 0 : tuning->nr_failed + 1;
}
