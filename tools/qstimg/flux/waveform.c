// SPDX-License-Identifier: GPL-2.0-only
/* Convert recorded blocks to the sample numbers at which the read signal changes. */
#include <math.h>
#include <string.h>

#include "../qstimg.h"
#include "waveform.h"

#define FLUTTER_CELLS	2000	/* its period: 450 Hz at 90 ips */
#define PULSE_CELLS	0.2
#define MIN_DROPOUT	10	/* cells */
#define MAX_DROPOUT	400
#define MAX_SHIFT_GAP	3	/* a longer gap causes the same peak shift as this one */

struct waveform {
	struct waveform_setup setup;
	struct layout *layout;
	unsigned short random[3];
	double cell_samples;
	double flutter_phase;
	struct recorded block;
	int64_t block_start;	/* the cell at which it starts */
	int at, nr_cells;	/* the current cell in it, and its length */
	int64_t dropout_start, dropout_end;
	int64_t before, now;	/* the cells of two transitions; -1 at the end */
	uint64_t sample;
	bool in_pulse;
};

static bool next_block(struct waveform *w)
{
	struct recorded *block = &w->block;

	if (!layout_next(w->layout, block))
		return false;
	w->block_start += w->nr_cells + block->blank;
	w->at = 0;
	w->nr_cells = block->preamble + block->nr_groups * GROUP_CELLS + block->postamble;
	if (erand48(w->random) < w->setup.dropouts) {
		int len = MIN_DROPOUT + erand48(w->random) * (MAX_DROPOUT - MIN_DROPOUT);

		w->dropout_start = w->block_start + block->preamble +
				   erand48(w->random) * (block->nr_groups * GROUP_CELLS - len);
		w->dropout_end = w->dropout_start + len;
	}
	return true;
}

/* The cell of the next transition, or -1. */
static int64_t next_transition(struct waveform *w)
{
	for (;;) {
		int cell;

		if (w->at == w->nr_cells && !next_block(w))
			return -1;
		cell = w->at++ - w->block.preamble;
		if (cell < 0 || cell >= w->block.nr_groups * GROUP_CELLS ||
		    w->block.groups[cell / GROUP_CELLS] & (GROUP_FIRST_CELL >> cell % GROUP_CELLS))
			return w->block_start + w->at - 1;
	}
}

struct waveform *waveform_create(const struct waveform_setup *setup, struct layout *layout)
{
	struct waveform *w = xcalloc(1, sizeof(*w));
	int density = qic_spec(layout->format)->cells_per_inch;

	w->setup = *setup;
	w->layout = layout;
	w->random[1] = setup->seed;
	w->random[2] = setup->seed >> 16;
	/* Discard the first values, which are similar for similar seeds. */
	for (int i = 0; i < 4; i++)
		w->flutter_phase = 2 * M_PI * erand48(w->random);
	w->cell_samples = setup->rate_hz / (setup->speed_ips * density) * (1 - setup->speed_error);
	w->now = next_transition(w);
	return w;
}

static double gaussian(struct waveform *w)
{
	double radius = sqrt(-2 * log(1 - erand48(w->random)));

	return radius * cos(2 * M_PI * erand48(w->random));
}

static double sample_of(struct waveform *w, int64_t after)
{
	double before_gap = fmin(w->now - w->before, MAX_SHIFT_GAP);
	double after_gap = after < 0 ? MAX_SHIFT_GAP : fmin(after - w->now, MAX_SHIFT_GAP);
	double position = w->now, omega = 2 * M_PI / FLUTTER_CELLS;

	/* Peak shift falls with the square of the gap. Gaps of 1 and 3 give 8/9. */
	position += w->setup.bit_shift * 9 / 8 *
		 (1 / (before_gap * before_gap) - 1 / (after_gap * after_gap));
	if (w->setup.jitter)
		position += w->setup.jitter * gaussian(w);
	if (w->setup.flutter)
		position += w->setup.flutter / omega * sin(position * omega + w->flutter_phase);
	return position * w->cell_samples;
}

bool waveform_next(struct waveform *w, uint64_t *sample)
{
	double due = w->sample + PULSE_CELLS * w->cell_samples;
	bool lost = !w->in_pulse;

	while (lost) {
		int64_t after;

		if (w->now < 0)
			return false;
		lost = w->now >= w->dropout_start && w->now < w->dropout_end;
		after = next_transition(w);
		due = sample_of(w, after);
		w->before = w->now;
		w->now = after;
	}
	w->in_pulse = w->setup.pulses && !w->in_pulse;
	w->sample = fmax(round(due), w->sample + 1);
	*sample = w->sample;
	return true;
}
