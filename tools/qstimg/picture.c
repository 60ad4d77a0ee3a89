// SPDX-License-Identifier: GPL-2.0-only
/* The caller checks the stream for write errors, once, when it closes the file. */
#include <tools/lib/terminal.h>

#include "picture.h"

#define WIDTH		900
#define LEGEND_PITCH	110

/* The colours also differ in lightness, for colour-blind readers. */
static const char *const colours[] = {
	[SHADE_NONE]		= "white",
	[SHADE_GOOD]		= "#c6dbef",
	[SHADE_REWRITTEN]	= "#4292c6",
	[SHADE_REPAIRED]	= "#f0a000",
	[SHADE_BAD]		= "#a00018",
	[SHADE_INK]		= "#444",
	[SHADE_GRID]		= "#e4e4e4",
};

void strip_shade(struct strip *strip, int index, int length, enum shade shade)
{
	int x = (int64_t)index * PLOT_WIDTH / length;

	do {
		if (shade > strip->pixels[x])
			strip->pixels[x] = shade;
	} while (++x < (int64_t)(index + 1) * PLOT_WIDTH / length);
}

void picture_box(FILE *file, double x, double y, double width, double height, enum shade shade)
{
	fprintf(file, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s'/>\n", x, y,
		width, height, colours[shade]);
}

void picture_strip(FILE *file, const struct strip *strip, int y, int height)
{
	for (int x = 0, end; x < PLOT_WIDTH; x = end) {
		for (end = x; end < PLOT_WIDTH && strip->pixels[end] == strip->pixels[x]; end++)
			;
		if (strip->pixels[x] != SHADE_NONE)
			picture_box(file, PICTURE_LEFT + x, y, end - x, height, strip->pixels[x]);
	}
}

static void end_text(FILE *file, const char *text)
{
	for (; *text; text++) {
		if (*text == '<' || *text == '>' || *text == '&')
			fprintf(file, "&#%d;", *text);
		else
			fputc(*text, file);
	}
	fputs("</text>\n", file);
}

void picture_heading(FILE *file, int y, const char *text)
{
	char *printable = escape_text(text);

	fprintf(file, "<text x='%d' y='%d' font-size='15' font-weight='bold'>", PICTURE_LEFT, y);
	end_text(file, printable);
	free(printable);
}

void picture_label(FILE *file, double x, int y, const char *anchor, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	fprintf(file, "<text x='%.1f' y='%d' text-anchor='%s'>", x, y, anchor);
	end_text(file, text);
	free(text);
}

void picture_legend(FILE *file, int index, enum shade shade, const char *name)
{
	int x = PICTURE_LEFT + index * LEGEND_PITCH;

	picture_box(file, x, 42, 14, 14, shade);
	picture_label(file, x + 20, 54, "start", "%s", name);
}

void picture_begin(FILE *file, int height, const char *title)
{
	fprintf(file, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>\n",
		WIDTH, height, WIDTH, height);
	picture_box(file, 0, 0, WIDTH, height, SHADE_NONE);
	picture_heading(file, 28, title);
}

void picture_end(FILE *file)
{
	fputs("</svg>\n", file);
}
