// SPDX-License-Identifier: GPL-2.0-only
/*
 * Random sequences, played in step on two simulated drives with equal tapes:
 * one under stock st, and one under qst.
 *
 * QST_STEPS is how many steps must agree, and QST_SEED the first sequence.
 */
#include <kselftest.h>

#include <selftests/lib/duel/sequence.h>
#include <selftests/lib/play/rig.h>

#define QUICK_STEPS		4000
#define SEQUENCE_STEPS		500
#define CALM_STEPS		380
#define MAX_FAILURES		8
#define THEMES			(WITH_OPTIONS | WITH_DEFAULTS | WITH_PARTITIONS | WITH_SETMARKS | \
				 WITH_SPLIT_BLOCKS | WITH_LARGE_BLOCKS | WITH_UNLOADING | \
				 WITH_SHORT_TAPE)

static const struct drive ssc = {
	.model = "ssc",
	.settings = { "room=30000" },
	.max_block_bytes = 2 << 20,
	.typical_bytes = 10240,
};

static const char *const images[] = { [ST] = "st.tap", [QST] = "qst.tap", NULL };
static long nr_agreed, nr_tape_full;

static bool st_has_same_tape(const struct oracle *oracle)
{
	return records_match_image(&oracle->partitions[0].records, "st.tap") &&
	       records_match_image(&oracle->partitions[1].records, "st.tap.p1");
}

static const char *play(struct sequence *sequence, struct step step)
{
	const char *wrong = sequence_play(sequence, step);

	if (wrong || sequence->parted)
		return wrong;
	nr_agreed++;
	nr_tape_full += sequence->out[QST].ret == -ENOSPC;
	if (step_is(&step, MTREW) && !sequence->out[ST].ret &&
	    !st_has_same_tape(&sequence->duel.oracle))
		return "st's image differs";
	return NULL;
}

static const char *run_sequence(long seed)
{
	struct sequence sequence = {};
	struct oracle *oracle = &sequence.duel.oracle;
	struct player *players = sequence.players;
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
		wrong = play(&sequence, sequence_choose(&sequence, &draw, i >= CALM_STEPS));
	if (!wrong && oracle->open)
		wrong = play(&sequence, (struct step){ CALL_CLOSE });
	sequence_close(&sequence);
	stopped = rig_stop(pid);
	wrong = wrong ?: stopped ?: oracle_check_images(oracle) ?:
		sequence_judge_st_tape(&sequence, st_has_same_tape(oracle));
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
