// SPDX-License-Identifier: GPL-2.0-only
/*
 * A record is split into blocks. A partial last block is preceded by a control block that
 * gives its length (5.4.4). Streaming stops after a filemark and at the end of a track
 * (7.2). A QIC-150 tape begins with its own control block (TDC 6.10).
 */
#include <string.h>

#include "../images.h"
#include "layout.h"

/**
 * struct ambles - lengths in transitions, within the limits of 5.1, 5.6 and TDC 6.7
 * @preamble: a normal one
 * @elongated_preamble: after a filemark or a control block
 * @elongated_postamble: where the tape stops
 * @append: how much of that is left when recording goes on (TDC 6.14)
 */
struct ambles {
	int preamble, elongated_preamble, elongated_postamble, append;
};

static const struct ambles qic24_ambles = { 150, 4000, 3500, 3500 };
static const struct ambles dense_ambles = { 160, 7500, 7500, 4500 };

#define NORMAL_POSTAMBLE	10
#define LONG_PREAMBLE		16000
#define MAX_TRACK		255

static bool read_object(struct layout *l)
{
	fail_on_image_error(image_read(l->image, &l->object, &l->data));
	if (l->object.kind == IMAGE_END)
		return false;
	/* Neither has control blocks (TDC 6.3). */
	if ((l->format == QIC_11 || l->format == QIC_120) && l->object.len % BLOCK_BYTES)
		fail(EINVAL, "record %d has %u bytes, and %s holds only whole blocks of 512",
		     l->nr_objects, l->object.len, qic_name(l->format));
	l->nr_objects++;
	l->nr_split += l->object.len > BLOCK_BYTES;
	l->nr_bad += l->object.bad;
	l->done = 0;
	l->length_recorded = false;
	return true;
}

/* The next object is read ahead, so that the last block is known to be the last. */
static bool next_block(struct layout *l, struct block *block, bool *bad)
{
	uint32_t left;

	*bad = false;
	if (!l->nr_blocks)
		l->has_object = read_object(l);
	if (!l->has_object)
		return false;
	left = l->object.len - l->done;
	*block = (struct block){ .filemark = l->object.kind == IMAGE_MARK };
	if (l->format == QIC_150 && !l->nr_blocks) {
		*block = (struct block){ .control = QIC150_CONTROL_NIBBLE };
	} else if (left && left < BLOCK_BYTES && !l->length_recorded) {
		block->control = CONTROL_NIBBLE;
		block->data[CONTROL_DRIVE] = qic_spec(l->format)->nr_tracks;
		block->data[CONTROL_TYPE] = CONTROL_PARTIAL;
		block->data[CONTROL_COUNT] = left >> 8;
		block->data[CONTROL_COUNT + 1] = left;
		l->length_recorded = true;
	} else {
		left = left < BLOCK_BYTES ? left : BLOCK_BYTES;
		if (left)
			memcpy(block->data, l->data + l->done, left);
		l->done += left;
		*bad = l->object.bad;
		l->has_object = l->done < l->object.len || read_object(l);
	}
	return true;
}

static void set_ambles(struct layout *l, struct recorded *recorded, const struct block *block,
		       int index_on_track)
{
	const struct ambles *ambles = qic_is_dense(l->format) ? &dense_ambles : &qic24_ambles;
	bool ends_track = index_on_track == l->track_blocks - 1 || !l->has_object;

	/* The tape turns round in an inch. */
	recorded->blank = index_on_track ? 0 : qic_spec(l->format)->cells_per_inch;
	recorded->preamble = GROUP_CELLS + (!index_on_track ? LONG_PREAMBLE :
					    l->elongate ? ambles->elongated_preamble :
							  ambles->preamble);
	recorded->postamble = ends_track ? ambles->elongated_postamble :
			      block->filemark ? ambles->append : NORMAL_POSTAMBLE;
	l->elongate = block->filemark || block->control;
}

bool layout_next(struct layout *l, struct recorded *recorded)
{
	struct block block;
	int index_on_track, track;
	bool bad;

	do {
		if (!next_block(l, &block, &bad))
			return false;
		index_on_track = l->nr_blocks % l->track_blocks;
		track = l->nr_blocks++ / l->track_blocks;
		if (l->nr_blocks > MAX_BLOCK_NUMBER || track > MAX_TRACK)
			fail(EINVAL,
			     "the image has more blocks or tracks than a block address can hold");
	} while (l->only_track >= 0 && track != l->only_track);
	l->nr_written++;

	block.track = track;
	block.address = l->nr_blocks;
	set_ambles(l, recorded, &block, index_on_track);
	recorded->groups[0] = GROUP_MARKER;
	recorded->nr_groups = 1 + qic_groups(l->format);
	block_to_groups(&block, l->format, recorded->groups + 1);
	if (bad) {
		uint8_t *last = &recorded->groups[recorded->nr_groups - 1];

		*last = gcr_encode(gcr_decode(*last) ^ 0xf);
	}
	return true;
}
