// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reset has three phases. A first call meets it. Then the position is lost, and
 * all but MTIOCGET must fail with EIO. Last, an operation finds the position again,
 * and the block size, density and partition must be those that the program chose.
 * The oracle knows nothing of the first two, which are checked here.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/param.h>

#include <selftests/lib/oracle/rig.h>

#include "quirks.h"
#include "reset.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define MAX_LOST_STEPS		6
#define FINDS_POSITION		(OP_BIT(MTREW) | OP_BIT(MTEOM) | OP_BIT(MTSEEK) | OP_BIT(MTLOAD) | \
				 OP_BIT(MTRETEN) | OP_BIT(MTOFFL))
/* After a reset only st allows the first, and only qst the second. */
#define ONE_ALLOWS		(OP_BIT(MTERASE) | OP_BIT(MTUNLOAD))

struct difference unseen_reset = { "unseen-reset", .on_tape = true };

static int below(struct match *match, int limit)
{
	return random_below(&match->draw.state, limit);
}

/* Does the drive have a setting that the program chose for an earlier cartridge? */
static bool has_inherited_format(const struct match *match)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;

	return (oracle->block_bytes && match->chosen_block_bytes == NOT_CHOSEN) ||
	       match->inherited_density;
}

bool reset_suits(const struct match *match)
{
	const struct duel *duel = &match->sequence.duel;
	const struct oracle *oracle = &duel->oracle;

	if (!oracle->loaded || oracle->now != oracle->next)
		return false;
	if (!oracle->open)
		return true;
	/* st's own buffer would lose blocks that the oracle has on the tape. */
	if (duel->st_buffers)
		return false;
	return !oracle->opened.rewinds || !has_inherited_format(match);
}

static const char *expect_lost(const struct match *match, int wanted)
{
	for (enum side side = ST; side < NR_SIDES; side++) {
		const struct player *player = &match->sequence.players[side];
		FILE *file = fopen(rig_sysfs_file(player, "position_lost_in_reset"), "r");
		int lost;

		if (!file || fscanf(file, "%d", &lost) != 1)
			err(1, "position_lost_in_reset of %s", player->name);
		fclose(file);
		if (lost != wanted)
			return side == ST ? "st's position_lost_in_reset is wrong" :
					    "qst's position_lost_in_reset is wrong";
	}
	return NULL;
}

static const char *expect_results(struct match *match, struct step step, long st, long qst)
{
	const struct outcome *out = match->sequence.out;

	sequence_call(&match->sequence, step);
	if (step.call == CALL_POS ? out[ST].address != st || out[QST].address != qst :
				    out[ST].ret != st || out[QST].ret != qst)
		return "that is not what it should give after a reset";
	tally.nr_agreed += st == qst;
	return NULL;
}

static bool writes(const struct oracle *oracle, const struct step *step)
{
	return step->call == CALL_WRITE || step_is(step, MTWEOF) ||
	       (oracle->now->writing && step_is(step, MTREW));
}

/* Run at BOT, would @step change st's tape, or the place that st remembers in partition 0? */
static bool leaves_trace(const struct oracle *oracle, const struct step *step)
{
	return writes(oracle, step) ||
	       (step->call == CALL_READ && oracle->now != oracle->partitions);
}

static struct step draw_first_step(struct match *match, bool may_leave_trace)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;
	int len = MAX(records_peek(&oracle->now->records, 0).len, scsi_debug.typical_bytes);
	const struct step read = { CALL_READ, .count = oracle->block_bytes ?: len };
	const struct step write = { CALL_WRITE, .count = read.count };
	const struct step steps[] = {
		read, read, write, write, mtop(MTWEOF, 1), mtop(MTBSR, 1), mtop(MTREW, 1),
		{ CALL_POS },
	};

	for (;;) {
		struct step step = steps[below(match, ARRAY_SIZE(steps))];

		if (step.call == CALL_READ && (oracle->opened.flags & O_ACCMODE) == O_WRONLY)
			continue;
		if (writes(oracle, &step) && !oracle_writable(oracle))
			continue;
		if (may_leave_trace || !leaves_trace(oracle, &step))
			return step;
	}
}

