/* SPDX-License-Identifier: GPL-2.0-only */
/* Images as the commands use them: a failure ends the program, with a message. */
#ifndef QSTIMG_IMAGES_H
#define QSTIMG_IMAGES_H

#include "qstimg.h"

#define FORMAT_OPTION	{ "format", "NAME", "read the image as simh, e11, tpc, aws or het" }
#define FORCE_OPTION	{ "force", NULL, "replace what is there" }

/**
 * struct source - an image that is read from start to end
 * @path: its name
 * @image: the image
 * @obj: the object that was last passed, or the end
 * @data: all of its bytes
 * @damage: why the image ended early, or NULL
 * @warned: its end has been met before
 */
struct source {
	const char *path;
	struct image *image;
	struct image_object obj;
	const uint8_t *data;
	char *damage;
	bool warned;
};

/* Call fail() with image_error() if @ret, the result of an image_*() call, is not 0. */
void fail_on_image_error(int ret);

/* Heeds --format. */
struct image *open_image(const char *path, unsigned int flags);
void source_open(struct source *source, const char *path, unsigned int flags);

/* False at the end, or at damage, which it warns of. */
bool source_next(struct source *source);

/* EXIT_INCOMPLETE after damage, which it puts in the report; otherwise @status. */
int source_status(const struct source *source, int status);

/*
 * One new image at a time, in the format of its extension. Heeds --force. It
 * appears at close_image(); any other exit leaves nothing.
 */
struct image *create_image(const char *path);
void put_object(struct image *image, const struct image_object *obj, const void *data);
void close_image(struct image *image);

/* Even --force does not let @output replace @input. */
void keep_apart(const char *input, const char *output);

#endif
