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
 * struct manifest - a manifest in the making
 * @tally: of the image; each file that ends goes into @root
 * @path: its name
 * @root: its content
 * @reserve_fd: holds room on the disk for its last version, or -1
 * @changed: there is news since it was saved
 * @next_save_s: the earliest time for saving that news
 */
struct manifest {
	struct tally tally;
	char *path;
	struct json_object *root;
	int reserve_fd;
	bool changed;
	double next_save_s;
};

/* That of @image, or NULL if it has none. One that cannot be understood is fatal. */
struct json_object *manifest_load(const char *image);
struct origin manifest_origin(struct json_object *root);

/* Refuses to go on if a file that is no manifest has its name, unless with --force. */
void manifest_start(struct manifest *manifest, const char *image, const char *format);
void manifest_set_origin(struct manifest *manifest, struct origin origin);

/* A new last element of "passes", "errors" or "conflicts". */
struct json_object *manifest_add(struct manifest *manifest, const char *array);

/* Add the elements of @other's "passes" and "errors". */
void manifest_inherit(struct manifest *manifest, struct json_object *other);

/* Save any news, unless that would take more than a small share of the time. */
void manifest_checkpoint(struct manifest *manifest);

/* Ends the tally, saves it for good and makes it the report. Returns the status to exit with. */
int manifest_finish(struct manifest *manifest, int status);

#endif
