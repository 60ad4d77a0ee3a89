// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=since-7.3 */
/*
 * Random sequences with resets, played in step on two tapes of the kernel's
 * scsi_debug: one under stock st, and one under qst.
 *
 * QST_STEPS is how many steps must agree, and QST_SEED the first sequence.
 */
#include <kselftest.h>

#include <selftests/lib/oracle/rig.h>

#include "scsi_debug/reset.h"

#define QUICK_STEPS		12000
#define SEQUENCE_STEPS		500
#define CALM_STEPS		420
#define RESET_PERCENT		2
#define DENSITY_PERCENT		1
#define NR_COVERAGE_TESTS	5

static const char *play_next(struct match *match, bool to_part)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;
	struct draw *draw = &match->draw;
	/* Few steps are open(), so a closed drive gets more than its share. */
	int reset_percent = RESET_PERCENT * (oracle->open ? 1 : 4);

	if (draw_chance(draw, reset_percent) && reset_suits(match))
		return reset_play(match, to_part);
	if (draw_chance(draw, DENSITY_PERCENT) && oracle->open && !match->sequence.duel.st_ahead)
		return match_play(match, mtop(MTSETDENSITY, random_below(&draw->state, 4)));
	return match_play(match, sequence_choose(&match->sequence, draw, to_part));
}

static const char *run_sequence(long seed)
{
	struct match match;
	const char *wrong = match_begin(&match, seed), *ending;

	for (int i = 0; i < SEQUENCE_STEPS && !wrong && !match.sequence.parted; i++)
		wrong = play_next(&match, i >= CALM_STEPS);
	if (wrong)
		match.sequence.duel.oracle.open = false;
	ending = match_end(&match);
	return wrong ?: ending;
}

static bool report_resets(void)
{
	static const char *const moments[] = { "closed", "idle", "reading", "writing" };
	const long *kinds = tally.nr_resets;
	bool all = kinds[RESET_DEVICE] && kinds[RESET_TARGET] && kinds[RESET_UNANNOUNCED];

	ksft_print_msg("resets: %ld of the device, %ld of the target, %ld unannounced\n",
		       kinds[RESET_DEVICE], kinds[RESET_TARGET], kinds[RESET_UNANNOUNCED]);
	for (enum moment moment = 0; moment < NR_MOMENTS; moment++) {
		const long *nr = tally.nr_resets_at[moment];

		ksft_print_msg("while %s: %ld reported to the driver, %ld to sg\n", moments[moment],
			       nr[TO_DRIVER], nr[TO_SG]);
		all &= nr[TO_DRIVER] && nr[TO_SG];
	}
	return all;
}

static void report_coverage(void)
{
	ksft_test_result(tally.nr_fixed_reads && tally.nr_variable_reads,
			 "data was read: %ld times in fixed blocks, %ld in variable ones\n",
			 tally.nr_fixed_reads, tally.nr_variable_reads);
	ksft_test_result(tally.nr_warnings && tally.nr_full_partitions,
			 "writes gave ENOSPC: %ld before the end of a partition, %ld at it\n",
			 tally.nr_warnings, tally.nr_full_partitions);
	ksft_test_result(tally.nr_formats && tally.nr_partition_changes,
			 "tapes were formatted %ld times, and changed partition %ld times\n",
			 tally.nr_formats, tally.nr_partition_changes);
	ksft_test_result(report_resets(), "there were resets of every kind and at every moment\n");
	ksft_test_result(tally.nr_restored_block_sizes && tally.nr_restored_densities &&
			 tally.nr_restored_partitions,
			 "%ld block sizes, %ld densities and %ld partitions were restored\n",
			 tally.nr_restored_block_sizes, tally.nr_restored_densities,
			 tally.nr_restored_partitions);
}

int main(void)
{
	int nr_failed[NR_RINGS] = {};

	setlinebuf(stdout);
	ksft_print_header();
	ksft_set_plan(NR_RINGS + NR_COVERAGE_TESTS);
	rig_load_both_drivers();
	device_load_module();

	sequence_run_many(run_sequence, &tally.nr_agreed, QUICK_STEPS, nr_failed);
	ksft_print_msg("%s: %ld\n", unseen_reset.name, unseen_reset.nr_seen);
	for (enum ring ring = 0; ring < NR_RINGS; ring++)
		ksft_test_result(!nr_failed[ring], "qst agrees with st: %s\n", ring_names[ring]);
	report_coverage();
	ksft_finished();
}
