/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The catalogue of every copy of every block that was read. A copy's content is kept in a
 * temporary file, so each takes only a few dozen bytes of memory.
 */
#ifndef QST_FLUX_CATALOGUE_H
#define QST_FLUX_CATALOGUE_H

#include <stdio.h>

#include "reading.h"

#define NO_NUMBER	INT32_MIN

/**
 * struct copy - one reading of a block
 * @offset: where its content is in the temporary file
 * @hash: a hash of its data, control nibble and filemark flag
 * @head_hash: a hash of its first few bytes, which are rarely damaged
 * @address: the block address as read, or NO_NUMBER if it is unreadable
 * @number: the block number, or NO_NUMBER if the address is not trusted
 * @guesses: if no CRC confirms @number, the number counted forward from the previous
 *	numbered copy, and backward from the next; either may be NO_NUMBER
 * @capture: the index of the capture that it came from
 * @track: the track as read, or as inferred from the neighbouring copies
 * @good: as in &struct reading
 * @crc_ok: as in &struct reading
 * @unverified: as in &struct block
 * @uniform: its first bytes are all the same, so @head_hash does not identify it
 * @truncated: the drive ended it early with a postamble (7.1)
 */
struct copy {
	uint64_t offset;
	uint32_t hash;
	uint32_t head_hash;
	int32_t address;
	int32_t number;
	int32_t guesses[2];
	uint16_t capture;
	uint8_t track;
	bool good : 1;
	bool crc_ok : 1;
	bool unverified : 1;
	bool uniform : 1;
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

/* Load a copy's content: catalogue_block() for a good copy, catalogue_soft() otherwise. */
void catalogue_block(struct catalogue *catalogue, const struct copy *copy, struct block *block);
void catalogue_soft(struct catalogue *catalogue, const struct copy *copy, struct soft_block *soft);

void catalogue_close(struct catalogue *catalogue);

/* numbering.c: set each copy's number or guesses, and its track. */
void number_copies(struct catalogue *catalogue, enum qic_format format);

/* qic11.c: extend each 8-bit block address to a full block number. */
void unwrap_numbers(struct catalogue *catalogue);

#endif
