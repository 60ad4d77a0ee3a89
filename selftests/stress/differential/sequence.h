/* SPDX-License-Identifier: GPL-2.0-only */
/* Playing the same steps on two drives, one under stock st and one under qst. */
#ifndef STRESS_DIFFERENTIAL_SEQUENCE_H
#define STRESS_DIFFERENTIAL_SEQUENCE_H

#include <selftests/lib/oracle/draw.h>

#include "differences.h"

enum side { ST, QST, NR_SIDES };

/**
 * struct sequence - the steps from one pair of fresh tapes
 * @players: the program on each drive
 * @suits: if set, only the steps that it accepts are chosen
 * @duel: the state of both drives
 * @out: what the last step gave
 * @parted: the difference that ends the sequence
 * @seen: it showed in an outcome
 */
struct sequence {
	struct player players[NR_SIDES];
	bool (*suits)(const struct oracle *oracle, const struct step *step);
	struct duel duel;
	struct outcome out[NR_SIDES];
	struct difference *parted;
	bool seen;
};

/* Draw a step that can part the drives, or one that cannot, if there is such a step. */
struct step sequence_choose(const struct sequence *sequence, struct draw *draw, bool to_part);

/* Make the call on both drives, and check nothing. */
void sequence_call(struct sequence *sequence, struct step step);
/* Make it, and check qst against the oracle and st against qst. Returns NULL, or what is wrong. */
const char *sequence_play(struct sequence *sequence, struct step step);

/* Close whatever is still open. */
void sequence_close(struct sequence *sequence);
/* @same says whether st's tape ends up as the oracle's. Returns NULL, or what is wrong. */
const char *sequence_judge_st_tape(struct sequence *sequence, bool same);

/*
 * Call @run for each seed from QST_SEED, until @nr_agreed has reached QST_STEPS. The
 * failures are printed, and counted in @nr_failed for each &enum ring.
 */
void sequence_run_many(const char *(*run)(long seed), const long *nr_agreed, long default_steps,
		       int *nr_failed);

#endif
