/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The map of an image's good and bad places, drawn as SVG. Without --svg these functions do
 * nothing. Memory use does not depend on the size of the image.
 */
#ifndef QSTIMG_MAP_H
#define QSTIMG_MAP_H

#include "qstimg.h"

#define MAP_OPTION	{ "svg", "FILE", "draw the map of the good and bad places" }

/* Start the map of the image at @path. Honours --force, and never replaces an input. */
void map_start(const char *path);

/* Add the next object. Only records and filemarks are drawn. */
void map_add(const struct image_object *obj);

/* Show the object that was added last as repaired, unless it is a bad record. */
void map_mark_repaired(void);

/* Write the file. @damaged says that the image could not be read to its end. */
void map_finish(bool damaged);

#endif
