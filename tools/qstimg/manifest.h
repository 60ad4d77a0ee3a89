/* SPDX-License-Identifier: GPL-2.0-only */
/* The manifest, IMAGE.json: see Documentation/images.rst. */
#ifndef QSTIMG_MANIFEST_H
#define QSTIMG_MANIFEST_H

#include "tally.h"

/* Where on the tape an image begins. A number that is not known is -1. */
struct origin {
	int64_t partition, file, block;
};

/**
 * struct manifest - a manifest that is being built
 * @tally: the image's counts; each completed file is added to @root
 * @path: its file name
 * @root: its JSON content
 * @reserve_fd: a temporary file that reserves disk space for the final save, or -1
 * @changed: it has changed since it was last saved
 * @next_save_s: the earliest time for the next manifest_checkpoint() to save it
 */
struct manifest {
	struct tally tally;
	char *path;
	struct json_object *root;
	int reserve_fd;
	bool changed;
	double next_save_s;
};

/* Returns the manifest of @image, or NULL if it has none. Fails if it is invalid. */
struct json_object *manifest_load(const char *image);
struct origin manifest_origin(struct json_object *root);

/* Without --force, this fails if the manifest would replace a file of another kind. */
void manifest_start(struct manifest *manifest, const char *image, const char *format);
void manifest_set_origin(struct manifest *manifest, struct origin origin);

/* Append an object to "passes", "errors" or "conflicts", and return it. */
struct json_object *manifest_add(struct manifest *manifest, const char *array);

/* Append the "passes", "errors" and "conflicts" of @other. */
void manifest_inherit(struct manifest *manifest, struct json_object *other);

/* Save any changes. Saves are rate-limited, so that they do not slow the tape down. */
void manifest_checkpoint(struct manifest *manifest);

/* End the tally, save and fsync the manifest, and report it. Returns the exit status. */
int manifest_finish(struct manifest *manifest, int status);

#endif
