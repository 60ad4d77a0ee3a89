// SPDX-License-Identifier: GPL-2.0-only
/*
 * Align a tape with its image while the tape is read, and never go back.
 *
 * A bad record may stand for any number of blocks and filemarks, so counting says nothing
 * beyond it. Both sides are queued from there until they share an anchor: a row of good
 * objects that occurs nowhere else nearby, and cannot overlap itself. What lies before the
 * anchor on one side then corresponds to what lies before it on the other. Equal blocks, or a
 * pattern that repeats, hold no anchor, and are read to their end.
 */
#include <string.h>
#include <sys/param.h>

#include "align_stretch.h"

/* An anchor is looked up by its first objects. */
#define KEY_ITEMS		3
#define MIN_ANCHOR_ITEMS	6
#define MAX_ANCHOR_ITEMS	64
/* How far ahead in the image an anchor is first looked for, and how far it must be unique. */
#define NEAR_ITEMS		64
/* The bad records of one place stand for no more than this, beyond a block each. */
#define MAX_HIDDEN_ITEMS	8192
#define MAX_HIDDEN_BYTES	(256 << 20)
/* The most data that is queued although the image has it, as in a run of equal blocks. */
#define MAX_KNOWN_BYTES		(64 << 20)

/* What a search for an anchor has read from the tape. */
struct search {
	size_t nr_hidden, nr_bad;
	uint64_t hidden_bytes, known_bytes;
};

static void push(struct align_queue *queue, const struct image_object *obj, const uint8_t *data,
		 bool keep_data)
{
	struct align_item item = {
		.obj = *obj, .uncounted = queue->uncounted, .place = queue->place,
	};
	struct sha256_ctx hash;

	if (obj->kind == IMAGE_RECORD && !obj->bad) {
		sha256_init(&hash);
		sha256_update(&hash, obj->len, data);
		sha256_digest(&hash, sizeof(item.digest), item.digest);
	}
	if (obj->len && keep_data)
		item.data = memcpy(xrealloc(NULL, obj->len), data, obj->len);
	if (queue->first + queue->nr == queue->size && queue->first > queue->nr) {
		memmove(queue->items, queue->items + queue->first, queue->nr * sizeof(item));
		queue->first = 0;
	} else if (queue->first + queue->nr == queue->size) {
		queue->size = 2 * queue->size + NEAR_ITEMS;
		queue->items = xrealloc(queue->items, queue->size * sizeof(item));
	}
	queue->items[queue->first + queue->nr++] = item;
	queue->after_bad = obj->bad;
	image_place_advance(&queue->place, obj);
}

/* Read until @queue has the item @index, or the end. Returns false if that fails. */
static bool fill(struct aligner *aligner, struct align_queue *queue, size_t index)
{
	while (queue->nr <= index && !(queue->nr && is_end(item_at(queue, index)))) {
		struct image_object obj;
		const uint8_t *data;

		if (!queue->next(aligner->context, &obj, &data))
			return false;
		push(queue, &obj, data, queue == &aligner->tape || queue->after_bad);
	}
	return true;
}

const struct align_item *align_image_at(struct aligner *aligner, size_t index)
{
	fill(aligner, &aligner->image, index);
	return item_at(&aligner->image, index);
}

static bool occurs_at(struct aligner *aligner, size_t image_index, size_t tape_index)
{
	for (size_t i = 0; i < KEY_ITEMS; i++)
		if (!same(align_image_at(aligner, image_index + i),
			  item_at(&aligner->tape, tape_index + i)))
			return false;
	return true;
}

/* Whether the image has the tape's first items from @tape_index just once; if so, where. */
static bool find_key(struct aligner *aligner, size_t tape_index, size_t *image_index)
{
	const struct align_item *first = item_at(&aligner->tape, tape_index);
	size_t limit = 2 * tape_index + NEAR_ITEMS + aligner->reach;
	bool found = false;

	/* This saves the search in a run of equal blocks. */
	if (first->obj.bad ||
	    (!is_end(first) && same(first, item_at(&aligner->tape, tape_index + 2))))
		return false;
	for (size_t i = 0; i <= limit; i++) {
		if (occurs_at(aligner, i, tape_index)) {
			if (found)
				return false;
			found = true;
			*image_index = i;
			limit = i + NEAR_ITEMS;
		}
		if (is_end(align_image_at(aligner, i)))
			break;
	}
	return found;
}

/* Whether the tape's @count items from @index begin as they end, and so could overlap. */
static bool overlaps_itself(const struct align_queue *tape, size_t index, size_t count)
{
	for (size_t shift = 1; shift < count; shift++) {
		size_t i = shift;

		while (i < count &&
		       same(item_at(tape, index + i), item_at(tape, index + i - shift)))
			i++;
		if (i == count)
			return true;
	}
	return false;
}

/* Read on until the two sides have a whole anchor in common. ALIGN_DIFFERS if they do not. */
static enum align_result confirm_anchor(struct aligner *aligner, size_t image_index,
					size_t tape_index)
{
	for (size_t i = KEY_ITEMS - 1; i < MAX_ANCHOR_ITEMS; i++) {
		struct align_item old = *align_image_at(aligner, image_index + i);

		if (old.obj.bad)
			break;
		if (!fill(aligner, &aligner->tape, tape_index + i))
			return ALIGN_STOPPED;
		if (!same(&old, item_at(&aligner->tape, tape_index + i)))
			break;
		if (is_end(&old) || (i + 1 >= MIN_ANCHOR_ITEMS &&
				     !overlaps_itself(&aligner->tape, tape_index, i + 1)))
			return ALIGN_OK;
		/* A shorter one must do at an open end, which cannot be settled otherwise. */
		if (aligner->open_end && is_end(align_image_at(aligner, image_index + i + 1)) &&
		    count_bad(&aligner->tape, 0, tape_index) &&
		    !overlaps_itself(&aligner->tape, tape_index, i + 1))
			return ALIGN_OK;
	}
	return ALIGN_DIFFERS;
}

