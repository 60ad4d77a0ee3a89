// SPDX-License-Identifier: GPL-2.0-only
/* test: kernels=first */
/*
 * Random sequences on every simulated drive, held against a plain array of
 * records. Data must be right, a reported position must never be wrong, the
 * drive's protocol must be kept, and only what the table below allows may be
 * refused.
 *
 * QST_SEEDS is how many sequences each drive plays, from QST_SEED. QST_DRIVE
 * is a shell pattern that picks the models.
 */
#include <kselftest.h>

#include <selftests/lib/oracle/draw.h>
#include <selftests/lib/oracle/families.h>
#include <selftests/lib/oracle/rig.h>

#define QUICK_SEEDS	2
#define QUICK_STEPS	150
#define THEMES		(WITH_OPTIONS | WITH_SPLIT_BLOCKS | WITH_BAD_BLOCKS | WITH_SHORT_TAPE | \
			 WITH_LARGE_BLOCKS)
#define SSC_THEMES	(WITH_DEFAULTS | WITH_PARTITIONS | WITH_SETMARKS | WITH_UNLOADING)

#define QIC02_DRIVE									\
	.habits = WHOLE_FILES | ERASES_ALL | STOPS_WITH_MARK | COUNTS_RECORDS,		\
	.only_block_bytes = 512, .max_block_bytes = 512, .mark_bytes = 512,		\
	.typical_bytes = 1024

#define SSC_DRIVE									\
	.model = "ssc", .max_block_bytes = 2 << 20, .typical_bytes = 10240

#define BARE_SSC_DRIVE									\
	SSC_DRIVE, .habits = DOUBTS_BAD_BLOCKS | COUNTS_RECORDS,			\
	.lacks = OLD_DRIVE | LOCKING | OP_BIT(MTRETEN)

#define TDC_DRIVE									\
	.habits = APPENDS_ONLY | ERASES_ALL, .lacks = OLD_DRIVE, .first_address = 1,	\
	.only_block_bytes = 512, .max_block_bytes = 512, .typical_bytes = 10240

#define TSZ05_DRIVE									\
	.model = "tsz05", .options = MT_ST_TWO_FM, .lacks = OLD_DRIVE | LOCKING,	\
	.habits = COUNTS_RECORDS | ENDS_AT_DOUBLE_MARK | LONG_ERASE_REWINDS,		\
	.max_block_bytes = 65536, .typical_bytes = 10240

#define CTT8000_DRIVE									\
	.model = "ctt8000", .options = MT_ST_CAN_PARTITIONS, .themes = WITH_PARTITIONS,	\
	.habits = APPENDS_ONLY | TWO_PARTITIONS,					\
	.lacks = OLD_DRIVE | LOCKING,							\
	.only_block_bytes = 512, .max_block_bytes = 512, .typical_bytes = 10240

static const struct drive drives[] = {
	{ QIC02_DRIVE, .model = "qic02", .lacks = OLD_DRIVE | LOCKING },
	{ QIC02_DRIVE, .model = "qic02-full", .lacks = OLD_DRIVE },
	{ QIC02_DRIVE, .model = "sidewinder", .lacks = OLD_DRIVE },
	{ QIC02_DRIVE, .model = "viper", .lacks = OLD_DRIVE | LOCKING },
	{ QIC02_DRIVE, .model = "wangtek", .lacks = OLD_DRIVE | LOCKING },
	{ SSC_DRIVE, .settings = { "room=30000" }, .themes = SSC_THEMES },
	{ SSC_DRIVE, .settings = { "back-residue=negative" } },
	{ SSC_DRIVE, .settings = { "back-residue=impossible" } },
	{ BARE_SSC_DRIVE, .settings = { "commands=mandatory" } },
	{ BARE_SSC_DRIVE, .settings = { "commands=forward" } },
	{ TDC_DRIVE, .model = "tdc3620" },
	{ TDC_DRIVE, .model = "tdc3640", .settings = { "append=end-seen", "blank=no-data" } },
	{ TDC_DRIVE, .model = "tdc3660", .settings = { "space-info=done", "rewinding=queue" } },
	{ TSZ05_DRIVE },
	{ CTT8000_DRIVE, .settings = { "unprimed=hang", "settle=2" } },
};

