// SPDX-License-Identifier: GPL-2.0-only
/*
 * Assemble the image. Each block number from the first to the last becomes one object: a
 * good copy if there is one, or else a repaired block, or else a bad record of 512 bytes
 * that holds the best guess. The blocks after a missing one thus keep their positions.
 * Control blocks have a number, but are not put in the image.
 */
#include <string.h>

#include "../images.h"
#include "assemble.h"
#include "repair.h"

#define MAX_REWRITE_DISTANCE	3	/* in copies; a rewrite records N, N + 1, N (7.1) */

/* A copy that is, or may be, a copy of block @number. */
struct candidate {
	int32_t number;
	int32_t copy;
};

struct builder {
	struct assembly *assembly;
	struct catalogue *catalogue;
	struct image *image;
	bool repair;
	int partial_bytes;	/* the length of the next block, or -1 */
	const struct candidate *candidates;	/* those for the current block */
	int nr_candidates;
};

static int by_number(const void *a, const void *b)
{
	const struct candidate *x = a, *y = b;

	return x->number - y->number ?: x->copy - y->copy;
}

static struct candidate *list_candidates(const struct catalogue *catalogue, int *nr)
{
	struct candidate *candidates = xcalloc(3 * catalogue->nr, sizeof(*candidates));

	*nr = 0;
	for (int i = 0; i < catalogue->nr; i++) {
		const struct copy *copy = &catalogue->copies[i];

		if (copy->number != NO_NUMBER)
			candidates[(*nr)++] = (struct candidate){ copy->number, i };
		if (copy->guesses[0] != NO_NUMBER && copy->guesses[0] != copy->number)
			candidates[(*nr)++] = (struct candidate){ copy->guesses[0], i };
		if (copy->guesses[1] != NO_NUMBER && copy->guesses[1] != copy->number &&
		    copy->guesses[1] != copy->guesses[0])
			candidates[(*nr)++] = (struct candidate){ copy->guesses[1], i };
	}
	qsort(candidates, *nr, sizeof(*candidates), by_number);
	return candidates;
}

/*
 * Find the range of block numbers. A copy after the last readable address extends it,
 * unless it repeats the previous copy or the drive truncated it.
 */
static void find_extent(struct assembly *assembly, const struct catalogue *catalogue)
{
	int last = 0;

	assembly->first = 1;
	for (int i = 0; i < catalogue->nr; i++) {
		const struct copy *copy = &catalogue->copies[i];
		int number = copy->number;

		if (!number && copy->crc_ok)
			assembly->first = 0;
		if (number == NO_NUMBER && copy->guesses[0] != NO_NUMBER &&
		    copy->guesses[1] == NO_NUMBER && !copy->truncated &&
		    (copy->head_hash != copy[-1].head_hash || copy->uniform))
			number = copy->guesses[0];
		last = number > last ? number : last;
	}
	assembly->nr_blocks = last + 1 - assembly->first;
}

static const struct copy *candidate_copy(const struct builder *b, int i)
{
	return &b->catalogue->copies[b->candidates[i].copy];
}

/* Whether this is the only block that the copy is likely to belong to. */
static bool is_certain(const struct builder *b, int i)
{
	const struct copy *copy = candidate_copy(b, i);

	if (copy->number != NO_NUMBER)
		return copy->number == b->candidates[i].number;
	return copy->guesses[0] == copy->guesses[1] || copy->guesses[0] == NO_NUMBER ||
	       copy->guesses[1] == NO_NUMBER;
}

/* The good copy that most others agree with, by the Boyer-Moore majority vote. */
static const struct copy *choose_good(const struct builder *b, struct block_result *result)
{
	const struct copy *chosen = NULL;
	int majority = 0;

	for (int i = 0; i < b->nr_candidates; i++) {
		const struct copy *copy = candidate_copy(b, i);

		if (!copy->good)
			continue;
		if (!majority)
			chosen = copy;
		majority += copy->hash == chosen->hash ? 1 : -1;
	}
	majority = 0;
	for (int i = 0; chosen && i < b->nr_candidates; i++)
		if (candidate_copy(b, i)->good)
			majority += candidate_copy(b, i)->hash == chosen->hash ? 1 : -1;
	result->conflict = chosen && majority <= 0;
	return chosen;
}

static bool is_rewritten(const struct builder *b)
{
	for (int i = 1; i < b->nr_candidates; i++) {
		const struct copy *earlier = candidate_copy(b, i - 1);
		const struct copy *later = candidate_copy(b, i);

		if (later->capture == earlier->capture && later - earlier <= MAX_REWRITE_DISTANCE &&
		    (later->number == earlier->number ? later->number == b->candidates[i].number :
		     later->head_hash == earlier->head_hash && !later->uniform))
			return true;
	}
	return false;
}

/* @nr_attempts is the number of attempts among which MAX_RISK is divided. */
static bool try_repair(const struct builder *b, const struct soft_block *softs, int nr,
		       int nr_attempts, int number, struct block *block,
		       struct block_result *result)
{
	enum qic_format format = b->assembly->format;
	double risk = repair_block(softs, nr, format, MAX_RISK / nr_attempts, block);

