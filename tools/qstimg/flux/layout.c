// SPDX-License-Identifier: GPL-2.0-only
/*
 * A record is split into blocks. A partial last block is preceded by a control block that
 * gives its length (5.4.4). Streaming stops after a filemark and at the end of a track
 * (7.2).
 */
#include <string.h>

#include "../images.h"
#include "layout.h"

/* In transitions, each within the limits of 5.1 and 5.6. */
#define NORMAL_PREAMBLE		150
#define NORMAL_POSTAMBLE	10
#define ELONGATED_PREAMBLE	4000
#define ELONGATED_POSTAMBLE	3500
#define LONG_PREAMBLE		16000

#define TURNAROUND_CELLS	CELLS_PER_INCH
#define MAX_TRACK		255

static bool read_object(struct layout *l)
{
	fail_on_image_error(image_peek(l->image, &l->object));
	if (l->object.kind == IMAGE_END)
		return false;
	l->data = xrealloc(l->data, l->object.len + 1);
	fail_on_image_error(image_next(l->image, &l->object, l->data, l->object.len));
	if (l->format == QIC_11 && l->object.len % BLOCK_BYTES)
		fail(EINVAL, "record %d has %u bytes, and QIC-11 holds only whole blocks of 512",
		     l->nr_objects, l->object.len);
	l->nr_objects++;
	l->nr_split += l->object.len > BLOCK_BYTES;
	l->nr_bad += l->object.bad;
	l->done = 0;
	l->length_recorded = false;
	return true;
}

static bool next_block(struct layout *l, struct block *block)
{
	uint32_t left;

	if (!l->has_object && !read_object(l))
		return false;
	left = l->object.len - l->done;
	*block = (struct block){ .filemark = l->object.kind == IMAGE_MARK };
	if (left && left < BLOCK_BYTES && !l->length_recorded) {
		block->control = CONTROL_NIBBLE;
		block->data[CONTROL_DRIVE] = CONTROL_NINE_TRACKS;
		block->data[CONTROL_TYPE] = CONTROL_PARTIAL;
		block->data[CONTROL_COUNT] = left >> 8;
		block->data[CONTROL_COUNT + 1] = left;
		l->length_recorded = true;
	} else {
		left = left < BLOCK_BYTES ? left : BLOCK_BYTES;
		memcpy(block->data, l->data + l->done, left);
		l->done += left;
	}
	l->has_object = l->done < l->object.len;
	return true;
}

bool layout_next(struct layout *l, struct recorded *recorded)
{
	struct block block;
	int index_on_track, track;

	do {
		if (!next_block(l, &block))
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
	recorded->blank = index_on_track ? 0 : TURNAROUND_CELLS;
	recorded->preamble = GROUP_CELLS + (!index_on_track ? LONG_PREAMBLE :
					    l->stopped ? ELONGATED_PREAMBLE : NORMAL_PREAMBLE);
	recorded->groups[0] = GROUP_MARKER;
	recorded->nr_groups = 1 + qic_groups(l->format);
	block_to_groups(&block, l->format, recorded->groups + 1);
	if (l->object.bad && !block.control) {
		uint8_t *last = &recorded->groups[recorded->nr_groups - 1];

		*last = gcr_encode(gcr_decode(*last) ^ 0xf);
	}
	l->stopped = block.filemark || index_on_track == l->track_blocks - 1;
	recorded->postamble = l->stopped ? ELONGATED_POSTAMBLE : NORMAL_POSTAMBLE;
	return true;
}
