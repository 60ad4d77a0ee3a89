// SPDX-License-Identifier: GPL-2.0-only
/*
 * A capture is opened twice. The first time, every channel is decoded in every
 * way until one way has given some blocks: nothing but the read signal can make
 * a CRC hold. The second time, that way alone is decoded, from the start and
 * with the tuning that those blocks taught.
 */
#include <string.h>

#include <tools/lib/parse.h>

#include "../qstimg.h"
#include "capture.h"
#include "scan.h"

#define ENOUGH_PROVEN	6
#define ENOUGH_LIKELY	200
#define CLEAR_LEAD	2	/* proven blocks; a wrong way is slow, so it is dropped early */
#define END_SLACK	14	/* cells; under half of what the formats differ by */

/* One way to read a capture, and what it has given. */
struct way {
	int channel;
	enum edges edges;
	struct framer_setup setup;
	struct tuning tuning;
	struct framer *framer;
	int nr_proven, nr_likely;
	int votes[QIC_24 + 1];
	double shift;
	bool beaten;
};

struct pass {
	struct scan *scan;
	struct catalogue *catalogue;
	int index;
	double cell;
};

const char *edges_name(enum edges edges)
{
	return edges == EDGES_BOTH ? "level" : edges == EDGES_RISING ? "rising" : "falling";
}

/* @before is the levels before this batch. */
static void feed(struct way *way, const struct capture *capture, uint64_t before)
{
	unsigned int level = before >> way->channel & 1, nr = 0;
	double times[MAX_CHANGES];

	for (int i = 0; i < capture->nr_changes; i++) {
		unsigned int now = capture->changes[i].levels >> way->channel & 1;

		times[nr] = capture->changes[i].time;
		nr += (now ^ level) & way->edges >> level;
		level = now;
	}
	if (nr && !way->framer)
		way->framer = framer_create(&way->setup);
	if (nr)
		framer_feed(way->framer, times, nr);
}

static void follow(struct capture *capture, struct way *ways, int nr_ways)
{
	uint64_t before = 0;
	bool enough = false;
	int most_proven = 0;

	for (bool first = true; !enough && capture_read(capture); first = false) {
		uint64_t moved = 0;

		if (first)
			before = capture->changes[0].levels;
		for (int i = 0; i < capture->nr_changes; i++)
			moved |= capture->changes[i].levels ^ before;
		for (struct way *way = ways; way < ways + nr_ways; way++) {
			way->beaten |= way->nr_proven + CLEAR_LEAD <= most_proven;
			if (moved >> way->channel & 1 && !way->beaten)
				feed(way, capture, before);
			if (way->nr_proven > most_proven)
				most_proven = way->nr_proven;
			enough |= way->nr_proven >= ENOUGH_PROVEN ||
				  way->nr_likely >= ENOUGH_LIKELY;
		}
		before = capture->last.levels;
	}
	for (struct way *way = ways; way < ways + nr_ways; way++) {
		if (way->framer && !enough && !way->beaten)
			framer_finish(way->framer);
		free(way->framer);
	}
}

static void judge(void *context, const struct reading *reading)
{
	struct way *way = context;

	if (reading->crc_holds) {
		way->nr_proven++;
		way->votes[reading->format] += ENOUGH_LIKELY;
	} else if (reading->nr_sound_cells >= LIKELY_CELLS) {
		way->nr_likely++;
		for (enum qic_format format = QIC_11; format <= QIC_24; format++)
			way->votes[format] += abs(reading->soft.end -
						  qic_groups(format) * GROUP_CELLS) <= END_SLACK;
	} else {
		return;
	}
	way->shift += reading->shift;
}

/* Both edges of a pulse may decode; the one that the drive timed is the steadier. */
static bool better(const struct way *a, const struct way *b)
{
	int nr_a = a->nr_proven + a->nr_likely, nr_b = b->nr_proven + b->nr_likely;

	if (a->nr_proven != b->nr_proven)
		return a->nr_proven > b->nr_proven;
	return nr_a != nr_b ? nr_a > nr_b : a->shift < 0.9 * b->shift;
}

