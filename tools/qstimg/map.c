// SPDX-License-Identifier: GPL-2.0-only
/*
 * The objects are counted in a fixed number of bins. When those are full, neighbours are
 * merged in pairs, and each bin then covers twice as many objects. The bins are drawn in
 * rows, like lines of text, because an image does not record its tracks.
 */
#include <string.h>
#include <sys/param.h>

#include "images.h"
#include "map.h"
#include "picture.h"

#define MAX_ROWS	12
#define MAX_BINS	(MAX_ROWS * PLOT_WIDTH)
#define MIN_ROW_BINS	100	/* before a second row is begun */
#define ROW_PITCH	50
#define MARK_HEIGHT	6

/* Consecutive objects, of which the first is block @block of file @file. */
struct bin {
	uint64_t file, block;
	uint64_t nr_records, nr_bad, nr_marks;
	bool repaired;
};

static struct {
	const char *image;
	struct staged_file *output;
	struct bin *bins;
	int nr_bins;
	uint64_t bin_objects;
	uint64_t file, block;	/* the position of the next object */
} map;

void map_start(const char *path)
{
	if (!option_text("svg"))
		return;
	map.output = create_output(option_text("svg"), "the map");
	map.image = path;
	map.bins = xcalloc(MAX_BINS, sizeof(*map.bins));
	map.bin_objects = 1;
}

static struct bin sum_bins(int first, int nr)
{
	struct bin sum = { map.bins[first].file, map.bins[first].block };

	for (const struct bin *bin = map.bins + first; bin < map.bins + first + nr; bin++) {
		sum.nr_records += bin->nr_records;
		sum.nr_bad += bin->nr_bad;
		sum.nr_marks += bin->nr_marks;
		sum.repaired |= bin->repaired;
	}
	return sum;
}

static struct bin *bin_with_room(void)
{
	struct bin *last = &map.bins[MAX(map.nr_bins - 1, 0)];

	if (map.nr_bins && last->nr_records + last->nr_marks < map.bin_objects)
		return last;
	if (map.nr_bins == MAX_BINS) {
		map.nr_bins /= 2;
		map.bin_objects *= 2;
		for (int i = 0; i < map.nr_bins; i++)
			map.bins[i] = sum_bins(2 * i, 2);
	}
	map.bins[map.nr_bins] = (struct bin){ map.file, map.block };
	return &map.bins[map.nr_bins++];
}

void map_add(const struct image_object *obj)
{
	struct bin *bin;

	if (!map.bins || (obj->kind != IMAGE_RECORD && obj->kind != IMAGE_MARK))
		return;
	bin = bin_with_room();
	if (obj->kind == IMAGE_MARK) {
		bin->nr_marks++;
		map.file++;
		map.block = 0;
	} else {
		bin->nr_records++;
		bin->nr_bad += obj->bad;
		map.block++;
	}
}

void map_mark_repaired(void)
{
	if (map.nr_bins)
		map.bins[map.nr_bins - 1].repaired = true;
}

/* Filemarks have a strip of their own, so that they and the bad records cannot hide each other. */
static void draw_row(FILE *file, int first, int row_bins, int y)
{
	int nr = MIN(row_bins, map.nr_bins - first);
	struct bin sum = sum_bins(first, nr);
	struct strip records = {}, marks = {};

	for (int i = 0; i < nr; i++) {
		const struct bin *bin = &map.bins[first + i];

		strip_shade(&records, i, row_bins,
			    bin->nr_bad ? SHADE_BAD : bin->repaired ? SHADE_REPAIRED : SHADE_GOOD);
		if (bin->nr_marks)
			strip_shade(&marks, i, row_bins, SHADE_INK);
	}
	picture_label(file, PICTURE_LEFT, y + 12, "start", "from file %" PRIu64 ", block %" PRIu64,
		      sum.file, sum.block);
	y += 17;
	picture_strip(file, &records, y, STRIP_HEIGHT);
	picture_strip(file, &marks, y + STRIP_HEIGHT, MARK_HEIGHT);
	picture_label(file, PICTURE_LEFT + PLOT_WIDTH + 8, y + 14, "start",
		      "%" PRIu64 " of %" PRIu64 " bad", sum.nr_bad, sum.nr_records);
}

static void draw_map(FILE *file, bool damaged)
{
	int nr_rows = MIN(MAX_ROWS, howmany(map.nr_bins, MIN_ROW_BINS));
	int row_bins = nr_rows ? howmany(map.nr_bins, nr_rows) : 0, y = PICTURE_TOP;
	const char *name = strcmp(map.image, "-") ? basename(map.image) : "Standard input";
	struct bin all = sum_bins(0, map.nr_bins);
	char *title = text_of("%s: %" PRIu64 " record%s (%" PRIu64 " bad), %" PRIu64 " filemark%s",
			      name, all.nr_records, plural(all.nr_records), all.nr_bad,
			      all.nr_marks, plural(all.nr_marks));

	picture_begin(file, PICTURE_TOP + nr_rows * ROW_PITCH + 30, title);
	picture_legend(file, 0, SHADE_GOOD, "good");
	picture_legend(file, 1, SHADE_BAD, "bad");
	picture_legend(file, 2, SHADE_INK, "filemark");
	if (all.repaired)
		picture_legend(file, 3, SHADE_REPAIRED, "repaired");
	for (int first = 0; first < map.nr_bins; first += row_bins, y += ROW_PITCH)
		draw_row(file, first, row_bins, y);
	if (damaged)
		picture_label(file, PICTURE_LEFT, y + 12, "start",
			      "The image file is damaged here, and the rest of it cannot be read.");
	picture_end(file);
	free(title);
}

void map_finish(bool damaged)
{
	if (!map.bins)
		return;
	draw_map(staged_stream(map.output), damaged);
	close_output(map.output);
	free(map.bins);
	map.bins = NULL;
}
