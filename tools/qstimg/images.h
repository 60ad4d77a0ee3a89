/* SPDX-License-Identifier: GPL-2.0-only */
/* A command's inputs and outputs. These functions call fail() on an error. */
#ifndef QSTIMG_IMAGES_H
#define QSTIMG_IMAGES_H

#include <tools/lib/declare.h>
#include <tools/lib/staged.h>

#include "qstimg.h"

#define FORMAT_OPTION	{ "format", "NAME", "read the image as simh, e11, tpc, aws or het" }
#define FORCE_OPTION	{ "force", NULL, "overwrite existing files" }

/**
 * struct source - an image that is read from start to end
 * @path: its name
 * @image: the image
 * @obj: the current object, or IMAGE_END
 * @data: its data
 * @damage: why the image ended early, or NULL
 * @warned: the image has been read to its end once, so warnings are not repeated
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

/* These declare the image and its manifest as inputs, and honour --format. */
struct image *open_image(const char *path, unsigned int flags);
void source_open(struct source *source, const char *path, unsigned int flags);

/* Read the next object. Returns false at the end, or with a warning at damage. */
bool source_next(struct source *source);

/* Add any damage to the report. Returns EXIT_INCOMPLETE if there was some, else @status. */
int source_status(const struct source *source, int status);

/* Declare an image and its manifest as outputs, before the image is written in place. */
void declare_image_output(const char *path);

/*
 * Declare and create an image in the format that its extension names. The file appears at
 * close_image(); if the program exits before that, nothing is left behind. With --force,
 * close_image() replaces an old image and removes its manifest.
 */
struct image *create_image(const char *path);
void put_object(struct image *image, const struct image_object *obj, const void *data);
void close_image(struct image *image);

/* The same for any other output, which may also be a device or a pipe. */
struct staged_file *create_output(const char *path, const char *role);
void close_output(struct staged_file *file);

#endif
