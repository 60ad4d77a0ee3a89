/* SPDX-License-Identifier: GPL-2.0-only */
/* Building the manifest, IMAGE.json: see Documentation/manifest.rst. */
#ifndef QSTIMG_MANIFEST_H
#define QSTIMG_MANIFEST_H

#include "manifest_file.h"
#include "tally.h"

#define OPTION_LIST(...)	__VA_ARGS__

/* For every command that writes a manifest. manifest_start() reads them. */
#define MANIFEST_OPTIONS OPTION_LIST(							\
	{ "label", "TEXT", "what is written on the cartridge, for the manifest" },	\
	{ "operator", "NAME", "who does the work, for the manifest" },			\
	{ "notes", "TEXT", "anything else that the manifest is to say" })

/**
 * struct manifest - a manifest that is being built; it must not be moved
 * @tally: the image's counts; each completed file is added to @root
 * @path: its file name
 * @image_path: the image's file name
 * @root: its JSON content
 * @state: its "state", or NULL to let the exit status decide
 * @keeps_old: an old image is still in place, so checkpoints must not replace its manifest
 * @image_hash: the hash of the image file, while manifest_put() writes it, or NULL
 * @reserve_fd: a temporary file that reserves disk space for the final save, or -1
 * @nr_added: the calls of manifest_add() so far
 * @changed: it has changed since it was last saved
 * @saved: it has been saved
 * @next_save_s: the earliest time for the next manifest_checkpoint() to save it
 */
struct manifest {
	struct tally tally;
	char *path, *image_path;
	struct json_object *root;
	const char *state;
	bool keeps_old;
	struct file_hash *image_hash;
	int reserve_fd;
	uint64_t nr_added;
	bool changed, saved;
	double next_save_s;
};

/* Without --force, this fails if the manifest would replace a file of another kind. */
void manifest_start(struct manifest *manifest, const char *image, const char *format);
/* Start from a SIMH image and any manifest that it has, to change both. They must match. */
void manifest_update(struct manifest *manifest, const char *image);
void manifest_set_origin(struct manifest *manifest, struct origin origin);

/* Write an object to the image, which is from create_image(), and count it. */
void manifest_put(struct manifest *manifest, struct image *image, const struct image_object *obj,
		  const void *data);
/* Forget the counts, and take them from the image file. */
void manifest_recount(struct manifest *manifest);

/*
 * Append an object to "passes", "errors", "conflicts" or "repairs", and return it. Except in
 * "passes", it is valid only until the next one is added to the same array.
 */
struct json_object *manifest_add(struct manifest *manifest, const char *array);
/* The same for "sources": a file from which the image is made. */
struct json_object *manifest_add_source(struct manifest *manifest, const char *name);

/* manifest_inherit.c. Take over all that @other, which may be NULL, says of the tape's past. */
void manifest_inherit(struct manifest *manifest, struct json_object *other);
/* The same for an image of the same records as @other's, with its "start" and "state". */
void manifest_continue(struct manifest *manifest, struct json_object *other);
/* Append the "passes" and "errors" of the manifest @from to those of @to. */
void manifest_append_passes(struct json_object *to, struct json_object *from);

/* Save any changes. Saves are rate-limited, so that they do not slow the tape down. */
void manifest_checkpoint(struct manifest *manifest);
/* Save a checkpoint now, before the image is changed. Fails if that is not possible. */
void manifest_save_now(struct manifest *manifest);

/*
 * End the tally, hash the image file, which must have been closed, and save and fsync the
 * manifest. Returns the exit status, which is @status unless that was 0 and the save failed.
 */
int manifest_save(struct manifest *manifest, int status);
/* The same, and report the manifest. */
int manifest_finish(struct manifest *manifest, int status);
/* The same after a pass that made no image. An old manifest only gains the pass and its errors. */
int manifest_finish_unread(struct manifest *manifest, int status);

#endif
