/* SPDX-License-Identifier: GPL-2.0-only */
/* The SVG drawing that the map of an image and the picture of qstimg decode share. */
#ifndef QSTIMG_PICTURE_H
#define QSTIMG_PICTURE_H

#include <stdio.h>

#include "qstimg.h"

/* In pixels. */
#define PICTURE_LEFT	80
#define PICTURE_TOP	70	/* the first line below the title and the legend */
#define PLOT_WIDTH	660
#define STRIP_HEIGHT	20

/* From the best to the worst. */
enum shade {
	SHADE_NONE,
	SHADE_GOOD,
	SHADE_REWRITTEN,
	SHADE_REPAIRED,
	SHADE_BAD,
	SHADE_INK,		/* axes and filemarks */
	SHADE_GRID,
};

/* A stretch of tape. Each pixel has the worst shade under it, so that one bad block shows. */
struct strip {
	enum shade pixels[PLOT_WIDTH];
};

/* Shade place @index of the @length places that fill the strip. */
void strip_shade(struct strip *strip, int index, int length, enum shade shade);

void picture_begin(FILE *file, int height, const char *title);
void picture_end(FILE *file);

/* Entry @index of the legend under the title. */
void picture_legend(FILE *file, int index, enum shade shade, const char *name);
void picture_strip(FILE *file, const struct strip *strip, int y, int height);
void picture_box(FILE *file, double x, double y, double width, double height, enum shade shade);

/* A title or heading is escaped, so it may hold a file name. */
void picture_heading(FILE *file, int y, const char *text);

/* The text must be valid UTF-8. @anchor is "start", "middle" or "end". */
void picture_label(FILE *file, double x, int y, const char *anchor, const char *format, ...)
	PRINTF(5, 6);

#endif
