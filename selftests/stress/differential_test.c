// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=all */
/*
 * Random sequences, played in step on two simulated drives with equal tapes:
 * one under stock st, and one under qst.
 *
 * QST_STEPS is how many steps must agree, and QST_SEED the first sequence.
 */
#include <fcntl.h>
#include <kselftest.h>

#include <selftests/stress/differential/sequence.h>
#include <selftests/lib/oracle/rig.h>

#define QUICK_STEPS		4000
#define SEQUENCE_STEPS		500
#define CALM_STEPS		380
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

static bool st_keeps_file_number_at_load(void)
{
	static const struct step steps[] = {
		{ CALL_OPEN, .flags = O_RDWR }, { CALL_MTOP, MTREW, 1 }, { CALL_MTOP, MTWEOF, 1 },
		{ CALL_MTOP, MTLOAD, 0 },
	};
	const char *argv[3] = { "qstsim", "st.tap", NULL };
	struct player player = {};
	pid_t pid = rig_spawn(argv, &player, 1);
	struct outcome out;

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		if (step_play(&player, &steps[i]).ret)
			ksft_exit_fail_msg("st cannot write a filemark and load the tape\n");
	out = step_play(&player, &(struct step){ CALL_GET });
	close(player.fd);
	rig_stop(pid);
	return out.status.mt_fileno;
}

int main(void)
{
	int nr_failed[NR_RINGS] = {};

	setlinebuf(stdout);
	ksft_print_header();
	ksft_set_plan(NR_RINGS + 1);
	rig_load_both_drivers();
	rig_prepare();
	st_is_stale_after_load = st_keeps_file_number_at_load();

	sequence_run_many(run_sequence, &nr_agreed, QUICK_STEPS, nr_failed);
	for (enum ring ring = 0; ring < NR_RINGS; ring++)
		ksft_test_result(!nr_failed[ring], "qst agrees with st: %s\n", ring_names[ring]);
	ksft_test_result(nr_tape_full, "some tape was filled: %ld steps gave ENOSPC\n",
			 nr_tape_full);
	ksft_finished();
}
