// SPDX-License-Identifier: GPL-2.0-only
/*
 * The time scale is known only at the end, so intervals are first counted on a logarithmic
 * scale that covers every value. The high bits of a float are such a scale.
 */
#include <math.h>
#include <string.h>

#include "../qstimg.h"
#include "capture.h"
#include "survey.h"

#define DROPPED_BITS	15	/* which leaves 256 bins to the octave */
#define LOG_BINS	(1 << (31 - DROPPED_BITS))
#define PEAK_BINS	96	/* the width of a peak, about 30% */
#define PULSE_RATIO	1.5	/* of the times for which a pulse signal is low and high */

/* The first two are also the level that an edge leads to. */
enum { FALL_TO_FALL, RISE_TO_RISE, EDGE_TO_EDGE, NR_SCALES };

/* The arrays of two are indexed by the level that an edge leads to. */
struct channel {
	uint64_t counts[NR_SCALES][LOG_BINS];
	uint64_t nr_edges;
	double last_time[2];
	double bin_sums[2];	/* of the intervals that end in such an edge */
};

static int bin_of(float interval)
{
	uint32_t bits;

	memcpy(&bits, &interval, sizeof(bits));
	return (bits >> DROPPED_BITS) % LOG_BINS;
}

static double interval_of(int bin)
{
	uint32_t bits = bin << DROPPED_BITS | 1 << (DROPPED_BITS - 1);
	float interval;

	memcpy(&interval, &bits, sizeof(interval));
	return interval;
}

static void count_edge(struct channel *c, int level, double time)
{
	if (c->nr_edges > 0) {
		int bin = bin_of(time - c->last_time[!level]);

		c->counts[EDGE_TO_EDGE][bin]++;
		c->bin_sums[level] += bin;
	}
	if (c->nr_edges > 1)
		c->counts[level][bin_of(time - c->last_time[level])]++;
	c->last_time[level] = time;
	c->nr_edges++;
}

static void count_edges(struct capture *capture, uint64_t wanted, struct channel **channels)
{
	uint64_t before = 0;

	for (bool first = true; capture_read(capture); first = false) {
		if (first)
			before = capture->changes[0].levels;
		for (int i = 0; i < capture->nr_changes; i++) {
			const struct change *change = &capture->changes[i];

			for (uint64_t moved = (change->levels ^ before) & wanted; moved;
			     moved &= moved - 1) {
				int n = __builtin_ctzll(moved);

				channels[n] = channels[n] ?: xcalloc(1, sizeof(**channels));
				count_edge(channels[n], change->levels >> n & 1, change->time);
			}
			before = change->levels;
		}
	}
}

/* A signal is taken for pulses if it usually stays much longer at one level than at the other. */
static enum edges choose_edges(const struct channel *c, unsigned int allowed)
{
	double lean = 2 * (c->bin_sums[1] - c->bin_sums[0]) / c->nr_edges;
	enum edges edges = lean > 0 ? EDGES_RISING : EDGES_FALLING;

	if (!allowed)
		return fabs(lean) < bin_of(PULSE_RATIO) - bin_of(1) ? EDGES_BOTH : edges;
	return allowed & 1 << edges ? edges : (enum edges)__builtin_ctz(allowed);
}

/* The mean of the intervals in the highest peak, or 0 if there are none. */
static double most_common(const uint64_t *counts)
{
	uint64_t in_peak = 0, most = 0;
	double sum = 0;
	int end = 0;

	for (int bin = 1; bin < bin_of(INFINITY); bin++) {
		in_peak += counts[bin] - (bin > PEAK_BINS ? counts[bin - PEAK_BINS] : 0);
		if (in_peak > most) {
			most = in_peak;
			end = bin;
		}
	}
	for (int bin = end; bin > 0 && bin > end - PEAK_BINS; bin--)
		sum += counts[bin] * interval_of(bin);
	return most ? sum / most : 0;
}

static bool summarise(struct survey *survey, const struct channel *c, unsigned int allowed)
{
	enum edges edges = choose_edges(c, allowed);
	const uint64_t *counts =
		c->counts[edges == EDGES_BOTH ? EDGE_TO_EDGE : edges == EDGES_RISING];

	*survey = (struct survey){ .edges = edges, .common = most_common(counts) };
	for (int i = 0; survey->common && i < LOG_BINS; i++)
		if (counts[i])
			survey->histogram[histogram_bin(interval_of(i) / survey->common)] +=
				counts[i];
	return survey->common;
}

static int busiest(struct channel **channels)
{
	int best = -1;

	for (int n = 0; n < MAX_CHANNELS; n++)
		if (channels[n] && (best < 0 || channels[n]->nr_edges > channels[best]->nr_edges))
			best = n;
	return best;
}

int survey_capture(struct survey surveys[MAX_SURVEYS], const char *path,
		   const struct scan_options *options)
{
	struct capture *capture = capture_open(path, options->channel, options->rate_hz);
	struct channel *channels[MAX_CHANNELS] = {};
	uint64_t wanted = 0;
	int nr = 0;

	for (int n = 0; n < MAX_CHANNELS; n++)
		wanted |= (uint64_t)!!capture->names[n] << n;
	if (options->channel)
		wanted = 1ULL << capture_find_channel(capture);
	count_edges(capture, wanted, channels);

	for (int n = busiest(channels); n >= 0; n = busiest(channels)) {
		struct survey *survey = &surveys[nr];

		if (nr < MAX_SURVEYS && summarise(survey, channels[n], options->edges)) {
			survey->path = path;
			survey->channel = text_of("%s", capture->names[n]);
			survey->in_samples = !capture_unit_s(capture);
			survey->common *= capture_unit_s(capture) ?: 1;
			nr++;
		}
		free(channels[n]);
		channels[n] = NULL;
	}
	capture_close(capture);
	return nr;
}
