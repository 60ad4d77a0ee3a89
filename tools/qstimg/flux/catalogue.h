/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every reading of every block. A copy's content waits in a temporary file, so
 * that memory holds only a few dozen bytes for it.
 */
#ifndef QST_FLUX_CATALOGUE_H
#define QST_FLUX_CATALOGUE_H

#include <stdio.h>

#include "reading.h"

#define NO_NUMBER	INT32_MIN

/**
 * struct copy - one reading
 * @offset: of its content in the temporary file
 * @hash: of its data and kind
 * @head: the same for its first few bytes, which most damage spares
 * @address: as read, or NO_NUMBER if that is illegible
 * @number: of the block, or NO_NUMBER if the address cannot be believed
 * @guesses: if no CRC vouches for that, its number counted on from the
 *	last copy that has one, and back from the next; either may be NO_NUMBER
 * @capture: where it is from
 * @track: as read, or as its neighbours have it
 * @good: as in &struct reading
 * @crc_holds: as in &struct reading
 * @unverified: as in &struct block
 * @plain: its head is one byte repeated, and so says little
 * @truncated: the drive ended it early with a postamble (7.1)
 */
struct copy {
	uint64_t offset;
	uint32_t hash;
	uint32_t head;
	int32_t address;
	int32_t number;
	int32_t guesses[2];
	uint16_t capture;
	uint8_t track;
	bool good : 1;
	bool crc_holds : 1;
	bool unverified : 1;
	bool plain : 1;
	bool truncated : 1;
};

/* Copies are in the order of their captures, and then of time. */
struct catalogue {
	struct copy *copies;
	int nr;
	FILE *file;
	uint64_t size;
};

void catalogue_open(struct catalogue *catalogue);
void catalogue_add(struct catalogue *catalogue, int capture, const struct reading *reading);

/* The first is for a good copy, and the second for any other. */
void catalogue_block(struct catalogue *catalogue, const struct copy *copy, struct block *block);
void catalogue_soft(struct catalogue *catalogue, const struct copy *copy, struct soft_block *soft);

void catalogue_close(struct catalogue *catalogue);

/* numbering.c: set each copy's number or guesses, and its track. */
void number_copies(struct catalogue *catalogue, enum qic_format format);

/* qic11.c: add to each number the multiple of 256 that it lacks. */
void unwrap_numbers(struct catalogue *catalogue);

#endif
