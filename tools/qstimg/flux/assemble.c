// SPDX-License-Identifier: GPL-2.0-only
/*
 * Assemble the image. Each block number from the first to the last becomes one object: a
 * good copy if there is one, or else a repaired block, or else a bad record of 512 bytes
 * that holds the best guess. The blocks after a missing one thus keep their positions.
 * Control blocks have a number, but are not put in the image.
 *
 * If far more blocks were never seen than were read, the records of the long gaps are left
 * empty, so that a few blocks with high numbers cannot make half a gigabyte of zeros.
 */
#include <string.h>

#include "assemble.h"

#define HALF_BLOCK		(BLOCK_BYTES / 2)
#define MAX_FILLED_GAP		32	/* blocks, once too many were never seen */

struct builder {
	struct assembly *assembly;
	struct resolver resolver;
	struct manifest *manifest;
	struct image *image;
	int partial_bytes;	/* the length of the next block, or -1 */
	bool may_be_half;	/* the last block was a vendor's own control block */
	bool sparse;		/* far more blocks were never seen than were read */
};

/*
 * Whether this may be the control block with which a TDC 3600 announces a block of 256 bytes
 * (TDC 6.10). Its content is not documented, so that is any which QIC-24 does not explain.
 */
static bool is_vendor_unique(const struct block *block, enum qic_format format)
{
	int type = block->data[CONTROL_TYPE], drive = block->data[CONTROL_DRIVE];

	if (type >= CONTROL_TRACK_START && type <= CONTROL_PARTIAL)
		return false;
	return qic_is_dense(format) ||
	       (drive != CONTROL_FOUR_TRACKS && drive != CONTROL_NINE_TRACKS);
}

static void handle_control_block(struct builder *b, const struct block *block)
{
	int count = block->data[CONTROL_COUNT] << 8 | block->data[CONTROL_COUNT + 1];

	b->assembly->nr_controls++;
	b->assembly->nr_reserved += block->control > QIC150_CONTROL_NIBBLE;
	if (block->control != CONTROL_NIBBLE)
		return;
	b->may_be_half |= is_vendor_unique(block, b->assembly->format);
	if (block->data[CONTROL_TYPE] != CONTROL_PARTIAL)
		return;
	if (count <= BLOCK_BYTES)
		b->partial_bytes = count;
	else
		print_warning("control block %d gives an invalid length, %d bytes; all 512 are kept",
			      b->resolver.number, count);
}

/* The number of blocks in the run that was never seen, if the selected block is in one. */
static int gap_length(const struct builder *b)
{
	const struct resolver *r = &b->resolver;
	int from = r->candidates > r->all ? r->candidates[-1].number + 1 : b->assembly->first;

	return r->nr_candidates ? 0 : r->candidates->number - from;
}

static uint32_t record_length(const struct builder *b, const struct block *block, bool bad)
{
	static const uint8_t zeros[HALF_BLOCK];

	if (b->sparse && gap_length(b) > MAX_FILLED_GAP)
		return 0;
	if (b->partial_bytes >= 0)
		return b->partial_bytes;
	if (b->may_be_half && !bad && !memcmp(block->data + HALF_BLOCK, zeros, HALF_BLOCK))
		return HALF_BLOCK;
	return BLOCK_BYTES;
}

static void put_block(struct builder *b, const struct block *block, struct block_result *result)
{
	struct assembly *assembly = b->assembly;
	struct image_object object = {
		.kind = IMAGE_RECORD,
		.bad = result->status == BLOCK_MISSING,
		.len = record_length(b, block, result->status == BLOCK_MISSING),
	};

	result->record = -1;
	if (block->control && !object.bad) {
		handle_control_block(b, block);
		return;
	}
	b->partial_bytes = -1;
	b->may_be_half = false;
	assembly->ends_in_filemark = block->filemark && !object.bad;
	if (assembly->ends_in_filemark)
		object = (struct image_object){ .kind = IMAGE_MARK };
	else if (!object.len && !object.bad)
		return;
	if (!object.bad || image_supports_extras(b->image))
		manifest_put(b->manifest, b->image, &object, block->data);
	result->record = assembly->nr_records + assembly->nr_filemarks;
	result->filemark = object.kind == IMAGE_MARK;
	assembly->nr_filemarks += object.kind == IMAGE_MARK;
	assembly->nr_records += object.kind == IMAGE_RECORD;
	assembly->nr_recovered += !object.bad && !result->unverified;
	assembly->nr_bad += object.bad;
	assembly->nr_empty += object.bad && !object.len;
}

/* Give a block that was never seen the track of its neighbours, if they are on the same one. */
static void fill_tracks(struct assembly *assembly)
{
	int track = 0, from = 0;

	for (int i = 0; i < assembly->nr_blocks; i++) {
		if (assembly->results[i].track == NO_TRACK)
			continue;
		for (; from < i && assembly->results[i].track == track; from++)
			assembly->results[from].track = track;
		track = assembly->results[i].track;
		from = i + 1;
	}
}

/* Decide the format. QIC-150's control block holds no data, so its loss leaves no bad record. */
static void examine_first_block(struct builder *b, const struct clues *clues)
{
	struct assembly *assembly = b->assembly;
	struct resolver *r = &b->resolver;
	struct block_result result;
	struct block block;
	bool known;

	resolver_select(r, 1);
	resolve_block(r, &block, &result);
	known = result.status != BLOCK_MISSING;
	for (int i = 0; i < r->nr_candidates; i++)
		known |= r->catalogue->copies[r->candidates[i].copy].number == 1 &&
			 block.address == 1;
	assembly->format = identify_format(clues, r->catalogue, known ? &block : NULL,
					   &assembly->certain);
	if (assembly->format == QIC_150 && assembly->first == 1 && result.status == BLOCK_MISSING &&
	    !result.conflict && (!known || block.control))
		assembly->first = 2;
}

static void find_extent(struct builder *b, const struct clues *clues)
{
	struct assembly *assembly = b->assembly;
	struct resolver *r = &b->resolver;
	int last = find_last_block(r), nr_unseen;

	for (int i = 0; i < r->catalogue->nr; i++) {
		const struct copy *copy = &r->catalogue->copies[i];

		if (!copy->number && copy->crc_ok)
			assembly->first = 0;
		assembly->nr_strays += copy->number > last;
	}
	if (assembly->format != QIC_11)
		examine_first_block(b, clues);
	assembly->nr_blocks = last < assembly->first ? 0 : last + 1 - assembly->first;

	nr_unseen = assembly->nr_blocks;
	for (const struct candidate *c = r->all; c < r->end && c->number <= last; c++)
		nr_unseen -= c->number >= assembly->first &&
			     (c == r->all || c->number != c[-1].number);
	b->sparse = nr_unseen > plausible_unseen(r->catalogue);
}

void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      const struct clues *clues, bool may_repair, struct manifest *manifest,
	      struct image *image)
{
	struct builder b = { assembly, .manifest = manifest, .image = image, .partial_bytes = -1 };

	*assembly = (struct assembly){ .format = format, .certain = true, .first = 1 };
	number_copies(catalogue, format);
	resolver_open(&b.resolver, catalogue, format, may_repair);
	find_extent(&b, clues);
	assembly->results = xcalloc(assembly->nr_blocks, sizeof(*assembly->results));

	for (int i = 0; i < assembly->nr_blocks; i++) {
		struct block block;

		resolver_select(&b.resolver, assembly->first + i);
		resolve_block(&b.resolver, &block, &assembly->results[i]);
		put_block(&b, &block, &assembly->results[i]);
	}
	fill_tracks(assembly);
	resolver_close(&b.resolver);
}
