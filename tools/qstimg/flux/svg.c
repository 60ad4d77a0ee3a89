// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SVG picture for qstimg decode. Odd tracks run from right to left, as on the tape
 * (4.1), so that a crease lines up across them.
 */
#include <math.h>
#include <string.h>

#include "../picture.h"
#include "report.h"

#define LEFT		PICTURE_LEFT
#define TRACK_PITCH	26
#define PLOT_HEIGHT	180
#define PLOT_PITCH	(PLOT_HEIGHT + 90)
#define ADVICE_HEIGHT	70

static const enum shade shades[NR_BLOCK_STATUSES] = {
	SHADE_GOOD, SHADE_REWRITTEN, SHADE_REPAIRED, SHADE_BAD
};

static void draw_track(FILE *file, const struct assembly *assembly, int track, int longest, int y)
{
	int counts[NR_BLOCK_STATUSES];
	int total = count_by_status(assembly, track, counts);
	bool reverse = track & 1;
	struct strip strip = {};

	longest = total > longest ? total : longest;
	for (int i = 0, at = 0; i < assembly->nr_blocks; i++) {
		if (assembly->results[i].track != track)
			continue;
		strip_shade(&strip, reverse ? longest - 1 - at : at, longest,
			    shades[assembly->results[i].status]);
		at++;
	}
	picture_strip(file, &strip, y, STRIP_HEIGHT);
	if (track == NO_TRACK)
		picture_label(file, LEFT - 8, y + 14, "end", "unknown");
	else
		picture_label(file, LEFT - 8, y + 14, "end", "track %d %s", track,
			      reverse ? "\u2190" : "\u2192");
	picture_label(file, LEFT + PLOT_WIDTH + 8, y + 14, "start", "%d of %d missing",
		      counts[BLOCK_MISSING], total);
}

static void draw_histogram(FILE *file, const uint64_t *histogram, int y_start, const char *title,
			   const char *unit)
{
	double bin_width = (double)PLOT_WIDTH / HISTOGRAM_BINS, decades = 1;
	int bottom = y_start + 50 + PLOT_HEIGHT;

	picture_heading(file, y_start + 30, title);
	for (int bin = 0; bin < HISTOGRAM_BINS; bin++)
		decades = fmax(decades, ceil(log10(histogram[bin] + 1)));
	/* The axis starts half a decade below 1, so that a count of 1 is visible. */
	for (int decade = 0; decade <= decades; decade++) {
		double y = bottom - (decade + 0.5) / (decades + 0.5) * PLOT_HEIGHT;

		picture_box(file, LEFT, y, PLOT_WIDTH, 1, SHADE_GRID);
		picture_label(file, LEFT - 8, y + 4, "end", "%.0f", pow(10, decade));
	}
	for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
		double height = (log10(histogram[bin]) + 0.5) / (decades + 0.5) * PLOT_HEIGHT;

		if (histogram[bin])
			picture_box(file, LEFT + bin * bin_width, bottom - height, bin_width - 1,
				    height, bin < HISTOGRAM_BINS - 1 ? SHADE_REWRITTEN : SHADE_BAD);
	}
	picture_box(file, LEFT, bottom, PLOT_WIDTH, 1, SHADE_INK);
	for (int bin = 0; bin <= HISTOGRAM_BINS; bin += HISTOGRAM_BINS_PER_CELL) {
		picture_box(file, LEFT + bin * bin_width, bottom, 1, 5, SHADE_INK);
		picture_label(file, LEFT + bin * bin_width, bottom + 18, "middle", "%d%s",
			      bin / HISTOGRAM_BINS_PER_CELL,
			      bin == HISTOGRAM_BINS ? " or more" : "");
	}
	picture_label(file, LEFT + PLOT_WIDTH / 2, bottom + 36, "middle", "%s", unit);
}

static void draw_survey(FILE *file, const struct survey *survey, int y)
{
	char *title = text_of("%s, channel %s: all intervals between %s",
			      basename(survey->path), survey->channel, edges_text(survey->edges));
	char *unit = text_of("multiples of the most common interval, %.3g %s",
			     survey->common * (survey->in_samples ? 1 : 1e6),
			     survey->in_samples ? "samples" : "\u00b5s");

	draw_histogram(file, survey->histogram, y, title, unit);
	free(title);
	free(unit);
}

static void draw_advice(FILE *file, int y, bool has_surveys)
{
	picture_label(file, LEFT, y + 22, "start",
		      "Narrow peaks at 1, 2 and 3 mean a good signal. Peaks that run together: check the head's alignment and the belt.");
	picture_label(file, LEFT, y + 40, "start",
		      "Intervals beyond 4 are dropouts: clean the head and capture again. Each further pass adds votes.");
	if (has_surveys)
		picture_label(file, LEFT, y + 58, "start",
			      "One peak alone is a clock or the reference burst, and a slope without peaks is noise. A bit cell usually lasts 1.11 \u00b5s.");
}

void draw_findings(const struct findings *findings, FILE *file)
{
	const struct assembly *assembly = &findings->assembly;
	int totals[NO_TRACK + 1] = {}, longest = 0, nr_rows = 0;
	int y = assembly->nr_recovered ? PICTURE_TOP : PICTURE_TOP / 2;
	bool has_blocks = false;
	char *title;

	for (int i = 0; i < findings->nr_scans; i++)
		has_blocks |= !!findings->scans[i].channel;
	for (int i = 0; assembly->nr_recovered && i < assembly->nr_blocks; i++)
		nr_rows += !totals[assembly->results[i].track]++;
	for (int track = 0; track < NO_TRACK; track++)
		longest = totals[track] > longest ? totals[track] : longest;

	if (nr_rows)
		title = text_of("%s tape, %d blocks", qic_name(assembly->format),
				assembly->nr_blocks);
	else
		title = text_of("No image was made%s",
				has_blocks || findings->nr_surveys ? "" : ": there is no signal");
	picture_begin(file, y + nr_rows * TRACK_PITCH +
		      (has_blocks + findings->nr_surveys) * PLOT_PITCH + ADVICE_HEIGHT, title);
	for (int status = 0; nr_rows && status < NR_BLOCK_STATUSES; status++)
		picture_legend(file, status, shades[status], status_names[status]);
	for (int track = 0; track <= NO_TRACK; track++) {
		if (totals[track]) {
			draw_track(file, assembly, track, longest, y);
			y += TRACK_PITCH;
		}
	}
	if (has_blocks) {
		draw_histogram(file, findings->histogram, y,
			       "Intervals between flux transitions, within blocks", "bit cells");
		y += PLOT_PITCH;
	}
	for (int i = 0; i < findings->nr_surveys; i++, y += PLOT_PITCH)
		draw_survey(file, &findings->surveys[i], y);
	draw_advice(file, y, findings->nr_surveys);
	picture_end(file);
	free(title);
}
