// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SVG picture for qstimg decode. Odd tracks run from right to left, as on the tape
 * (4.1), so that a crease lines up across them. A pixel that covers several blocks shows
 * the worst status, so that a single missing block is visible.
 */
#include <math.h>

#include "../qstimg.h"
#include "report.h"

#define WIDTH		900
#define LEFT		80
#define PLOT_WIDTH	660
#define MAP_TOP		70
#define TRACK_HEIGHT	20
#define TRACK_PITCH	26
#define PLOT_HEIGHT	180

/* The colours also differ in lightness, for colour-blind readers. */
static const char *const colours[NR_BLOCK_STATUSES] = {
	"#c6dbef", "#4292c6", "#f0a000", "#a00018"
};

#define label(file, x, y, anchor, format, ...)						\
	fprintf(file, "<text x='%.1f' y='%d' text-anchor='%s'>" format "</text>\n",	\
		(double)(x), (int)(y), anchor, ##__VA_ARGS__)

static void heading(FILE *file, int y, const char *text)
{
	fprintf(file, "<text x='%d' y='%d' font-size='15' font-weight='bold'>%s</text>\n", LEFT, y,
		text);
}

static void box(FILE *file, double x, double y, double width, double height, const char *colour)
{
	fprintf(file, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s'/>\n", x, y,
		width, height, colour);
}

static void draw_track(FILE *file, const struct assembly *assembly, int track, int longest, int y)
{
	int worst[PLOT_WIDTH], counts[NR_BLOCK_STATUSES];
	int total = count_by_status(assembly, track, counts);
	int at = 0;
	bool reverse = track & 1;

	for (int x = 0; x < PLOT_WIDTH; x++)
		worst[x] = -1;
	longest = total > longest ? total : longest;
	for (int i = 0; i < assembly->nr_blocks; i++) {
		int x = (int64_t)at * PLOT_WIDTH / longest, status = assembly->results[i].status;

		if (assembly->results[i].track != track)
			continue;
		at++;
		do {
			int *pixel = &worst[reverse ? PLOT_WIDTH - 1 - x : x];

			*pixel = status > *pixel ? status : *pixel;
		} while (++x < (int64_t)at * PLOT_WIDTH / longest);
	}
	for (int x = 0, end; x < PLOT_WIDTH; x = end) {
		for (end = x; end < PLOT_WIDTH && worst[end] == worst[x]; end++)
			;
		if (worst[x] >= 0)
			box(file, LEFT + x, y, end - x, TRACK_HEIGHT, colours[worst[x]]);
	}
	if (track == NO_TRACK)
		label(file, LEFT - 8, y + 14, "end", "unknown");
	else
		label(file, LEFT - 8, y + 14, "end", "track %d %s", track,
		      reverse ? "&#8592;" : "&#8594;");
	label(file, LEFT + PLOT_WIDTH + 8, y + 14, "start", "%d of %d missing",
	      counts[BLOCK_MISSING], total);
}

static void draw_histogram(FILE *file, const uint64_t *histogram, int top)
{
	double bin_width = (double)PLOT_WIDTH / HISTOGRAM_BINS, decades = 1;
	int bottom = top + PLOT_HEIGHT;

	heading(file, top - 20, "Intervals between flux transitions, within blocks");
	for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
		decades = fmax(decades, ceil(log10(histogram[bin] + 1)));
	/* The axis starts half a decade below 1, so that a count of 1 is visible. */
	for (int decade = 0; decade <= decades; decade++) {
		double y = bottom - (decade + 0.5) / (decades + 0.5) * PLOT_HEIGHT;

		box(file, LEFT, y, PLOT_WIDTH, 1, "#e4e4e4");
		label(file, LEFT - 8, y + 4, "end", "%.0f", pow(10, decade));
	}
	for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
		double height = (log10(histogram[bin]) + 0.5) / (decades + 0.5) * PLOT_HEIGHT;

		if (histogram[bin])
			box(file, LEFT + bin * bin_width, bottom - height, bin_width - 1, height,
			    colours[bin == HISTOGRAM_BINS - 1 ? BLOCK_MISSING : BLOCK_REWRITTEN]);
	}
	box(file, LEFT, bottom, PLOT_WIDTH, 1, "#444");
	for (int bin = 0; bin <= HISTOGRAM_BINS; bin += HISTOGRAM_BINS_PER_CELL) {
		box(file, LEFT + bin * bin_width, bottom, 1, 5, "#444");
		label(file, LEFT + bin * bin_width, bottom + 18, "middle", "%d%s",
		      bin / HISTOGRAM_BINS_PER_CELL, bin == HISTOGRAM_BINS ? " or more" : "");
	}
	label(file, LEFT + PLOT_WIDTH / 2, bottom + 36, "middle", "bit cells");
	label(file, LEFT, bottom + 62, "start",
	      "Narrow peaks at 1, 2 and 3 mean a good signal. Peaks that run together: check the head's alignment and the belt.");
	label(file, LEFT, bottom + 80, "start",
	      "Intervals beyond 4 are dropouts: clean the head and capture again. Each further pass adds votes.");
}

void draw_findings(const struct findings *findings, FILE *file)
{
	const struct assembly *assembly = &findings->assembly;
	int totals[NO_TRACK + 1] = {}, longest = 0, nr_rows = 0, height, y = MAP_TOP;

	for (int i = 0; i < assembly->nr_blocks; i++)
		nr_rows += !totals[assembly->results[i].track]++;
	for (int track = 0; track < NO_TRACK; track++)
		longest = totals[track] > longest ? totals[track] : longest;
	height = MAP_TOP + nr_rows * TRACK_PITCH + PLOT_HEIGHT + 160;

	fprintf(file, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>\n",
		WIDTH, height, WIDTH, height);
	box(file, 0, 0, WIDTH, height, "white");
	heading(file, 28, text_of("%s tape, %d blocks", qic_name(assembly->format),
				  assembly->nr_blocks));
	for (int status = 0; status < NR_BLOCK_STATUSES; status++) {
		box(file, LEFT + status * 110, 42, 14, 14, colours[status]);
		label(file, LEFT + status * 110 + 20, 54, "start", "%s", status_names[status]);
	}
	for (int track = 0; track <= NO_TRACK; track++) {
		if (totals[track]) {
			draw_track(file, assembly, track, longest, y);
			y += TRACK_PITCH;
		}
	}
	draw_histogram(file, findings->histogram, y + 56);
	fputs("</svg>\n", file);
}
