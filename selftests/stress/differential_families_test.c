// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=first group=families */
/*
 * The comparison with stock st, on each simulated family of drives. It leaves out the
 * steps that a drive refuses, which st fails and qst emulates; property_test.c has those.
 *
 * QST_SEEDS is how many sequences each drive plays, from QST_SEED. QST_DRIVE is a shell
 * pattern that picks the models.
 */
#include <fcntl.h>
#include <kselftest.h>

#include <selftests/lib/oracle/families.h>
#include <selftests/lib/oracle/rig.h>
#include <selftests/stress/differential/sequence.h>

#define QUICK_SEEDS	1
#define SEQUENCE_STEPS	150
#define THEMES		(WITH_SPLIT_BLOCKS | WITH_LARGE_BLOCKS)

static const char *const images[] = { [ST] = "st.tap", [QST] = "qst.tap", NULL };

/* Would the move end early, at either end of the data? */
static bool stops_short(const struct oracle *oracle, const struct step *step)
{
	struct records records = oracle->now->records;
	bool forward = step->op == MTFSF || step->op == MTFSFM;

	if (step->op == MTSEEK)
		return step->count > records.nr;
	if (!forward && step->op != MTBSF && step->op != MTBSFM)
		return step->op == MTEOM;
	return step->count <= 0 ||
	       !records_space(&records, KIND_FILEMARK, forward ? step->count : -step->count);
}

static bool changes_tape(const struct step *step)
{
	return step->call == CALL_WRITE || step_is(step, MTWEOF) || step_is(step, MTWEOFI) ||
	       step_is(step, MTERASE);
}

static bool drive_can_do(const struct oracle *oracle, const struct step *step)
{
	const struct drive *drive = oracle->drive;
	uint64_t refused = drive->refuses;

	if (step->call == CALL_POS)
		return !(refused & OP_BIT(MTSEEK));
	if (step->call == CALL_READ)
		return !(drive->habits & NO_READ_AFTER_WRITE && oracle->now->writing);
	if (changes_tape(step) && may_refuse_writing(oracle))
		return false;
	if (step->call != CALL_MTOP)
		return true;
	/* st does not wait for an ATAPI drive, and so meets an error one command late. */
	if (drive->habits & COMPLETES_LATE && stops_short(oracle, step))
		return false;
	/* Nor does it read the block sizes and the lock bit in such a drive's capabilities page. */
	if (drive->habits & COMPLETES_LATE)
		refused |= LOCKING | (step->count == oracle->block_bytes ? 0 : OP_BIT(MTSETBLK));
	/* An immediate filemark is not in SCSI-1, and its drives here have no addresses. */
	if (refused & OP_BIT(MTSEEK))
		refused |= OP_BIT(MTWEOFI);
	/* MTFSFM ends by spacing back, and a negative count turns any spacing round. */
	if (refused & OP_BIT(MTBSF))
		refused |= OP_BIT(MTFSFM) | (step->count < 0 ? OP_BIT(MTFSF) : 0);
	if (refused & OP_BIT(MTBSR) && step->count < 0)
		refused |= OP_BIT(MTFSR);
	/* st does not know that two filemarks end the data on a reel. */
	if (drive->habits & ENDS_AT_DOUBLE_MARK)
		refused |= OP_BIT(MTEOM);
	return !(refused & OP_BIT(step->op));
}

/* Give st what an owner would put into stinit.def, and what qst knows without. */
static const char *configure(struct sequence *sequence, const struct drive *drive)
{
	int options = drive->options | MT_ST_SCSI2LOGICAL;
	struct step steps[] = {
		{ CALL_OPEN, .flags = O_RDONLY },
		{ CALL_MTOP, MTREW, 1 },
		{ CALL_MTOP, MTSETDRVBUFFER, MT_ST_SETBOOLEANS | options },
		{ CALL_MTOP, MTSETDRVBUFFER, !(drive->habits & WRITES_UNBUFFERED) },
		{ CALL_CLOSE },
	};
	const char *wrong = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(steps) && !wrong; i++)
		wrong = sequence_play(sequence, steps[i]);
	return wrong;
}

static const char *run_sequence(const struct drive *drive, long seed, long *nr_agreed)
{
	struct sequence sequence = { .suits = drive_can_do };
	struct oracle *oracle = &sequence.duel.oracle;
	struct player *players = sequence.players;
	const char *wrong, *stopped;
	struct draw draw;
	pid_t pid;

	oracle_init(oracle, drive, images[QST]);
	draw_begin(&draw, oracle, seed * nr_family_drives + (drive - family_drives), THEMES);
	pid = rig_start(oracle, images, players);
	rig_move_to_qst(&players[QST]);
	rig_set_ring(&players[QST], oracle, seed % NR_RINGS);
	journal_clear();

	wrong = configure(&sequence, drive);
	for (int i = 0; i < SEQUENCE_STEPS && !wrong && !sequence.parted; i++) {
		wrong = sequence_play(&sequence, sequence_choose(&sequence, &draw, false));
		*nr_agreed += !wrong && !sequence.parted;
	}
	if (!wrong && oracle->open)
		wrong = sequence_play(&sequence, (struct step){ CALL_CLOSE });
	sequence_close(&sequence);
	stopped = rig_stop(pid);
	wrong = wrong ?: stopped ?: oracle_check_images(oracle) ?:
		sequence_judge_st_tape(&sequence, records_match_image(&oracle->now->records,
								      images[ST]));
	oracle_free(oracle);
	return wrong;
}

static void test_drive(const struct drive *drive)
{
	long first = env_number("QST_SEED", 0), end = first + env_number("QST_SEEDS", QUICK_SEEDS);
	const char *wrong = NULL;
	long nr_agreed = 0;

	for (long seed = first; seed < end && !wrong; seed++) {
		wrong = run_sequence(drive, seed, &nr_agreed);
		if (wrong) {
			journal_print();
			ksft_print_msg("QST_SEED=%ld, st | qst: %s\n", seed, wrong);
		}
	}
	ksft_test_result(!wrong && nr_agreed, "%s: %ld steps agree\n", drive_label(drive),
			 nr_agreed);
}

/* st sees a tape in a density that is not selected as blank. */
static bool is_chosen(const struct drive *drive)
{
	return env_matches("QST_DRIVE", drive->model) && !(drive->habits & NEEDS_DENSITY);
}

int main(void)
{
	unsigned int nr_chosen = 0;

	setlinebuf(stdout);
	ksft_print_header();
	for (size_t i = 0; i < nr_family_drives; i++)
		nr_chosen += is_chosen(&family_drives[i]);
	ksft_set_plan(nr_chosen);
	rig_load_both_drivers();
	rig_prepare();
	for (size_t i = 0; i < nr_family_drives; i++)
		if (is_chosen(&family_drives[i]))
			test_drive(&family_drives[i]);
	print_differences();
	ksft_finished();
}
