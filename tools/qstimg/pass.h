/* SPDX-License-Identifier: GPL-2.0-only */
/* A run of qstimg read: what a new, a resumed and a mending pass have in common. */
#ifndef QSTIMG_PASS_H
#define QSTIMG_PASS_H

#include "align.h"
#include "drive.h"

/**
 * struct pass - a pass over the tape
 * @path: the image's name
 * @drive: the drive
 * @image: the image, open for writing
 * @manifest: its manifest
 * @entry: this pass in the manifest
 * @number: the index of @entry
 * @place: the place in the image of what is read next
 * @max_retries: how often a bad block is read again
 * @best_data: the longest data that any of those reads has given
 * @stop: why reading cannot go on, if @must_stop
 * @must_stop: a retry has failed in a way that ends the pass
 * @after_bad: the last block was bad
 */
struct pass {
	const char *path;
	struct drive *drive;
	struct image *image;
	struct manifest manifest;
	struct json_object *entry;
	size_t number;
	struct image_place place;
	unsigned int max_retries;
	uint8_t *best_data;
	struct read_result stop;
	bool must_stop;
	bool after_bad;
};

/* pass.c */
void pass_open_drive(struct pass *pass);
/* Add the pass to the manifest. @mode is "read", "resume" or "mend". */
void pass_begin(struct pass *pass, const char *mode);
/* Read the block for @pass->place, with retries, and add any failure to the manifest. */
void pass_read(struct pass *pass, struct read_result *result);
void pass_note(struct pass *pass, const struct read_result *result);
/* Append an object to the image. Returns false if the pass ends here, with the reason in @stop. */
bool pass_store(struct pass *pass, const struct image_object *obj, const void *data,
		struct read_result *stop);
/* Complete the pass in the manifest, and close the drive. @end is "end-of-data" or a cause. */
void pass_end(struct pass *pass, const char *end);

struct image_object object_of_result(const struct read_result *result);
void image_place_put(const struct image_place *place, struct json_object *to);
/* "file 2, block 7"; valid until the next call. */
const char *image_place_text(const struct image_place *place);

/**
 * struct sweep - one forward sweep that compares the tape with the image
 * @pass: the pass that it is part of
 * @aligner: how far it has come, and the patches so far
 * @nr_in_a_row: the blocks in a row that the image has, and that now cannot be read
 * @stop: why it has stopped early; its cause is NULL until then
 * @shown: the counts for the progress line
 */
struct sweep {
	struct pass *pass;
	struct aligner aligner;
	unsigned int nr_in_a_row;
	struct read_result stop;
	struct tally shown;
};

/* sweep.c. Bring the tape to @origin, where the image begins. */
void sweep_start(struct sweep *sweep, struct pass *pass, struct origin origin, bool open_end);
/* Returns ALIGN_OK, ALIGN_DONE or ALIGN_STOPPED. Fails if it is another tape. */
enum align_result sweep_step(struct sweep *sweep);
/*
 * Returns false if the sweep has stopped early. Exits if it has compared no record although
 * the image @has_good_records, since it may then have been another tape.
 */
bool sweep_end(struct sweep *sweep, bool has_good_records);
/* Exit, after a sweep that has stopped early and is to change nothing. */
void NORETURN sweep_give_up(const struct sweep *sweep);

/*
 * patch.c. Replace the image with a patched copy, which @pass->image then is, and add the
 * repairs to the manifest. Returns false, with a warning, if the image is unchanged.
 */
bool apply_patches(struct pass *pass, const struct patch *patches, size_t nr_patches);
/* Fail unless the disk has room for that copy. */
void check_room_for_copy(const struct pass *pass);

/* resume.c. Bring tape and image to the image's end. Returns false if the pass ends there. */
bool resume(struct pass *pass, struct read_result *stop);
/* mend.c. Returns the exit status. */
int mend(struct pass *pass);

#endif
