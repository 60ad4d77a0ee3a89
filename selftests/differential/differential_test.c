// SPDX-License-Identifier: GPL-2.0-only
/*
 * Random sequences, played in step on two simulated drives with equal tapes:
 * one under stock st, and one under qst.
 *
 * QST_STEPS is how many steps must agree, and QST_SEED the first sequence.
 * A sequence ends at the first listed difference that parts the two drives, so
 * steps that could do that are avoided at first, and sought toward the end.
 */
#include <kselftest.h>

#include <selftests/lib/play/draw.h>
#include <selftests/lib/play/rig.h>

#include "differences.h"

#define QUICK_STEPS		4000
#define SEQUENCE_STEPS		500
#define CALM_STEPS		380
#define MAX_DRAWS		40
#define MAX_FAILURES		8
#define THEMES			(WITH_OPTIONS | WITH_DEFAULTS | WITH_PARTITIONS | WITH_SETMARKS | \
				 WITH_SPLIT_BLOCKS | WITH_LARGE_BLOCKS | WITH_UNLOADING | \
				 WITH_SHORT_TAPE)

enum side { ST, QST };

static const struct drive ssc = {
	.model = "ssc",
	.settings = { "room=30000" },
	.max_block_bytes = 2 << 20,
	.typical_bytes = 10240,
};

static const char *const images[] = { [ST] = "st.tap", [QST] = "qst.tap", NULL };
static struct player players[2];
static long nr_agreed, nr_tape_full;

struct sequence {
	struct duel duel;
	struct difference *parted;
	bool seen;
};

static bool st_has_same_tape(const struct oracle *oracle)
{
	return records_match_image(&oracle->partitions[0].records, "st.tap") &&
	       records_match_image(&oracle->partitions[1].records, "st.tap.p1");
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

static const char *play(struct sequence *sequence, struct step step)
{
	struct duel *duel = &sequence->duel, before = *duel;
	struct difference *possible[16], *next = NULL;
	struct outcome out[2];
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

	out[ST] = step_play(&players[ST], &step);
	out[QST] = step_play(&players[QST], &step);
	journal_add(&step, &out[ST], &out[QST]);
	wrong = oracle_follow(&duel->oracle, &step, &out[QST]);
	if (wrong || sequence->parted)
		return wrong;
	follow_st(duel, &step, out[ST].ret);

	if (!outcomes_agree(duel, &out[ST], &out[QST]))
		return is_explained(sequence, &before, &step, out, possible) ? NULL :
		       "st and qst differ";
	nr_agreed++;
	nr_tape_full += out[QST].ret == -ENOSPC;
	if (possible[0] && possible[0]->latent)
		sequence->parted = possible[0];
	else if (step_is(&step, MTREW) && !out[ST].ret && !st_has_same_tape(&duel->oracle))
		return "st's image differs";
	return NULL;
}

static struct step choose(struct draw *draw, const struct duel *duel, bool to_part)
{
	for (int i = 0;; i++) {
		struct draw attempt = *draw;
		struct step step = draw_step(&attempt, &duel->oracle);
		struct difference *difference = next_difference(NULL, duel, &step);
		bool parts = difference && !difference->rare;

		draw->state = attempt.state;
		if (parts == to_part || i == MAX_DRAWS) {
			*draw = attempt;
			return step;
		}
	}
}

static const char *compare_tapes(struct sequence *sequence)
{
	const char *wrong = oracle_check_images(&sequence->duel.oracle);
	bool same = st_has_same_tape(&sequence->duel.oracle);

	if (!sequence->parted || !sequence->parted->on_tape)
		wrong = wrong ?: same ? NULL : "st's image differs";
	if (!wrong && sequence->parted)
		sequence->parted->nr_seen += sequence->seen || !same;
	return wrong;
}

static const char *run_sequence(long seed)
{
	struct sequence sequence = {};
	struct oracle *oracle = &sequence.duel.oracle;
	const char *wrong = NULL, *stopped;
	struct draw draw;
	pid_t pid;

	oracle_init(oracle, &ssc, images[QST]);
	draw_begin(&draw, oracle, seed, THEMES);
	pid = rig_start(oracle, images, players);
	rig_move_to_qst(&players[QST]);
	rig_set_ring(&players[QST], oracle, seed % NR_RINGS);
	journal_clear();

	for (int i = 0; i < SEQUENCE_STEPS && !wrong && !sequence.parted; i++)
		wrong = play(&sequence, choose(&draw, &sequence.duel, i >= CALM_STEPS));
	if (!wrong && oracle->open)
		wrong = play(&sequence, (struct step){ CALL_CLOSE });
	for (enum side side = ST; side <= QST; side++)
		if (players[side].fd >= 0)
			close(players[side].fd);
	stopped = rig_stop(pid);
	wrong = wrong ?: stopped ?: compare_tapes(&sequence);
	oracle_free(oracle);
	return wrong;
}

int main(void)
{
	long first = setting("QST_SEED", 0), nr_steps = setting("QST_STEPS", QUICK_STEPS);
	int nr_failed[NR_RINGS] = {}, nr_failures = 0;
	long seed;

	setlinebuf(stdout);
	ksft_print_header();
	ksft_set_plan(NR_RINGS + 1);
	rig_load_both_drivers();
	rig_prepare();

	for (seed = first; nr_agreed < nr_steps || seed < first + NR_RINGS; seed++) {
		const char *wrong = run_sequence(seed);

		if (!wrong)
			continue;
		journal_print();
		ksft_print_msg("QST_SEED=%ld, st | qst: %s\n", seed, wrong);
		nr_failed[seed % NR_RINGS]++;
		if (++nr_failures == MAX_FAILURES)
			ksft_exit_fail_msg("too many sequences have failed\n");
	}
	print_differences();
	ksft_print_msg("%ld steps agreed, in %ld sequences; %ld of them were ENOSPC\n", nr_agreed,
		       seed - first, nr_tape_full);
	for (enum ring ring = 0; ring < NR_RINGS; ring++)
		ksft_test_result(!nr_failed[ring], "qst agrees with st: %s\n", ring_names[ring]);
	ksft_test_result(nr_tape_full, "some tape was filled\n");
	ksft_finished();
}