static bool has_passed_bad_block(const struct oracle *oracle)
{
	const struct records *records = &oracle->now->records;

	for (long i = 0; i < records->pos; i++)
		if (records->at[i].kind == KIND_BAD)
			return true;
	return false;
}

static bool works_without_count(const struct step *step)
{
	if (step->call != CALL_MTOP)
		return step->call != CALL_WRITE && step->call != CALL_POS;
	return step->op == MTREW || step->op == MTSEEK || step->op == MTEOM ||
	       ((step->op == MTFSF || step->op == MTFSR) && step->count > 0);
}

/* Leave out the two cases in which the manual says that the count of records is given up. */
static bool keeps_count(const struct oracle *oracle, const struct step *step)
{
	unsigned int habits = oracle->drive->habits;

	if (habits & COUNTS_RECORDS && step_is(step, MTSETDRVBUFFER) &&
	    step->count & MT_ST_FAST_MTEOM)
		return false;
	return !(habits & DOUBTS_BAD_BLOCKS) || !has_passed_bad_block(oracle) ||
	       works_without_count(step);
}

static const char *play(struct oracle *oracle, struct player *player, struct step step)
{
	struct outcome out = step_play(player, &step);

	journal_add(&step, &out, NULL);
	return oracle_follow(oracle, &step, &out);
}

/* The drives of this file, and then the families. */
#define NR_DRIVES	(ARRAY_SIZE(drives) + nr_family_drives)

static const struct drive *drive_at(size_t index)
{
	return index < ARRAY_SIZE(drives) ? &drives[index] :
					    &family_drives[index - ARRAY_SIZE(drives)];
}

static const char *run_sequence(size_t index, long seed)
{
	const struct drive *drive = drive_at(index);
	unsigned int themes = THEMES | drive->themes;
	static const char *const images[] = { "tape.tap", NULL };
	static struct player player;
	const char *wrong = NULL, *stopped;
	long nr_steps = env_number("QST_STEPS", QUICK_STEPS);
	struct oracle oracle;
	struct draw draw;
	pid_t pid;

	oracle_init(&oracle, drive, images[0]);
	if (drive->habits & BAD_BLOCKS_STOP_MOVES)
		themes &= ~WITH_BAD_BLOCKS;
	draw_begin(&draw, &oracle, seed * NR_DRIVES + index, themes);
	pid = rig_start(&oracle, images, &player);
	rig_set_ring(&player, &oracle, seed % NR_RINGS);
	journal_clear();

	while (nr_steps && !wrong) {
		struct step step = draw_step(&draw, &oracle);

		if (keeps_count(&oracle, &step) &&
		    !(step_is(&step, MTMKPART) && drive->habits & TWO_PARTITIONS)) {
			wrong = play(&oracle, &player, step);
			nr_steps--;
		}
	}
	if (!wrong && oracle.open)
		wrong = play(&oracle, &player, (struct step){ CALL_CLOSE });
	if (player.fd >= 0)
		close(player.fd);
	stopped = rig_stop(pid);
	wrong = wrong ?: stopped ?: oracle_check_images(&oracle);
	oracle_free(&oracle);
	return wrong;
}

static bool test_drive(size_t index)
{
	long first = env_number("QST_SEED", 0), end = first + env_number("QST_SEEDS", QUICK_SEEDS);

	for (long seed = first; seed < end; seed++) {
		const char *wrong = run_sequence(index, seed);

		if (wrong) {
			journal_print();
			ksft_print_msg("QST_SEED=%ld, %s: %s\n", seed, ring_names[seed % NR_RINGS],
				       wrong);
			return false;
		}
	}
	return true;
}

static bool is_chosen(const struct drive *drive)
{
	return env_matches("QST_DRIVE", drive->model);
}

int main(void)
{
	unsigned int nr_chosen = 0;

	setlinebuf(stdout);
	ksft_print_header();
	for (size_t i = 0; i < NR_DRIVES; i++)
		nr_chosen += is_chosen(drive_at(i));
	ksft_set_plan(nr_chosen);
	rig_prepare();
	for (size_t i = 0; i < NR_DRIVES; i++)
		if (is_chosen(drive_at(i)))
			ksft_test_result(test_drive(i), "%s\n", drive_label(drive_at(i)));
	ksft_finished();
}
