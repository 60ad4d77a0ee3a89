/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From the times of flux transitions to one reading of a block.
 *
 *   framer.c   finds each block marker
 *   lead.c     starts a clock from the preamble and the marker
 *   pll.c      reads a block that needs no judgement
 *   trellis.c  gives each transition of any other block its likeliest cell
 *   clock.c    fits a clock to those cells, looking both ways in time
 *   slicer.c   reads the cells by that clock, and says how sure each is
 *   even.c     takes skew and tones of flutter out of the times
 *   reading.c  tries these in turn, and learns what suits the capture
 *
 * Cells count from the first after the marker. Times have any unit: nothing
 * here knows the speed of the tape.
 */
#ifndef QST_FLUX_READING_H
#define QST_FLUX_READING_H

#include "qic.h"

#define MAX_CELLS		5520	/* a block, and room to miscount a dropout */
#define MAX_TRANSITIONS		6400	/* in those cells, with noise */
#define MARKER_TRANSITIONS	3
#define MAX_LEAD		64	/* transitions of preamble and marker that are used */
#define LIKELY_CELLS		1500	/* with so many sound, a damaged block is surely one */
#define MAX_BREAKS		24
#define LONGEST_GAP		3	/* cells from one transition to the next (3.2) */
#define DROPOUT_GAP		12	/* beyond this, the count of cells is in doubt */

/*
 * A transition this near the edge of its cell is a toss-up. The CRC finds any
 * one such error, but two can cancel.
 */
#define TOSS_UP_MARGIN		0.03
#define MAX_TOSS_UPS		1

/* Doubt is a cost: the natural logarithm of the odds against, times this. */
#define COST_SCALE		8

/**
 * struct burst - the transitions that follow a marker
 * @time: their times; @time[-@nr_lead] to @time[-1] are preamble and marker,
 *	and the array goes back to @time[-MAX_LEAD]
 * @nr: how many, at most MAX_TRANSITIONS; they may run past the block
 * @nr_lead: see @time
 * @cell: the length of a cell in the preamble
 * @origin: the time of cell -1
 */
struct burst {
	const double *time;
	int nr;
	int nr_lead;
	double cell;
	double origin;
};

/* The cell of transition @i, which is negative, of preamble and marker: 1...100111. */
static inline int lead_cell(int i)
{
	return i < -MARKER_TRANSITIONS ? i - 2 : i;
}

static inline int legal_gap(int gap)
{
	return gap < 1 ? 1 : gap > LONGEST_GAP ? LONGEST_GAP : gap;
}

/* A burst whose times have been corrected. */
struct even_burst {
	struct burst burst;
	double times[MAX_LEAD + MAX_TRANSITIONS];
};

/**
 * struct soft_cell - a cell of a damaged block
 * @weight: positive for a transition; its size is the cost of the opposite
 * @swap: the cost of moving a transition between this cell and the next
 */
struct soft_cell {
	int8_t weight;
	uint8_t swap;
};

#define NO_SWAP		UINT8_MAX

/**
 * struct soft_block - all that is known of a damaged block
 * @cells: weights are 0 where nothing was read
 * @breaks: the cells at which the count of cells may have slipped, in order
 * @nr_breaks: how many
 * @end: the cell at which the postamble starts, or 0 if none was seen
 */
struct soft_block {
	struct soft_cell cells[MAX_CELLS];
	int16_t breaks[MAX_BREAKS];
	int16_t nr_breaks;
	int16_t end;
};

/**
 * struct reading - one passage of one block under the head
 * @good: the CRC holds, and nothing was guessed
 * @crc_holds: perhaps by guessing
 * @format: as given, or as the block's length suggests
 * @block: what it says
 * @soft: valid unless @good
 * @time: when its data began
 * @cell: the mean length of a cell
 * @nr_transitions: those of the burst that belong to it
 * @nr_sound_cells: the cells that lie outside dropouts and noise
 * @shift: the root mean square distance of a transition from its place, in cells
 */
struct reading {
	bool good;
	bool crc_holds;
	enum qic_format format;
	struct block block;
	struct soft_block soft;
	double time;
	double cell;
	int nr_transitions;
	int nr_sound_cells;
	double shift;
};

/**
 * struct tuning - what is believed of a capture
 * @gain: the share of a transition's error by which the loop moves its phase
 * @noise: the spread of transitions about where they are expected, in cells
 * @peak: how late a transition comes, in cells, by the gaps before and after it
 * @smoothing: which of the clock's bandwidths fitted last
 * @nr_hard: blocks in a row that the plain loop could not read
 * @nr_failed: blocks in a row whose CRC did not hold
 * @proven: a CRC has held with it
 */
struct tuning {
	double gain;
	double noise;
	double peak[LONGEST_GAP + 1][LONGEST_GAP + 1];
	int smoothing;
	unsigned int nr_hard;
	unsigned int nr_failed;
	bool proven;
};

/**
 * struct step - a transition on a path
 * @cell: its cell; if it is @spurious, that of the one before
 * @before: the cells since the last transition, up to LONGEST_GAP
 * @after: the same for the next
 * @fault: the code is broken here
 * @spurious: it is taken for noise
 * @place: where it lies by the fitted clock, in cells
 */
struct step {
	int16_t cell;
	uint8_t before;
	uint8_t after;
	bool fault;
	bool spurious;
	double place;
};

/* How much later than expected it lies, in cells. */
static inline double step_error(const struct step *step, const struct tuning *tuning)
{
	return step->place - step->cell - tuning->peak[step->before][step->after];
}

/**
 * struct path - a cell for each transition of a burst
 * @steps: one a transition
 * @nr: how many
 * @nr_faults: how many of them have a fault
 * @end: as in &struct soft_block
 * @noise: as in &struct tuning, by the fitted clock
 */
struct path {
	struct step steps[MAX_TRANSITIONS];
	int nr;
	int nr_faults;
	int end;
	double noise;
};

/* Set the cell and origin by a line through as much of the lead as fits, if enough does. */
bool lead_fit(struct burst *burst);
/* The same through only a few transitions, which must fit closely. */
bool lead_fit_short(struct burst *burst);

/* Does the burst start with a signal, and not with noise? */
bool pll_locks(const struct burst *burst, const struct tuning *tuning);

/* Places are by the loop's own clock. False if the signal breaks off within the block. */
bool pll_follow(const struct burst *burst, const struct tuning *tuning, enum qic_format format,
		struct path *path);

double pll_best_gain(const struct burst *burst, const struct tuning *tuning,
		     const struct path *path);

/* Each of these takes the format from @reading. True if the block is good. */
bool read_nearest(const struct path *path, struct reading *reading);
bool slice_path(const struct path *path, const struct tuning *tuning, struct reading *reading);

void trellis_search(const struct burst *burst, const struct tuning *tuning, struct path *path);

/* Sets places and noise. With @choose, tries every bandwidth and keeps the best. */
void clock_fit(const struct burst *burst, struct tuning *tuning, bool choose, struct path *path);

/*
 * Each makes @even, if it finds its fault. Skew is an offset in the read amplifier,
 * which makes transitions early and late by turns.
 */
bool remove_skew(const struct burst *burst, struct even_burst *even);
bool remove_flutter(const struct burst *burst, const struct path *path, struct even_burst *even);

void tuning_init(struct tuning *tuning);
void read_burst(const struct burst *burst, enum qic_format format, struct tuning *tuning,
		struct reading *reading);

/* The groups as they stand, legal or not. */
void soft_groups(const struct soft_block *soft, uint8_t groups[MAX_GROUPS]);

#endif