/* A call may be answered without the drive: from read-ahead, or past the early warning. */
static const char *check_first_step(struct match *match, const struct step *step,
				    bool st_is_late)
{
	struct oracle *oracle = &match->sequence.duel.oracle;
	const struct outcome *out = match->sequence.out;
	long st = step->call == CALL_POS ? out[ST].address : out[ST].ret;
	long qst = step->call == CALL_POS ? out[QST].address : out[QST].ret;
	bool answered = step->call == CALL_READ || (step->call == CALL_WRITE && qst == -ENOSPC);

	if (qst != -EIO && (!answered || oracle_follow(oracle, step, &out[QST])))
		return "qst has missed the reset";
	tally.nr_agreed += st == qst;
	if (st_is_late || st == qst || (st == -EIO && step->call == CALL_READ))
		return NULL;
	return "st and qst meet the reset differently";
}

static const char *meet_reset(struct match *match, enum recipient recipient, bool may_part)
{
	struct sequence *sequence = &match->sequence;
	struct oracle *oracle = &sequence->duel.oracle;
	struct step step = { CALL_OPEN, .flags = O_RDWR };
	/*
	 * st looks at the mid-layer's counter only when its command has run. It also
	 * disregards a UNIT ATTENTION that it gets while locking the door.
	 */
	bool st_is_late = recipient == TO_SG || oracle_option(oracle, MT_ST_AUTO_LOCK);
	const char *wrong;

	if (!oracle->open) {
		match->wrote = false;
		wrong = expect_results(match, step, 0, 0);
		return wrong ?: oracle_follow(oracle, &step, &sequence->out[QST]);
	}
	/* Under both drivers a rewind finds the position at once, if sg has taken the report. */
	do
		step = draw_first_step(match, !st_is_late || may_part);
	while (recipient == TO_SG && step_is(&step, MTREW) && !writes(oracle, &step));
	if (st_is_late && leaves_trace(oracle, &step))
		sequence->parted = &unseen_reset;
	match->wrote |= writes(oracle, &step);
	sequence_call(sequence, step);
	wrong = check_first_step(match, &step, st_is_late);
	if (wrong)
		return wrong;
	/* Both end the writing. Near the end of the tape, MTBSR may find no data at risk. */
	if (step.call == CALL_READ || (step_is(&step, MTBSR) && oracle_near_end(oracle->now, 0)))
		oracle->now->writing = false;

	/* If that did not get to the drive, this does. */
	step = (struct step){ CALL_POS };
	sequence_call(sequence, step);
	return check_first_step(match, &step, st_is_late);
}

static const char *check_lost_status(struct match *match)
{
	const char *wrong = expect_results(match, (struct step){ CALL_GET }, 0, 0);
	const struct mtget *st = &match->sequence.out[ST].status;
	const struct mtget *qst = &match->sequence.out[QST].status;

	if (wrong)
		return wrong;
	if (qst->mt_fileno != -1 || qst->mt_blkno != -1 || st->mt_fileno != -1 ||
	    st->mt_blkno != -1)
		return "a lost position has no numbers";
	return st->mt_gstat != qst->mt_gstat || st->mt_dsreg != qst->mt_dsreg ?
	       "st and qst differ in their status after a reset" : NULL;
}

static bool must_fail(const struct oracle *oracle, const struct step *step)
{
	if (step->call == CALL_MTOP)
		return !(OP_BIT(step->op) & (FINDS_POSITION | ONE_ALLOWS));
	if (step->call == CALL_WRITE)
		return (oracle->opened.flags & O_ACCMODE) != O_RDONLY;
	return step->call == CALL_READ || step->call == CALL_POS;
}

/* qst fails the close() of a file that was being written. st fails it for MT_ST_CAN_BSR. */
static const char *reopen(struct match *match)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;
	const struct outcome *out = match->sequence.out;

	sequence_call(&match->sequence, (struct step){ CALL_CLOSE });
	if (out[ST].ret != (oracle_option(oracle, MT_ST_CAN_BSR) ? -EIO : 0))
		return "st's close() after a reset is not as expected";
	if (out[QST].ret ? out[QST].ret != -EIO || !match->wrote : oracle->now->writing)
		return "qst's close() after a reset is wrong";
	match->wrote = false;
	return expect_results(match, oracle->opened, 0, 0);
}

static const char *stay_lost(struct match *match)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;
	const char *wrong = expect_results(match, mtop(MTNOP, 1), -EIO, -EIO);

	for (int i = below(match, MAX_LOST_STEPS); i && !wrong; i--) {
		struct step step = draw_step(&match->draw, oracle);

		step.probe = false;
		if (must_fail(oracle, &step))
			wrong = expect_results(match, step, -EIO, -EIO);
	}
	wrong = wrong ?: check_lost_status(match);
	/* Only at open() does st learn of a setting that the reset has undone for good. */
	if (!wrong && !oracle->opened.rewinds &&
	    (has_inherited_format(match) || draw_chance(&match->draw, 40)))
		wrong = reopen(match);
	return wrong ?: expect_lost(match, 1);
}