static enum evidence weigh_anchor(const struct align_queue *tape, size_t index)
{
	const struct align_item *a = item_at(tape, index), *b = item_at(tape, index + 1);
	const struct align_item *c = item_at(tape, index + 2);

	if (is_end(c) || (a->obj.len && b->obj.len && c->obj.len && !same(a, b) && !same(b, c)))
		return DISTINCT_ANCHOR;
	return PLAIN_ANCHOR;
}

/* Returns ALIGN_DIFFERS if the tape's items from @tape_index do not end the damaged place. */
static enum align_result try_anchor(struct aligner *aligner, size_t tape_index)
{
	enum align_result result;
	enum evidence evidence;
	size_t image_index = 0;

	if (!find_key(aligner, tape_index, &image_index))
		return ALIGN_DIFFERS;
	result = confirm_anchor(aligner, image_index, tape_index);
	if (result != ALIGN_OK)
		return result;
	evidence = weigh_anchor(&aligner->tape, tape_index);
	if ((aligner->reach || !stretch_settle(aligner, image_index, tape_index, evidence)) &&
	    (!aligner->unsure || !stretch_regain(aligner, image_index, tape_index)))
		return ALIGN_DIFFERS;
	aligner->unsure = false;
	aligner->reach = 0;
	return ALIGN_OK;
}

/* At the end of an incomplete image no anchor follows. Any start of the tape will do that fits. */
static bool settle_open_end(struct aligner *aligner, size_t nr_tape)
{
	return aligner->open_end && !aligner->reach &&
	       !is_end(item_at(&aligner->tape, nr_tape - 1)) &&
	       is_end(align_image_at(aligner, nr_tape)) &&
	       stretch_settle(aligner, aligner->image.nr - 1, nr_tape, NO_ANCHOR);
}

/* Account for the tape's item @index. Returns false once too much of it is not in the image. */
static bool count_item(struct aligner *aligner, struct search *search, size_t index)
{
	const struct align_item *item = item_at(&aligner->tape, index);

	search->nr_bad += item->obj.bad;
	if (align_image_at(aligner, index)->obj.bad || item->obj.bad)
		return true;
	for (size_t i = aligner->image.nr; i--;) {
		if (same(item, item_at(&aligner->image, i))) {
			search->known_bytes += item->obj.len + sizeof(*item);
			return true;
		}
	}
	search->hidden_bytes += item->obj.len;
	return ++search->nr_hidden <= MAX_HIDDEN_ITEMS && search->hidden_bytes <= MAX_HIDDEN_BYTES;
}

static enum align_result pass_damage(struct aligner *aligner)
{
	struct search search = {};

	for (size_t nr = 1;; nr++) {
		enum align_result result = ALIGN_DIFFERS;

		if (!fill(aligner, &aligner->tape, nr - 1))
			return ALIGN_STOPPED;
		if (nr >= KEY_ITEMS)
			result = try_anchor(aligner, nr - KEY_ITEMS);
		if (result != ALIGN_DIFFERS)
			return result;
		if (settle_open_end(aligner, nr))
			return ALIGN_OK;
		if ((nr >= KEY_ITEMS && is_end(item_at(&aligner->tape, nr - KEY_ITEMS))) ||
		    !count_item(aligner, &search, nr - 1))
			break;
		if (search.known_bytes > MAX_KNOWN_BYTES)
			return stretch_pass(aligner, nr) ? ALIGN_OK : ALIGN_LOST;
	}
	aligner->difference = "nothing matches from here on";
	return search.nr_bad && aligner->nr_matched ? ALIGN_LOST : ALIGN_DIFFERS;
}

static const char *difference(const struct align_item *old, const struct align_item *new)
{
	if (is_end(new))
		return "the tape ends";
	return old->obj.kind != new->obj.kind ? "only one of them has a filemark" :
						"their records differ";
}

enum align_result align_step(struct aligner *aligner)
{
	struct align_item old = *align_image_at(aligner, 0);
	const struct align_item *new;

	if (is_end(&old))
		return ALIGN_DONE;
	if (!fill(aligner, &aligner->tape, 0))
		return ALIGN_STOPPED;
	new = item_at(&aligner->tape, 0);
	if (old.obj.bad || new->obj.bad || aligner->unsure)
		return pass_damage(aligner);
	if (!same(&old, new)) {
		aligner->difference = difference(&old, new);
		return ALIGN_DIFFERS;
	}
	aligner->nr_matched += old.obj.kind == IMAGE_RECORD;
	pop(&aligner->image, 1);
	pop(&aligner->tape, 1);
	return ALIGN_OK;
}

void align_spaced(struct aligner *aligner, uint64_t count, bool succeeded)
{
	aligner->unsure = true;
	aligner->reach = succeeded ? 0 : count;
	for (; succeeded && count; count--) {
		align_image_at(aligner, 0);
		pop(&aligner->image, 1);
	}
}

void align_free(struct aligner *aligner)
{
	pop(&aligner->image, aligner->image.nr);
	pop(&aligner->tape, aligner->tape.nr);
	free(aligner->image.items);
	free(aligner->tape.items);
	for (size_t i = 0; i < aligner->nr_patches; i++) {
		for (size_t k = 0; k < aligner->patches[i].nr_new; k++)
			free(aligner->patches[i].items[k].data);
		free(aligner->patches[i].items);
	}
	free(aligner->patches);
}
