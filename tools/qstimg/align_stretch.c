// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decide what a stretch of the tape can do for the stretch of the image that it corresponds to.
 *
 * A patch replaces good records only with the same records. The one exception is the second
 * piece of a block that the image has in two. Where blocks may be missing, a bad record stays.
 */
#include "align_stretch.h"

/* Replace @nr_old objects of the image from index @old with @nr_new of the tape from @new. */
static void add_patch(struct aligner *aligner, size_t old, size_t nr_old, size_t new, size_t nr_new)
{
	struct patch patch = {
		.record = item_at(&aligner->image, old)->place.record,
		.nr_old = nr_old,
		.nr_new = nr_new,
		.items = xcalloc(nr_new ?: 1, sizeof(*patch.items)),
	};

	for (size_t i = 0; i < nr_new; i++) {
		patch.items[i] = *item_at(&aligner->tape, new + i);
		item_at(&aligner->tape, new + i)->data = NULL;
	}
	aligner->patches = grow_array(aligner->patches, aligner->nr_patches, sizeof(patch));
	aligner->patches[aligner->nr_patches++] = patch;
}

/* Whether the image's item @index is the end of a longer one among the first @nr_tape. */
static bool is_second_piece(const struct aligner *aligner, size_t index, size_t nr_tape)
{
	const struct align_item *piece = item_at(&aligner->image, index);

	for (size_t i = 0; piece->data && i < nr_tape; i++) {
		const struct align_item *whole = item_at(&aligner->tape, i);

		if (whole->obj.len > piece->obj.len &&
		    !memcmp(whole->data + whole->obj.len - piece->obj.len, piece->data,
			    piece->obj.len))
			return true;
	}
	return false;
}

/* Whether the tape's items, all good, are the image's with anything in place of a bad record. */
static bool fits_around_bad(const struct aligner *aligner, size_t nr_image, size_t nr_tape)
{
	size_t i = 0, t = 0, retry_i = 0, retry_t = 0;

	while (i < nr_image || t < nr_tape) {
		const struct align_item *item = item_at(&aligner->image, i);

		if (i < nr_image && (item->obj.bad || is_second_piece(aligner, i, nr_tape))) {
			retry_i = ++i;
			retry_t = t;
		} else if (i < nr_image && t < nr_tape && same(item, item_at(&aligner->tape, t))) {
			i++;
			t++;
		} else if (retry_i && retry_t < nr_tape) {
			i = retry_i;
			t = ++retry_t;
		} else {
			return false;
		}
	}
	return true;
}

/* Whether the first @count items of both sides are the same wherever both are good. */
static bool agree_in_step(const struct aligner *aligner, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const struct align_item *old = item_at(&aligner->image, i);
		const struct align_item *new = item_at(&aligner->tape, i);

		if (is_end(old) || is_end(new) ||
		    (!old->obj.bad && !new->obj.bad && !same(old, new)))
			return false;
	}
	return true;
}

static void patch_in_step(struct aligner *aligner, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct image_object old = item_at(&aligner->image, i)->obj;
		struct image_object new = item_at(&aligner->tape, i)->obj;

		if (old.bad && (!new.bad || new.len > old.len))
			add_patch(aligner, i, 1, i, 1);
		aligner->nr_now_bad += new.bad && !old.bad;
		aligner->nr_matched += !new.bad && !old.bad && old.kind == IMAGE_RECORD;
	}
}

/* The image has only bad records here, and the tape has some too, but another number in all. */
static void patch_partly(struct aligner *aligner, size_t nr_image, size_t nr_tape)
{
	size_t nr_bad = count_bad(&aligner->tape, 0, nr_tape), head = 0, tail = 0;

	while (!item_at(&aligner->tape, head)->obj.bad)
		head++;
	while (!item_at(&aligner->tape, nr_tape - 1 - tail)->obj.bad)
		tail++;
	if (head + nr_bad + tail < nr_tape || head + tail >= nr_image) {
		add_patch(aligner, 0, nr_image, 0, nr_tape);
		return;
	}
	/* The bad records that stay keep their bytes and their number. */
	if (head)
		add_patch(aligner, 0, head, 0, head);
	if (tail)
		add_patch(aligner, nr_image - tail, tail, nr_tape - tail, tail);
}

/* The tape has read all of this place. */
static void patch_wholly(struct aligner *aligner, size_t nr_image, size_t nr_tape)
{
	bool ends_early = nr_tape < nr_image && aligner->tape.nr > nr_tape &&
			  is_end(item_at(&aligner->tape, nr_tape)) &&
			  item_at(&aligner->image, nr_image - 1)->obj.bad;

	/* A drive may take damage for blank tape, so EOD proves no bad record wrong. */
	if (ends_early) {
		if (agree_in_step(aligner, nr_tape))
			patch_in_step(aligner, nr_tape);
	} else if (nr_tape || (nr_image == 1 && !item_at(&aligner->image, 0)->obj.len)) {
		add_patch(aligner, 0, nr_image, 0, nr_tape);
	}
}

