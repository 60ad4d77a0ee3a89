// SPDX-License-Identifier: GPL-2.0-only
/*
 * A sequence ends at the first listed difference that parts the two drives, so
 * steps that could do that are avoided at first, and sought toward the end.
 */
#include <err.h>
#include <stdio.h>
#include <unistd.h>

#include <selftests/lib/oracle/rig.h>

#include "sequence.h"

#define MAX_DRAWS	40
#define MAX_FAILURES	8

void sequence_call(struct sequence *sequence, struct step step)
{
	for (enum side side = ST; side < NR_SIDES; side++)
		sequence->out[side] = step_play(&sequence->players[side], &step);
	journal_add(&step, &sequence->out[ST], &sequence->out[QST]);
}

static bool is_explained(struct sequence *sequence, const struct duel *before,
			 const struct step *step, const struct outcome *out,
			 struct difference **possible)
{
	for (; *possible; possible++) {
		if ((*possible)->explains(before, step, &out[ST], &out[QST])) {
			sequence->parted = *possible;
			sequence->seen = true;
			return true;
		}
	}
	return false;
}

const char *sequence_play(struct sequence *sequence, struct step step)
{
	struct duel *duel = &sequence->duel, before = *duel;
	struct difference *possible[16], *next = NULL;
	const struct outcome *out = sequence->out;
	const char *wrong;
	int nr = 0;

	before.oracle.now = before.oracle.partitions + (duel->oracle.now - duel->oracle.partitions);
	before.oracle.next = before.oracle.partitions +
			     (duel->oracle.next - duel->oracle.partitions);
	do {
		next = next_difference(next, duel, &step);
		possible[nr++] = next;
	} while (next);
	step.probe |= !!possible[0];

	sequence_call(sequence, step);
	wrong = oracle_follow(&duel->oracle, &step, &out[QST]);
	if (wrong || sequence->parted)
		return wrong;
	follow_st(duel, &step, out[ST].ret);

	if (!outcomes_agree(duel, &out[ST], &out[QST]))
		return is_explained(sequence, &before, &step, out, possible) ? NULL :
		       "st and qst differ";
	if (possible[0] && possible[0]->latent)
		sequence->parted = possible[0];
	return NULL;
}

struct step sequence_choose(const struct sequence *sequence, struct draw *draw, bool to_part)
{
	const struct duel *duel = &sequence->duel;

	for (int i = 0;; i++) {
		struct draw attempt = *draw;
		struct step step = draw_step(&attempt, &duel->oracle);
		struct difference *difference = next_difference(NULL, duel, &step);
		bool parts = difference && !difference->rare;

		draw->state = attempt.state;
		if (sequence->suits && !sequence->suits(&duel->oracle, &step))
			continue;
		if (parts == to_part || i >= MAX_DRAWS) {
			*draw = attempt;
			return step;
		}
	}
}

void sequence_close(struct sequence *sequence)
{
	for (enum side side = ST; side < NR_SIDES; side++)
		if (sequence->players[side].fd >= 0)
			close(sequence->players[side].fd);
}

const char *sequence_judge_st_tape(struct sequence *sequence, bool same)
{
	struct difference *parted = sequence->parted;

	if (!same && !(parted && parted->on_tape))
		return "st's tape differs";
	if (parted)
		parted->nr_seen += sequence->seen || !same;
	return NULL;
}

void sequence_run_many(const char *(*run)(long seed), const long *nr_agreed, long default_steps,
		       int *nr_failed)
{
	long first = env_number("QST_SEED", 0), nr_steps = env_number("QST_STEPS", default_steps);
	int nr_failures = 0;
	long seed;

	for (seed = first; *nr_agreed < nr_steps || seed < first + NR_RINGS; seed++) {
		const char *wrong = run(seed);

		if (!wrong)
			continue;
		journal_print();
		printf("# QST_SEED=%ld, st | qst: %s\n", seed, wrong);
		nr_failed[seed % NR_RINGS]++;
		if (++nr_failures == MAX_FAILURES)
			errx(1, "too many sequences have failed");
	}
	print_differences();
	printf("# %ld steps agreed, in %ld sequences\n", *nr_agreed, seed - first);
}
