/* SPDX-License-Identifier: GPL-2.0-only */
/* An image as a drive would record it: a row of blocks with their ambles. */
#ifndef QST_FLUX_LAYOUT_H
#define QST_FLUX_LAYOUT_H

#include <tools/lib/image.h>

#include "qic.h"

/**
 * struct recorded - a block as it lies on the tape
 * @blank: cells of erased tape before it
 * @preamble: transitions, those of the marker's first group included
 * @groups: from the marker's second group to the CRC
 * @nr_groups: how many
 * @postamble: transitions
 */
struct recorded {
	int blank;
	int preamble;
	uint8_t groups[1 + MAX_GROUPS];
	int nr_groups;
	int postamble;
};

/**
 * struct layout - how to record an image, and how far that has come
 * @image: read from its position on
 * @format: to record in
 * @track_blocks: the blocks on a track
 * @only_track: leave the others out; -1 for none
 * @nr_blocks: so far, on all tracks
 * @nr_written: those of them that were not left out
 * @nr_split: records that took more than one block
 * @nr_bad: bad records, which get a wrong CRC
 * @nr_objects: records and filemarks read
 * @object: the one in hand
 * @data: its content
 * @done: how many of its bytes have been recorded
 * @in_hand: there is one
 * @announced: the control block for its last part has been recorded
 * @stopped: the last block ended the streaming
 */
struct layout {
	struct image *image;
	enum qic_format format;
	int track_blocks;
	int only_track;
	int nr_blocks, nr_written, nr_split, nr_bad;
	int nr_objects;
	struct image_object object;
	uint8_t *data;
	uint32_t done;
	bool in_hand, announced, stopped;
};

/* False after the last. */
bool layout_next(struct layout *layout, struct recorded *recorded);

#endif
