/* SPDX-License-Identifier: GPL-2.0-only */
/* Synthesise the read signal of a recording, with timing errors and dropouts. */
#ifndef QST_FLUX_WAVEFORM_H
#define QST_FLUX_WAVEFORM_H

#include <stdio.h>

#include "layout.h"

/**
 * struct waveform_setup - the signal's parameters; all ratios are fractions of 1
 * @speed_ips: the nominal speed
 * @rate_hz: the sample rate
 * @pulses: a transition is a pulse, and not a change of level
 * @speed_error: how much shorter than nominal a cell is in the long term (3.6)
 * @flutter: the peak medium-term variation of the cell length (3.7)
 * @bit_shift: how far a transition moves towards its longer gap, in cells (3.11)
 * @jitter: the standard deviation of its random movement, in cells
 * @dropouts: the fraction of blocks with a dropout
 * @seed: the seed for flutter, jitter and dropouts
 */
struct waveform_setup {
	double speed_ips;
	double rate_hz;
	bool pulses;
	double speed_error;
	double flutter;
	double bit_shift;
	double jitter;
	double dropouts;
	uint32_t seed;
};

struct waveform *waveform_create(const struct waveform_setup *setup, struct layout *layout);

/* The sample at which the level next changes; it starts low. False after the last. */
bool waveform_next(struct waveform *waveform, uint64_t *sample);

/* export.c */
bool export_supports(const char *path);

/* Write @waveform to @file, in the format of @path's extension. Returns the sample count. */
uint64_t export_waveform(struct waveform *waveform, double rate_hz, const char *path,
			 FILE *file);

#endif
