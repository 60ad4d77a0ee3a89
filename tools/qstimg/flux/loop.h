/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A phase-locked loop of the third order, which follows flutter with little lag.
 * Its times are in cells of the preamble, from the burst's origin.
 *
 * Peak shift depends on the gap after a transition, so a transition steers the
 * loop only when the next one has been placed.
 */
#ifndef QST_FLUX_LOOP_H
#define QST_FLUX_LOOP_H

#include "reading.h"

#define MAX_DRIFT	0.3f	/* of the cell's length, from that in the preamble */
#define TREND_KEPT	0.998f
#define MAX_GAIN	0.6f
/* With a gain of this over n, the loop fits a parabola to its first n transitions. */
#define FITTING_GAIN	9.0f

struct loop {
	float phase;		/* when the cell of the last transition was due */
	float period;
	float trend;		/* of the period, at each transition */
	float error;		/* of the last transition, which has not steered yet */
};

struct gains {
	float phase, period, trend;
};

static inline float clamp(float value, float low, float high)
{
	value = value > low ? value : low;
	return value < high ? value : high;
}

static inline float loop_time(const struct burst *burst, int i)
{
	return (burst->time[i] - burst->origin) / burst->cell;
}

/* Those of a Butterworth filter, at 1.6 cells a transition. */
static inline struct gains steady_gains(float gain)
{
	return (struct gains){ gain, 0.3f * gain * gain, 0.075f * gain * gain * gain };
}

/* For transition @i. They start high, and fall to @gain as the loop learns the speed. */
static inline struct gains loop_gains(const struct burst *burst, int i, float gain)
{
	if (burst->nr_lead)
		gain = clamp(FITTING_GAIN / (burst->nr_lead + i + 1), gain, MAX_GAIN);
	return steady_gains(gain);
}

/* Steer by @error, and go on by @gap cells to the transition at @time. */
static inline struct loop loop_step(struct loop loop, const struct gains *gains, float error,
				    int gap, float time)
{
	float pull = clamp(error, -0.5f, 0.5f);

	loop.trend = loop.trend * TREND_KEPT + pull * gains->trend;
	loop.period = clamp(loop.period + loop.trend + pull * gains->period, 1 - MAX_DRIFT,
			    1 + MAX_DRIFT);
	loop.phase += pull * gains->phase + gap * loop.period;
	loop.error = time - loop.phase;
	return loop;
}

/* lead.c: the loop as the preamble and the marker leave it. */
struct loop loop_start(const struct burst *burst, const struct tuning *tuning);

#endif
