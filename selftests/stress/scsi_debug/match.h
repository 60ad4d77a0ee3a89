/* SPDX-License-Identifier: GPL-2.0-only */
/* A sequence on two scsi_debug tapes, and what has happened in all of them. */
#ifndef STRESS_SCSI_DEBUG_MATCH_H
#define STRESS_SCSI_DEBUG_MATCH_H

#include <selftests/stress/differential/sequence.h>

#include "device.h"

#define NOT_CHOSEN	(-1)

enum moment { WHILE_CLOSED, WHILE_IDLE, WHILE_READING, WHILE_WRITING, NR_MOMENTS };
/* Who gets the UNIT ATTENTION. */
enum recipient { TO_DRIVER, TO_SG, NR_RECIPIENTS };

/**
 * struct match - a sequence, with what a reset needs to know of it
 * @sequence: the two drives
 * @draw: the source of its steps
 * @chosen_block_bytes: what MTSETBLK has set for this cartridge, or %NOT_CHOSEN
 * @chosen_density: likewise, by MTSETDENSITY
 * @inherited_density: the drive still has one that was set for an earlier cartridge
 * @wrote: a write or a filemark has been tried since open()
 */
struct match {
	struct sequence sequence;
	struct draw draw;
	int chosen_block_bytes;
	int chosen_density;
	bool inherited_density;
	bool wrote;
};

struct tally {
	long nr_agreed;
	long nr_fixed_reads;
	long nr_variable_reads;
	long nr_warnings;
	long nr_full_partitions;
	long nr_formats;
	long nr_partition_changes;
	long nr_resets[NR_RESETS];
	long nr_resets_at[NR_MOMENTS][NR_RECIPIENTS];
	long nr_restored_block_sizes;
	long nr_restored_densities;
	long nr_restored_partitions;
};

extern struct tally tally;

static inline struct step mtop(int op, int count)
{
	return (struct step){ CALL_MTOP, op, count };
}

/* Each returns NULL, or what is wrong. */
const char *match_play(struct match *match, struct step step);
/* Open the drives, and write the tape that the sequence starts with. */
const char *match_begin(struct match *match, long seed);
const char *match_end(struct match *match);

#endif