static bool is_uncounted(const struct aligner *aligner, size_t nr_tape)
{
	for (size_t i = 0; i < nr_tape; i++)
		if (item_at(&aligner->tape, i)->uncounted)
			return true;
	return false;
}

/*
 * The number of items with which the first @nr_image and the first @nr_tape both begin, or
 * with @from_end, end. One that only the tape cannot read counts too, if two different ones
 * that agree come after it.
 */
static size_t common_items(const struct aligner *aligner, size_t nr_image, size_t nr_tape,
			   bool from_end)
{
	const struct align_item *previous = NULL;
	size_t nr_sure = 0;

	for (size_t i = 0; i < MIN(nr_image, nr_tape); i++) {
		const struct align_item *old, *new;

		old = item_at(&aligner->image, from_end ? nr_image - 1 - i : i);
		new = item_at(&aligner->tape, from_end ? nr_tape - 1 - i : i);
		if (new->obj.bad ? old->obj.bad || new->uncounted : !same(old, new))
			break;
		if (!new->obj.bad && (nr_sure == i || (!previous->obj.bad && !same(previous, new))))
			nr_sure = i + 1;
		previous = new;
	}
	return nr_sure;
}

/* Patch what is left when the items that the two sides have in common are taken off. */
static void patch_out_of_step(struct aligner *aligner, size_t nr_image, size_t nr_tape)
{
	if (!count_bad(&aligner->tape, 0, nr_tape)) {
		if (fits_around_bad(aligner, nr_image, nr_tape))
			patch_wholly(aligner, nr_image, nr_tape);
	} else if (nr_image && count_bad(&aligner->image, 0, nr_image) == nr_image) {
		patch_partly(aligner, nr_image, nr_tape);
	}
}

/*
 * Take the first @nr_tape items of the tape for the first @nr_image of the image. Returns false,
 * and changes nothing, if they cannot be the same stretch.
 */
bool stretch_settle(struct aligner *aligner, size_t nr_image, size_t nr_tape,
		    enum evidence evidence)
{
	bool all_read = !count_bad(&aligner->tape, 0, nr_tape);
	/* If both sides may hide blocks, the same number of records proves nothing. */
	bool in_step = nr_image == nr_tape && agree_in_step(aligner, nr_tape) &&
		       (evidence == NO_ANCHOR || !is_uncounted(aligner, nr_tape));
	size_t head, tail;

	if (in_step) {
		patch_in_step(aligner, nr_tape);
	} else if (all_read ? fits_around_bad(aligner, nr_image, nr_tape) :
			      evidence == DISTINCT_ANCHOR) {
		tail = common_items(aligner, nr_image, nr_tape, true);
		head = common_items(aligner, nr_image - tail, nr_tape - tail, false);
		for (size_t i = 0; all_read && i < nr_image; i++)
			aligner->nr_matched += is_good_record(item_at(&aligner->image, i));
		pop(&aligner->image, head);
		pop(&aligner->tape, head);
		nr_image -= head;
		nr_tape -= head;
		patch_out_of_step(aligner, nr_image - tail, nr_tape - tail);
	} else {
		return false;
	}
	pop(&aligner->image, nr_image);
	pop(&aligner->tape, nr_tape);
	return true;
}

/* The same if the sides were out of step, so that the stretches need only end alike. */
bool stretch_regain(struct aligner *aligner, size_t nr_image, size_t nr_tape)
{
	size_t tail = common_items(aligner, nr_image, nr_tape, true);

	/* Stretches of one length were in step, and so it is their records that differ. */
	if (nr_image == nr_tape && !agree_in_step(aligner, nr_tape))
		return false;
	if (tail < MIN(nr_image, nr_tape) &&
	    !item_at(&aligner->image, nr_image - 1 - tail)->obj.bad &&
	    !item_at(&aligner->tape, nr_tape - 1 - tail)->obj.bad)
		return false;
	pop(&aligner->image, nr_image);
	pop(&aligner->tape, nr_tape);
	return true;
}

/* No anchor is in sight. Go on by the count if nothing speaks against it, and mend nothing. */
bool stretch_pass(struct aligner *aligner, size_t count)
{
	if (!agree_in_step(aligner, count))
		return false;
	pop(&aligner->image, count);
	pop(&aligner->tape, count);
	aligner->unsure = true;
	return true;
}