static void rewind_oracle(struct match *match)
{
	struct duel *duel = &match->sequence.duel;
	struct oracle *oracle = &duel->oracle;

	for (int i = 0; i < NR_PARTITIONS; i++) {
		oracle->partitions[i].records.pos = 0;
		oracle->partitions[i].reading = false;
		oracle->partitions[i].writing = false;
	}
	oracle->block_bytes = MAX(match->chosen_block_bytes, 0);
	oracle->rest_bytes = 0;
	oracle->after_mark = false;
	oracle->unmarked = false;
	duel->st_ahead = false;
	duel->st_full = false;
}

static struct step draw_recovery(struct match *match)
{
	static const int ops[] = { MTREW, MTREW, MTEOM, MTSEEK, MTLOAD, MTRETEN, MTOFFL };
	const struct oracle *oracle = &match->sequence.duel.oracle;
	bool restores = match->chosen_block_bytes != NOT_CHOSEN ||
			match->chosen_density != NOT_CHOSEN;

	for (;;) {
		int op = ops[below(match, ARRAY_SIZE(ops))];
		int count = op == MTSEEK ? below(match, oracle->now->records.nr) : 1;
		struct step step = mtop(op, count);

		/* st restores nothing at MTOFFL, or at an MTRETEN that does not wait. */
		if (restores &&
		    (op == MTOFFL || (op == MTRETEN && oracle_option(oracle, MT_ST_NOWAIT))))
			continue;
		/* This would be the difference unload-partition. */
		if (op == MTOFFL && oracle->now != oracle->partitions)
			continue;
		/* Only if it restores something does st clear the retension's UNIT ATTENTION. */
		step.probe = op != MTRETEN || restores;
		if (step_is_sound(oracle, &step))
			return step;
	}
}

static const char *recover(struct match *match)
{
	const struct oracle *oracle = &match->sequence.duel.oracle;
	int block_bytes = match->chosen_block_bytes, density = match->chosen_density;
	struct step step;
	const char *wrong;

	rewind_oracle(match);
	step = draw_recovery(match);
	wrong = match_play(match, step);
	if (wrong || match->sequence.parted)
		return wrong;
	match->chosen_block_bytes = block_bytes;
	match->chosen_density = density;
	match->inherited_density = false;
	if (step.probe && oracle->loaded) {
		if (oracle->block_bytes != MAX(block_bytes, 0) ||
		    oracle->density != MAX(density, 0))
			return "the block size or the density has not been restored";
		tally.nr_restored_block_sizes += block_bytes > 0;
		tally.nr_restored_densities += density > 0;
		tally.nr_restored_partitions += oracle->now != oracle->partitions;
	}
	return expect_lost(match, 0);
}

static enum moment moment_of(const struct oracle *oracle)
{
	if (!oracle->open)
		return WHILE_CLOSED;
	return oracle->now->writing ? WHILE_WRITING :
	       oracle->now->reading ? WHILE_READING : WHILE_IDLE;
}

const char *reset_play(struct match *match, bool may_part)
{
	struct sequence *sequence = &match->sequence;
	struct oracle *oracle = &sequence->duel.oracle;
	enum recipient recipient = below(match, NR_RECIPIENTS);
	enum reset reset = below(match, NR_RESETS);
	const char *wrong = expect_lost(match, 0);
	bool taken = true;

	if (wrong)
		return wrong;
	journal_note(recipient == TO_SG ? "reset, with the UNIT ATTENTION to sg" : "reset");
	for (enum side side = ST; side < NR_SIDES; side++) {
		device_reset(&sequence->players[side], reset);
		/* qst's read-ahead may be quicker. */
		if (recipient == TO_SG)
			taken &= device_take_attention(&sequence->players[side]);
	}
	tally.nr_resets[reset]++;
	tally.nr_resets_at[moment_of(oracle)][taken ? recipient : TO_DRIVER]++;

	wrong = meet_reset(match, recipient, may_part);
	wrong = wrong ?: expect_lost(match, 1);
	if (!wrong && !sequence->parted) {
		wrong = stay_lost(match);
		return wrong ?: recover(match);
	}
	/* The closing calls go unchecked, but qst's tape must stay as it is. */
	oracle->open = false;
	return wrong;
}
