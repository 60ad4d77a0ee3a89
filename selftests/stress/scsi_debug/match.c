// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/param.h>

#include <selftests/lib/oracle/rig.h>

#include "match.h"
#include "quirks.h"

#define THEMES		(WITH_OPTIONS | WITH_PARTITIONS | WITH_SPLIT_BLOCKS | WITH_LARGE_BLOCKS | \
			 WITH_UNLOADING | WITH_SHORT_TAPE)
/* The least that scsi_debug allows. */
#define SHORT_PARTITION_RECORDS	100
#define NEAR_END_RECORDS	3

struct tally tally;

static void count_step(const struct oracle *oracle, const struct step *step, long ret)
{
	const struct partition *now = oracle->now;

	tally.nr_agreed++;
	if (step->call == CALL_READ && ret > 0) {
		tally.nr_fixed_reads += !!oracle->block_bytes;
		tally.nr_variable_reads += !oracle->block_bytes;
	} else if (step->call == CALL_WRITE && ret == -ENOSPC) {
		tally.nr_full_partitions += now->records.pos == now->max_records;
		tally.nr_warnings += now->records.pos < now->max_records;
	}
	tally.nr_formats += step_is(step, MTMKPART) && !ret;
}

static void follow_success(struct match *match, const struct step *step)
{
	struct oracle *oracle = &match->sequence.duel.oracle;

	if (step_is(step, MTSETBLK))
		match->chosen_block_bytes = step->count;
	if (step_is(step, MTSETDENSITY)) {
		match->chosen_density = step->count;
		match->inherited_density = false;
	}
	if (step_is(step, MTMKPART))
		device_measure(oracle, step->count);
	/* After every LOAD, scsi_debug reports a new cartridge. */
	if (step_is(step, MTLOAD) || step_is(step, MTMKPART) || step_is(step, MTRETEN)) {
		match->inherited_density |= match->chosen_density > 0;
		match->chosen_block_bytes = NOT_CHOSEN;
		match->chosen_density = NOT_CHOSEN;
		oracle->partitions[1].records.pos = 0;
	}
}

const char *match_play(struct match *match, struct step step)
{
	struct sequence *sequence = &match->sequence;
	struct oracle *oracle = &sequence->duel.oracle;
	const struct partition *before = oracle->now;
	const char *wrong = sequence_play(sequence, step);
	long ret = sequence->out[QST].ret;

	if (!ret)
		follow_success(match, &step);
	if (wrong || sequence->parted)
		return wrong;
	if (step.call == CALL_OPEN)
		match->wrote = false;
	match->wrote |= step.call == CALL_WRITE || step_is(&step, MTWEOF) ||
			step_is(&step, MTWEOFI);
	count_step(oracle, &step, ret);
	tally.nr_partition_changes += oracle->now != before;

	/* Only open() clears the UNIT ATTENTION of a retension for st. */
	if (step_is(&step, MTRETEN) && !step.probe && !ret) {
		wrong = match_play(match, (struct step){ CALL_CLOSE });
		return wrong ?: match_play(match, oracle->opened);
	}
	return wrong;
}

static const char *write_tape(struct match *match, const struct records *tape)
{
	const struct partition *partition = match->sequence.duel.oracle.now;
	const char *wrong = NULL;

	for (long i = 0; i < MIN(tape->nr, partition->warning_record) && !wrong; i++) {
		struct step write = {
			.call = CALL_WRITE,
			.count = MAX(tape->at[i].len, scsi_debug.min_block_bytes),
			.offset = tape->at[i].offset,
		};

		wrong = match_play(match, is_mark(tape->at[i].kind) ? mtop(MTWEOF, 1) : write);
	}
	return wrong;
}

/* Resets keep taking the tape to BOT, so few sequences would get to its end unaided. */
static const char *write_to_warning(struct match *match)
{
	const struct partition *partition = match->sequence.duel.oracle.now;
	long end = partition->warning_record - random_below(&match->draw.state, NEAR_END_RECORDS);
	struct step write = { CALL_WRITE, .count = match->draw.block_bytes };
	const char *wrong = NULL;

	while (partition->records.pos < end && !wrong) {
		write.offset = partition->records.pos * POOL_ALIGNMENT;
		wrong = match_play(match, write);
	}
	match->draw.last = write;
	return wrong;
}

static const char *shorten_tape(struct match *match)
{
	const char *wrong;

	wrong = match_play(match, mtop(MTSETDRVBUFFER, MT_ST_SETBOOLEANS | MT_ST_CAN_PARTITIONS));
	return wrong ?: match_play(match, mtop(MTMKPART, -SHORT_PARTITION_RECORDS));
}

const char *match_begin(struct match *match, long seed)
{
	struct sequence *sequence = &match->sequence;
	struct oracle *oracle = &sequence->duel.oracle;
	struct records tape;
	const char *wrong;

	*match = (struct match){
		.sequence.suits = step_is_sound,
		.chosen_block_bytes = NOT_CHOSEN,
		.chosen_density = NOT_CHOSEN,
	};
	oracle_init(oracle, &scsi_debug, "");
	device_measure(oracle, 0);
	draw_begin(&match->draw, oracle, seed, THEMES);
	tape = oracle->now->records;
	oracle->now->records = (struct records){};
	oracle->protected = false;

	device_add(sequence->players, NR_SIDES);
	rig_move_to_qst(&sequence->players[QST]);
	rig_set_ring(&sequence->players[QST], oracle, seed % NR_RINGS);
	journal_clear();

	wrong = match_play(match, (struct step){ CALL_OPEN, .flags = O_RDWR });
	if (!wrong && match->draw.themes & WITH_SHORT_TAPE)
		wrong = shorten_tape(match);
	wrong = wrong ?: write_tape(match, &tape);
	free(tape.at);
	if (wrong)
		return wrong;
	return match->draw.themes & WITH_SHORT_TAPE ? write_to_warning(match) :
						      match_play(match, mtop(MTREW, 1));
}

/* Leave nothing for close() to do that scsi_debug would get wrong. */
static const char *close_soundly(struct match *match)
{
	struct oracle *oracle = &match->sequence.duel.oracle;
	struct step close = { CALL_CLOSE };
	const char *wrong = NULL;

	if (!step_is_sound(oracle, &close))
		wrong = match_play(match, (struct step){ CALL_MTOP, MTLOAD, 1, .probe = true });
	return wrong ?: match_play(match, close);
}

const char *match_end(struct match *match)
{
	struct sequence *sequence = &match->sequence;
	struct oracle *oracle = &sequence->duel.oracle;
	const char *wrong = oracle->open ? close_soundly(match) : NULL;

	sequence_close(sequence);
	if (!wrong && !device_has_tape(&sequence->players[QST], oracle))
		wrong = "qst's tape is not what was written";
	wrong = wrong ?: sequence_judge_st_tape(sequence,
						device_has_tape(&sequence->players[ST], oracle));
	device_remove(NR_SIDES);
	for (enum side side = ST; side < NR_SIDES; side++)
		free(sequence->players[side].buf);
	oracle_free(oracle);
	return wrong;
}
