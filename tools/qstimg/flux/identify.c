// SPDX-License-Identifier: GPL-2.0-only
/*
 * QIC-24, QIC-120 and QIC-150 have the same blocks, and even the same bit rate: 10,000 cells
 * to the inch at 90 ips, or 12,500 at 72 ips. A drive tells them by where the reference burst
 * lies on the tape (TDC 7.1.2), which a capture does not show. What a capture does show is
 * QIC-150's control block, the track numbers, and the lengths of preambles and postambles.
 */
#include "identify.h"

/* The transitions in a postamble and the next preamble together (TDC 6.7.1, 6.7.6, 6.14). */
#define MIN_DENSE_NORMAL	(5 + 160)
#define MAX_DENSE_NOMINAL	(20 + 165)	/* the drive writes the least (TDC 3.6.5) */
#define MAX_NORMAL		(20 + 300)
#define MIN_QIC24_ELONGATED	3500
#define MAX_QIC24_APPEND	(3500 + 7500)
#define MIN_DENSE_ELONGATED	5500
#define MAX_DENSE_POSTAMBLE	8500
#define MIN_LONG_PREAMBLE	15000

#define MISCOUNT		2	/* transitions */
#define MISCOUNTED_ONE_IN	50
#define ENOUGH_GAPS		24	/* so that QIC-24 would have shown a short one */

static bool within(int nr, int min, int max)
{
	return nr >= min - MISCOUNT && nr <= max + MISCOUNT;
}

static bool only_qic24_elongated(int nr)
{
	return within(nr, MIN_QIC24_ELONGATED, MIN_DENSE_ELONGATED) &&
	       nr < MIN_DENSE_ELONGATED - MISCOUNT;
}

void clues_add_gap(struct clues *clues, int nr)
{
	clues->nr_normal += within(nr, 0, MAX_NORMAL);
	clues->nr_short += nr < MIN_DENSE_NORMAL - MISCOUNT;
	clues->nr_nominal += within(nr, MIN_DENSE_NORMAL, MAX_DENSE_NOMINAL);
	clues->elongated -= only_qic24_elongated(nr);
	clues->elongated += nr > MAX_QIC24_APPEND + MISCOUNT && nr < MIN_LONG_PREAMBLE;
}

/* QIC-24 allows up to 7000, but a drive has no reason to write twice what it must. */
void clues_add_ending(struct clues *clues, int nr)
{
	clues->endings -= only_qic24_elongated(nr);
	clues->endings += within(nr, MIN_DENSE_ELONGATED, MAX_DENSE_POSTAMBLE);
}

static int count_tracks(const struct catalogue *catalogue)
{
	int nr = 0;

	for (int i = 0; i < catalogue->nr; i++)
		if (catalogue->copies[i].good && catalogue->copies[i].track >= nr)
			nr = catalogue->copies[i].track + 1;
	return nr;
}

/* Whether the tape has 12,500 cells to the inch. The strongest clues come first. */
static bool is_dense(const struct clues *clues, int nr_tracks, bool *certain)
{
	*certain = true;
	if (clues->nr_short * MISCOUNTED_ONE_IN > clues->nr_normal || clues->elongated < 0)
		return false;
	if (nr_tracks > qic_spec(QIC_24)->nr_tracks || clues->elongated > 0)
		return true;
	if (clues->cells_per_inch)
		return 2 * clues->cells_per_inch > QIC24_CELLS_PER_INCH + DENSE_CELLS_PER_INCH;
	*certain = false;
	if (clues->endings)
		return clues->endings > 0;
	return clues->nr_nominal &&
	       (clues->nr_nominal == clues->nr_normal || clues->nr_normal >= ENOUGH_GAPS);
}

enum qic_format identify_format(const struct clues *clues, const struct catalogue *catalogue,
				const struct block *first, bool *certain)
{
	int nr_tracks = count_tracks(catalogue);

	*certain = true;
	if (clues->requested)
		return clues->requested;
	if (first && first->control == QIC150_CONTROL_NIBBLE)
		return QIC_150;
	if (!is_dense(clues, nr_tracks, certain))
		return QIC_24;
	if (!first && nr_tracks > qic_spec(QIC_120)->nr_tracks)
		return QIC_150;
	if (!first)
		*certain = false;
	return QIC_120;
}
