/* SPDX-License-Identifier: GPL-2.0-only */
/* Lay out an image as a drive would record it: blocks with preambles and postambles. */
#ifndef QST_FLUX_LAYOUT_H
#define QST_FLUX_LAYOUT_H

#include <tools/lib/image.h>

#include "qic.h"

/**
 * struct recorded - a block as it is recorded on the tape
 * @blank: the cells of erased tape before it
 * @preamble: the transitions in the preamble, including the marker's first group
 * @groups: the GCR groups, from the marker's second group to the CRC
 * @nr_groups: the length of @groups
 * @postamble: the transitions in the postamble
 */
struct recorded {
	int blank;
	int preamble;
	uint8_t groups[1 + MAX_GROUPS];
	int nr_groups;
	int postamble;
};

/**
 * struct layout - the parameters and progress of laying out an image
 * @image: the image, which is read from its current position
 * @format: the recording format
 * @track_blocks: the blocks on each track
 * @only_track: the only track to output, or -1 for all
 * @nr_blocks: the blocks so far, on all tracks
 * @nr_written: the blocks so far that were output
 * @nr_split: records that took more than one block
 * @nr_bad: bad records, which get a wrong CRC
 * @nr_objects: the records and filemarks read so far
 * @object: the current record or filemark
 * @data: its data
 * @done: how many of its bytes have been recorded
 * @has_object: @object has not been recorded completely
 * @length_recorded: the control block for its partial last block has been recorded
 * @elongate: the next block has an elongated preamble
 */
struct layout {
	struct image *image;
	enum qic_format format;
	int track_blocks;
	int only_track;
	int nr_blocks, nr_written, nr_split, nr_bad;
	int nr_objects;
	struct image_object object;
	const uint8_t *data;
	uint32_t done;
	bool has_object, length_recorded, elongate;
};

/* Produce the next block. Returns false after the last. */
bool layout_next(struct layout *layout, struct recorded *recorded);

#endif
