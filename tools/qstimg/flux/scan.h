/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding the read signal in a capture, and passing its blocks to the catalogue. */
#ifndef QST_FLUX_SCAN_H
#define QST_FLUX_SCAN_H

#include "catalogue.h"
#include "framer.h"

/* Which changes of level are flux transitions. */
enum edges {
	EDGES_RISING	= 1 << 0,
	EDGES_FALLING	= 1 << 1,
	EDGES_BOTH	= EDGES_RISING | EDGES_FALLING,
};

/**
 * struct scan_options - what the user has settled; 0 or NULL for the rest
 * @channel: a name, or a number from 0
 * @edges: a set, with bit n for the enum edges of value n
 * @format: of the recording
 * @speed_ips: of the tape
 * @rate_hz: of a file that counts samples
 */
struct scan_options {
	const char *channel;
	unsigned int edges;
	enum qic_format format;
	double speed_ips;
	double rate_hz;
};

/**
 * struct scan - what one capture was found to hold
 * @path: its name
 * @kind: what sort of file it is
 * @channel: the name of the read signal, or NULL if there is none
 * @edges: how that shows a transition
 * @format: of the recording
 * @speed_ips: the mean over its blocks, or -1 if the file has no scale of time
 * @shift: the mean of the readings' shifts, in cells
 * @nr_good: good readings
 * @nr_damaged: the others
 * @cut_short: the file could not be read to its end
 */
struct scan {
	const char *path;
	const char *kind;
	char *channel;
	enum edges edges;
	enum qic_format format;
	double speed_ips;
	double shift;
	uint64_t nr_good;
	uint64_t nr_damaged;
	bool cut_short;
};

const char *edges_name(enum edges edges);

/* @index is the capture's place on the command line. */
void scan_capture(struct scan *scan, const char *path, int index,
		  const struct scan_options *options, struct catalogue *catalogue,
		  uint64_t histogram[HISTOGRAM_BINS]);

#endif
