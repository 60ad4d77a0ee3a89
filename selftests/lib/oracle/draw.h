/* SPDX-License-Identifier: GPL-2.0-only */
/* Random tapes and steps. The same seed gives the same ones. */
#ifndef LIB_ORACLE_DRAW_H
#define LIB_ORACLE_DRAW_H

#include "oracle.h"

/**
 * enum theme - what a sequence goes in for, besides reading, writing and spacing
 * @WITH_OPTIONS: the boolean options
 * @WITH_DEFAULTS: the other requests of MTSETDRVBUFFER, and all four modes
 * @WITH_PARTITIONS: making them, and moving between them
 * @WITH_SETMARKS: writing them
 * @WITH_SPLIT_BLOCKS: reads that end inside a fixed block
 * @WITH_LARGE_BLOCKS: up to the drive's limit, and beyond
 * @WITH_UNLOADING: an empty drive
 * @WITH_BAD_BLOCKS: on the tape that it starts with
 * @WITH_SHORT_TAPE: one that fills
 */
enum theme {
	WITH_OPTIONS		= 1 << 0,
	WITH_DEFAULTS		= 1 << 1,
	WITH_PARTITIONS		= 1 << 2,
	WITH_SETMARKS		= 1 << 3,
	WITH_SPLIT_BLOCKS	= 1 << 4,
	WITH_LARGE_BLOCKS	= 1 << 5,
	WITH_UNLOADING		= 1 << 6,
	WITH_BAD_BLOCKS		= 1 << 7,
	WITH_SHORT_TAPE		= 1 << 8,
};

struct draw {
	uint64_t state;
	unsigned int themes;
	int block_bytes;
	struct step last;
};

/* Choose among @themes, and put a tape into @oracle. */
void draw_begin(struct draw *draw, struct oracle *oracle, uint64_t seed, unsigned int themes);
struct step draw_step(struct draw *draw, const struct oracle *oracle);
bool draw_chance(struct draw *draw, unsigned int percent);

#endif