	if (!b->repair || risk < 0 ||
	    (int)block->address != (format == QIC_11 ? number % QIC11_ADDRESSES : number))
		return false;
	result->risk = risk * nr_attempts;
	result->nr_copies = nr;
	return true;
}

/*
 * First combine the copies whose block number is certain, then all copies, and then try
 * each copy alone. Only the first attempt is allowed the whole of MAX_RISK.
 */
static bool repair(const struct builder *b, int number, struct block *block,
		   struct block_result *result)
{
	static struct soft_block softs[MAX_VOTERS], aligned[MAX_VOTERS];
	int nr = 0, nr_certain = 0;
	struct block other;

	for (int certain = 1; certain >= 0; certain--) {
		nr_certain = nr;
		for (int i = 0; i < b->nr_candidates && nr < MAX_VOTERS; i++)
			if (is_certain(b, i) == certain && !candidate_copy(b, i)->good)
				catalogue_soft(b->catalogue, candidate_copy(b, i), &softs[nr++]);
	}
	result->nr_copies = nr_certain;
	memcpy(aligned, softs, nr * sizeof(*softs));
	align_readings(aligned, nr_certain);
	if (nr_certain && try_repair(b, aligned, nr_certain, 1, number, block, result))
		return true;

	memcpy(aligned, softs, nr * sizeof(*softs));
	if (nr > nr_certain)
		align_readings(aligned, nr);
	for (int i = nr > nr_certain ? -1 : 0; i < (nr > 1 ? nr : 0); i++) {
		if (try_repair(b, i < 0 ? aligned : &softs[i], i < 0 ? nr : 1, nr + 2, number,
			       &other, result)) {
			*block = other;
			return true;
		}
	}
	return false;
}

static void resolve_block(const struct builder *b, int number, struct block *block,
			  struct block_result *result)
{
	const struct copy *good = choose_good(b, result);

	memset(block, 0, sizeof(*block));
	result->track = NO_TRACK;
	for (int i = 0; i < b->nr_candidates; i++)
		if (candidate_copy(b, i) == good || (!good && is_certain(b, i)))
			result->track = candidate_copy(b, i)->track;
	if (good) {
		catalogue_block(b->catalogue, good, block);
		result->status = is_rewritten(b) ? BLOCK_REWRITTEN : BLOCK_GOOD;
	} else if (b->nr_candidates && repair(b, number, block, result)) {
		result->status = BLOCK_REPAIRED;
		if (b->assembly->format == QIC_24)
			result->track = block->track;
	} else {
		result->status = BLOCK_MISSING;
	}
	if (result->conflict)
		result->status = BLOCK_MISSING;
	result->unverified = block->unverified && result->status != BLOCK_MISSING;
}

static void handle_control_block(struct builder *b, int number, const struct block *block)
{
	int count = block->data[CONTROL_COUNT] << 8 | block->data[CONTROL_COUNT + 1];

	b->assembly->nr_controls++;
	if (block->control != CONTROL_NIBBLE || block->data[CONTROL_TYPE] != CONTROL_PARTIAL)
		return;
	if (count <= BLOCK_BYTES)
		b->partial_bytes = count;
	else
		print_warning("control block %d gives an invalid length, %d bytes; all 512 are kept",
			      number, count);
}

static void put_block(struct builder *b, int number, const struct block *block,
		      struct block_result *result)
{
	struct assembly *assembly = b->assembly;
	struct image_object object = {
		.kind = IMAGE_RECORD,
		.bad = result->status == BLOCK_MISSING,
		.len = b->partial_bytes < 0 ? BLOCK_BYTES : b->partial_bytes,
	};

	result->record = -1;
	if (block->control && !object.bad) {
		handle_control_block(b, number, block);
		return;
	}
	b->partial_bytes = -1;
	assembly->ends_in_filemark = block->filemark && !object.bad;
	if (assembly->ends_in_filemark)
		object = (struct image_object){ .kind = IMAGE_MARK };
	else if (!object.len && !object.bad)
		return;
	put_object(b->image, &object, block->data);
	result->record = assembly->nr_records + assembly->nr_filemarks;
	assembly->nr_filemarks += object.kind == IMAGE_MARK;
	assembly->nr_records += object.kind == IMAGE_RECORD;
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

void assemble(struct assembly *assembly, struct catalogue *catalogue, enum qic_format format,
	      bool may_repair, struct image *image)
{
	struct builder b = { assembly, catalogue, image, may_repair, .partial_bytes = -1 };
	struct candidate *candidates;
	int nr_candidates, next = 0;

	*assembly = (struct assembly){ .format = format };
	number_copies(catalogue, format);
	find_extent(assembly, catalogue);
	candidates = list_candidates(catalogue, &nr_candidates);
	assembly->results = xcalloc(assembly->nr_blocks, sizeof(*assembly->results));

	for (int i = 0; i < assembly->nr_blocks; i++) {
		int number = assembly->first + i;
		struct block block;

		while (next < nr_candidates && candidates[next].number < number)
			next++;
		b.candidates = candidates + next;
		for (b.nr_candidates = 0; next < nr_candidates && candidates[next].number == number;
		     next++)
			b.nr_candidates++;
		resolve_block(&b, number, &block, &assembly->results[i]);
		put_block(&b, number, &block, &assembly->results[i]);
	}
	fill_tracks(assembly);
	free(candidates);
}
