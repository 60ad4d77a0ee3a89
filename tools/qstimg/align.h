/* SPDX-License-Identifier: GPL-2.0-only */
/* Following an image along the tape that it was made from, to replace its bad records. */
#ifndef QSTIMG_ALIGN_H
#define QSTIMG_ALIGN_H

#include <nettle/sha2.h>

#include "qstimg.h"

/* A place in an image: the filemarks before it, the records since, and both together. */
struct image_place {
	uint64_t file, block, record;
};

static inline void image_place_advance(struct image_place *place, const struct image_object *obj)
{
	place->record++;
	place->file += obj->kind == IMAGE_MARK;
	place->block = obj->kind == IMAGE_MARK ? 0 : place->block + 1;
}

/**
 * struct align_item - a record, a filemark or the end, in the image or on the tape
 * @obj: what it is
 * @uncounted: it is a bad record for which the drive cannot give the number of blocks
 * @digest: the hash of a good record
 * @data: a copy of the data. The image's is kept only directly after a bad record.
 * @place: where it is, in the image only
 */
struct align_item {
	struct image_object obj;
	bool uncounted;
	uint8_t digest[SHA256_DIGEST_SIZE];
	uint8_t *data;
	struct image_place place;
};

/**
 * struct align_queue - what has been read from one side, and not yet matched
 * @next: reads an object, whose data must last until the next call. False stops the alignment.
 * @uncounted: @next sets this for that object, as in &struct align_item
 * @items: @nr items from index @first, in room for @size
 * @first: see @items
 * @nr: see @items
 * @size: see @items
 * @place: the place of the object that @next will read
 * @after_bad: the object before that is a bad record
 */
struct align_queue {
	bool (*next)(void *context, struct image_object *obj, const uint8_t **data);
	bool uncounted;
	struct align_item *items;
	size_t first, nr, size;
	struct image_place place;
	bool after_bad;
};

/* The @nr_old objects of the image from @record on are to be replaced by @nr_new @items. */
struct patch {
	uint64_t record;
	size_t nr_old, nr_new;
	struct align_item *items;
};

/**
 * struct aligner - the state of an alignment. The caller sets the first five members.
 * @image: the image's side
 * @tape: the tape's side
 * @context: for their @next
 * @open_end: the tape may go on where the image ends
 * @unsure: the tape may be ahead of the image or behind it
 * @reach: the tape may be ahead by this many objects, on top of the usual allowance
 * @nr_matched: the good records that were found to be the same
 * @nr_now_bad: the good records of the image that could not be read
 * @patches: the result, in the order of the image
 * @nr_patches: their number
 * @difference: after ALIGN_DIFFERS, how the two differ
 */
struct aligner {
	struct align_queue image, tape;
	void *context;
	bool open_end, unsure;
	size_t reach;
	uint64_t nr_matched, nr_now_bad;
	struct patch *patches;
	size_t nr_patches;
	const char *difference;
};

/**
 * enum align_result - the result of a step
 * @ALIGN_OK: both sides have moved on
 * @ALIGN_DONE: the image has ended
 * @ALIGN_STOPPED: the tape's @next returned false
 * @ALIGN_LOST: after blocks that cannot be read, nothing more matches
 * @ALIGN_DIFFERS: it is another tape
 */
enum align_result {
	ALIGN_OK,
	ALIGN_DONE,
	ALIGN_STOPPED,
	ALIGN_LOST,
	ALIGN_DIFFERS,
};

/* Match the next object, or all of the next damaged place. */
enum align_result align_step(struct aligner *aligner);

/* The image's object @index places ahead, or its end. Valid until the next call. */
const struct align_item *align_image_at(struct aligner *aligner, size_t index);

/* The tape, of which nothing is queued, has been spaced over @count objects, or at most that. */
void align_spaced(struct aligner *aligner, uint64_t count, bool succeeded);

void align_free(struct aligner *aligner);

#endif
