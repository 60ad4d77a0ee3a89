/* SPDX-License-Identifier: GPL-2.0-only */
/* Telling QIC-24, QIC-120 and QIC-150 apart. */
#ifndef QST_FLUX_IDENTIFY_H
#define QST_FLUX_IDENTIFY_H

#include "catalogue.h"

/**
 * struct clues - what the user and the captures say about the recording format
 * @requested: the format that the user named, or QIC_UNKNOWN
 * @cells_per_inch: the density, if the user gave the tape speed, or else 0
 * @nr_normal: the measured gaps of a normal postamble and a normal preamble
 * @nr_short: those that only QIC-24 allows
 * @nr_nominal: those that are as long as a TDC 3640 or 3660 makes them
 * @elongated: the elongated gaps that only QIC-120 and QIC-150 allow, less those that only
 *	QIC-24 allows
 * @endings: the captures whose last postamble is usual for QIC-120 and QIC-150, less those where
 *	it is usual for QIC-24
 */
struct clues {
	enum qic_format requested;
	double cells_per_inch;
	int64_t nr_normal, nr_short, nr_nominal;
	int elongated;
	int endings;
};

/* Count the @nr transitions of the postamble and the preamble between two blocks. */
void clues_add_gap(struct clues *clues, int nr);

/* Count the @nr transitions that follow the last block of a capture. */
void clues_add_ending(struct clues *clues, int nr);

/*
 * The format of a tape whose block addresses have four bytes. @first is block 1, or NULL if
 * its address was not read. Sets *@certain unless another format fits the clues as well.
 */
enum qic_format identify_format(const struct clues *clues, const struct catalogue *catalogue,
				const struct block *first, bool *certain);

#endif
