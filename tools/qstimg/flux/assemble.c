// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each number from the first block to the last gets one place in the image:
 * a good copy; else a repair; else a bad record of 512 bytes, which holds the
 * best guess, so that all that follows stays where it belongs. Control blocks
 * take a number but no place.
 */
#include <string.h>

#include "../images.h"
#include "assemble.h"
#include "repair.h"

#define REWRITE_REACH	3	/* copies; N, N + 1, N (7.1) */

/* A copy that is, or may be, of a block. */
struct claim {
	int32_t number;
	int32_t copy;
};

struct builder {
	struct assembly *assembly;
	struct catalogue *catalogue;
	struct image *image;
	bool repair;
	int partial_bytes;	/* of the next block, or -1 */
	const struct claim *claims;	/* on the block in hand */
	int nr_claims;
};

static int by_number(const void *a, const void *b)
{
	const struct claim *x = a, *y = b;

	return x->number - y->number ?: x->copy - y->copy;
}

static struct claim *list_claims(const struct catalogue *catalogue, int *nr)
{
	struct claim *claims = xcalloc(3 * catalogue->nr, sizeof(*claims));

	*nr = 0;
	for (int i = 0; i < catalogue->nr; i++) {
		const struct copy *copy = &catalogue->copies[i];

		if (copy->number != NO_NUMBER)
			claims[(*nr)++] = (struct claim){ copy->number, i };
		if (copy->guesses[0] != NO_NUMBER && copy->guesses[0] != copy->number)
			claims[(*nr)++] = (struct claim){ copy->guesses[0], i };
		if (copy->guesses[1] != NO_NUMBER && copy->guesses[1] != copy->number &&
		    copy->guesses[1] != copy->guesses[0])
			claims[(*nr)++] = (struct claim){ copy->guesses[1], i };
	}
	qsort(claims, *nr, sizeof(*claims), by_number);
	return claims;
}

/* A block that is seen after the last address counts, unless it repeats or was abandoned. */
static void find_extent(struct assembly *assembly, const struct catalogue *catalogue)
{
	int last = 0;

	assembly->first = 1;
	for (int i = 0; i < catalogue->nr; i++) {
		const struct copy *copy = &catalogue->copies[i];
		int number = copy->number;

		if (!number && copy->crc_holds)
			assembly->first = 0;
		if (number == NO_NUMBER && copy->guesses[0] != NO_NUMBER &&
		    copy->guesses[1] == NO_NUMBER && !copy->truncated &&
		    (copy->head != copy[-1].head || copy->plain))
			number = copy->guesses[0];
		last = number > last ? number : last;
	}
	assembly->nr_blocks = last + 1 - assembly->first;
}

static const struct copy *claimant(const struct builder *b, int i)
{
	return &b->catalogue->copies[b->claims[i].copy];
}

/* Is this the copy's only likely block? */
static bool is_placed(const struct builder *b, int i)
{
	const struct copy *copy = claimant(b, i);

	if (copy->number != NO_NUMBER)
		return copy->number == b->claims[i].number;
	return copy->guesses[0] == copy->guesses[1] || copy->guesses[0] == NO_NUMBER ||
	       copy->guesses[1] == NO_NUMBER;
}

/* The good copy that most others agree with, by Boyer and Moore's vote. */
static const struct copy *choose_good(const struct builder *b, struct outcome *outcome)
{
	const struct copy *chosen = NULL;
	int lead = 0;

	for (int i = 0; i < b->nr_claims; i++) {
		const struct copy *copy = claimant(b, i);

		if (!copy->good)
			continue;
		if (!lead)
			chosen = copy;
		lead += copy->hash == chosen->hash ? 1 : -1;
	}
	lead = 0;
	for (int i = 0; chosen && i < b->nr_claims; i++)
		if (claimant(b, i)->good)
			lead += claimant(b, i)->hash == chosen->hash ? 1 : -1;
	outcome->conflict = chosen && lead <= 0;
	return chosen;
}

static bool is_rewritten(const struct builder *b)
{
	for (int i = 1; i < b->nr_claims; i++) {
		const struct copy *earlier = claimant(b, i - 1), *later = claimant(b, i);

		if (later->capture == earlier->capture && later - earlier <= REWRITE_REACH &&
		    (later->number == earlier->number ? later->number == b->claims[i].number :
		     later->head == earlier->head && !later->plain))
			return true;
	}
	return false;
}

/* @share is how many tries divide the risk between them. */
static bool try_repair(const struct builder *b, const struct soft_block *softs, int nr, int share,
		       int number, struct block *block, struct outcome *outcome)
{
	enum qic_format format = b->assembly->format;
	double risk = repair_block(softs, nr, format, MAX_RISK / share, block);

	if (!b->repair || risk < 0 ||
	    (int)block->address != (format == QIC_11 ? number % QIC11_ADDRESSES : number))
		return false;
	outcome->risk = risk * share;
	outcome->nr_copies = nr;
	return true;
}

/*
 * First the copies that are sure of their place vote, then all of them, and then
 * each stands alone. Only the first try has the whole allowance of risk.
 */
static bool repair(const struct builder *b, int number, struct block *block,
		   struct outcome *outcome)
{
	static struct soft_block softs[MAX_VOTERS], aligned[MAX_VOTERS];
	int nr = 0, nr_placed = 0;
	struct block other;