static int find_channel(const struct capture *capture, const char *wanted)
{
	char *end, *names = NULL;
	long number = strtol(wanted, &end, 10);

	for (int i = 0; i < MAX_CHANNELS; i++)
		if (capture->names[i] && same_name(capture->names[i], wanted))
			return i;
	/* An export may leave channels out, so "Channel 3" need not be the fourth. */
	for (int i = 0; *wanted && !*end && i < MAX_CHANNELS; i++) {
		int named;

		if (capture->names[i] && sscanf(capture->names[i], "%*[^0-9]%4d", &named) == 1 &&
		    named == number)
			return i;
	}
	if (*wanted && !*end && number >= 0 && number < MAX_CHANNELS && capture->names[number])
		return number;
	for (int i = 0; i < MAX_CHANNELS; i++)
		if (capture->names[i])
			text_append(&names, ", ", capture->names[i]);
	fail(EINVAL, "%s has no channel '%s'; it has: %s", capture->path, wanted, names ?: "");
}

/* The way that gave most; it may have given nothing. */
static struct way probe(struct capture *capture, const struct scan_options *options)
{
	int only = options->channel ? find_channel(capture, options->channel) : -1, nr = 0;
	struct way ways[MAX_CHANNELS * EDGES_BOTH], best = {};
	struct framer_setup setup = { .format = options->format, .found = judge };

	if (options->speed_ips && !capture_unit_s(capture))
		fail(EINVAL, "%s does not say how fast it was sampled: --speed needs --rate",
		     capture->path);
	if (options->speed_ips)
		setup.cell = 1 / (options->speed_ips * CELLS_PER_INCH * capture_unit_s(capture));
	for (int channel = 0; channel < MAX_CHANNELS; channel++) {
		for (enum edges edges = EDGES_RISING; edges <= EDGES_BOTH; edges++) {
			if (!capture->names[channel] || (only >= 0 && channel != only) ||
			    (options->edges && !(options->edges & 1 << edges)))
				continue;
			setup.context = &ways[nr];
			setup.tuning = &ways[nr].tuning;
			ways[nr++] = (struct way){ channel, edges, setup };
			tuning_init(setup.tuning);
		}
	}
	follow(capture, ways, nr);
	for (int i = 0; i < nr; i++)
		if (better(&ways[i], &best))
			best = ways[i];
	return best;
}

static void keep(void *context, const struct reading *reading)
{
	struct pass *pass = context;

	pass->scan->nr_good += reading->good;
	pass->scan->nr_damaged += !reading->good;
	pass->scan->shift += reading->shift;
	pass->cell += reading->cell;
	catalogue_add(pass->catalogue, pass->index, reading);
}

void scan_capture(struct scan *scan, const char *path, int index,
		  const struct scan_options *options, struct catalogue *catalogue,
		  uint64_t histogram[HISTOGRAM_BINS])
{
	struct capture *capture = capture_open(path, options->channel, options->rate_hz);
	struct pass pass = { scan, catalogue, index };
	struct way found = probe(capture, options);
	struct way way = { found.channel, found.edges };

	*scan = (struct scan){ .path = path, .kind = capture->kind, .speed_ips = -1 };
	if (found.nr_proven || found.nr_likely) {
		scan->channel = text_of("%s", capture->names[way.channel]);
		scan->edges = way.edges;
		scan->format = options->format ?:
			       found.votes[QIC_11] > found.votes[QIC_24] ? QIC_11 : QIC_24;
		way.setup = (struct framer_setup){
			scan->format, found.setup.cell, &found.tuning, keep, &pass, histogram
		};
		capture_close(capture);
		capture = capture_open(path, options->channel, options->rate_hz);
		follow(capture, &way, 1);
	}
	if (pass.cell) {
		double nr = scan->nr_good + scan->nr_damaged;

		scan->shift /= nr;
		if (capture_unit_s(capture))
			scan->speed_ips = nr / pass.cell / capture_unit_s(capture) / CELLS_PER_INCH;
	}
	scan->cut_short = capture->damage;
	if (capture->damage)
		print_warning("%s was read only in part: %s", path, capture->damage);
	capture_close(capture);
}