	for (int placed = 1; placed >= 0; placed--) {
		nr_placed = nr;
		for (int i = 0; i < b->nr_claims && nr < MAX_VOTERS; i++)
			if (is_placed(b, i) == placed && !claimant(b, i)->good)
				catalogue_soft(b->catalogue, claimant(b, i), &softs[nr++]);
	}
	outcome->nr_copies = nr_placed;
	memcpy(aligned, softs, nr * sizeof(*softs));
	align_readings(aligned, nr_placed);
	if (nr_placed && try_repair(b, aligned, nr_placed, 1, number, block, outcome))
		return true;

	memcpy(aligned, softs, nr * sizeof(*softs));
	if (nr > nr_placed)
		align_readings(aligned, nr);
	for (int i = nr > nr_placed ? -1 : 0; i < (nr > 1 ? nr : 0); i++) {
		if (try_repair(b, i < 0 ? aligned : &softs[i], i < 0 ? nr : 1, nr + 2, number,
			       &other, outcome)) {
			*block = other;
			return true;
		}
	}
	return false;
}

static void resolve(const struct builder *b, int number, struct block *block,
		    struct outcome *outcome)
{
	const struct copy *good = choose_good(b, outcome);

	memset(block, 0, sizeof(*block));
	outcome->track = NO_TRACK;
	for (int i = 0; i < b->nr_claims; i++)
		if (claimant(b, i) == good || (!good && is_placed(b, i)))
			outcome->track = claimant(b, i)->track;
	if (good) {
		catalogue_block(b->catalogue, good, block);
		outcome->fate = is_rewritten(b) ? FATE_REWRITTEN : FATE_GOOD;
	} else if (b->nr_claims && repair(b, number, block, outcome)) {
		outcome->fate = FATE_REPAIRED;
		if (b->assembly->format == QIC_24)
			outcome->track = block->track;
	} else {
		outcome->fate = FATE_MISSING;
	}
	if (outcome->conflict)
		outcome->fate = FATE_MISSING;
	outcome->unverified = block->unverified && outcome->fate != FATE_MISSING;
}

static void take_control(struct builder *b, int number, const struct block *block)
{
	int count = block->data[CONTROL_COUNT] << 8 | block->data[CONTROL_COUNT + 1];

	b->assembly->nr_controls++;
	if (block->control != CONTROL_NIBBLE || block->data[CONTROL_TYPE] != CONTROL_PARTIAL)
		return;
	if (count <= BLOCK_BYTES)
		b->partial_bytes = count;
	else
		print_warning("block %d says that the next holds %d bytes; all 512 are kept",
			      number, count);
}

static void put(struct builder *b, int number, const struct block *block, struct outcome *outcome)
{
	struct assembly *assembly = b->assembly;
	struct image_object object = {
		.kind = IMAGE_RECORD,
		.bad = outcome->fate == FATE_MISSING,
		.len = b->partial_bytes < 0 ? BLOCK_BYTES : b->partial_bytes,
	};

	outcome->record = -1;
	if (block->control && !object.bad) {
		take_control(b, number, block);
		return;
	}
	b->partial_bytes = -1;
	assembly->ends_in_filemark = block->filemark && !object.bad;
	if (assembly->ends_in_filemark)
		object = (struct image_object){ .kind = IMAGE_MARK };
	else if (!object.len && !object.bad)
		return;
	put_object(b->image, &object, block->data);
	outcome->record = assembly->nr_records + assembly->nr_filemarks;
	assembly->nr_filemarks += object.kind == IMAGE_MARK;
	assembly->nr_records += object.kind == IMAGE_RECORD;
}

/* Blocks of which nothing was seen are on a track only if it lies to both sides of them. */
static void fill_tracks(struct assembly *assembly)
{
	int track = 0, from = 0;

	for (int i = 0; i < assembly->nr_blocks; i++) {
		if (assembly->outcomes[i].track == NO_TRACK)
			continue;
		for (; from < i && assembly->outcomes[i].track == track; from++)
			assembly->outcomes[from].track = track;
		track = assembly->outcomes[i].track;
		from = i + 1;
	}
}

void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      bool may_repair, struct image *image)
{
	struct builder b = { assembly, catalogue, image, may_repair, .partial_bytes = -1 };
	struct claim *claims;
	int nr_claims, next = 0;

	*assembly = (struct assembly){ .format = format };
	number_copies(catalogue, format);
	find_extent(assembly, catalogue);
	claims = list_claims(catalogue, &nr_claims);
	assembly->outcomes = xcalloc(assembly->nr_blocks, sizeof(*assembly->outcomes));

	for (int i = 0; i < assembly->nr_blocks; i++) {
		int number = assembly->first + i;
		struct block block;

		while (next < nr_claims && claims[next].number < number)
			next++;
		b.claims = claims + next;
		for (b.nr_claims = 0; next < nr_claims && claims[next].number == number; next++)
			b.nr_claims++;
		resolve(&b, number, &block, &assembly->outcomes[i]);
		put(&b, number, &block, &assembly->outcomes[i]);
	}
	fill_tracks(assembly);
	free(claims);
}
