// SPDX-License-Identifier: GPL-2.0-only
/*
 * Nothing here excuses qst, whose every outcome the oracle checks. A difference
 * only says where st may do something else, and what.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "differences.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define MAX_COUNT		0x7fffff
#define GMT_POSITION_FLAGS	(GMT_BOT(~0L) | GMT_EOF(~0L))
#define GMT_TAPE_FLAGS		(GMT_EOT(~0L) | GMT_EOD(~0L) | GMT_WR_PROT(~0L))

static long nr_wrong_numbers, nr_end_flags, nr_setmark_flags, nr_warning_blocks;

static bool writes_marks(const struct step *step)
{
	return step_is(step, MTWEOF) || step_is(step, MTWEOFI) || step_is(step, MTWSM);
}

static bool spaces_files(const struct step *step)
{
	return step_is(step, MTFSF) || step_is(step, MTBSF) || step_is(step, MTFSFM) ||
	       step_is(step, MTBSFM);
}

static bool changes_partition(const struct duel *duel)
{
	return duel->oracle.now != duel->oracle.next;
}

/* How many blocks of the fixed size follow, and what comes after them. */
static long nr_fixed_blocks(const struct oracle *oracle, enum kind *then)
{
	struct record record;
	long n = -1;

	do
		record = records_peek(&oracle->next->records, ++n);
	while (record.kind == KIND_DATA && record.len == oracle->block_bytes);
	*then = record.kind;
	return n;
}

static bool splits_block(const struct oracle *oracle, const struct step *step)
{
	return step->call == CALL_READ && oracle->block_bytes &&
	       step->count % oracle->block_bytes && oracle_option(oracle, MT_ST_READ_AHEAD);
}

static bool reads_up_to_error(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;
	bool buffers = duel->st_buffers || splits_block(oracle, step);
	enum kind then;
	long bytes;

	if (step->call != CALL_READ || !oracle->block_bytes)
		return false;
	bytes = nr_fixed_blocks(oracle, &then) * oracle->block_bytes + oracle->rest_bytes;
	if (then == KIND_NOTHING)
		return bytes && (buffers || step->count > bytes);
	return bytes && then == KIND_DATA && buffers && step->count > bytes;
}

static bool st_withheld_data(const struct duel *before, const struct step *step,
			     const struct outcome *st, const struct outcome *qst)
{
	return qst->ret > 0 && (st->ret == -EIO || !st->ret);
}

static bool reads_blank_past_warning(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;
	enum kind then;
	long bytes;

	if (step->call != CALL_READ)
		return false;
	bytes = nr_fixed_blocks(oracle, &then) * oracle->block_bytes;
	return then == KIND_NOTHING && oracle_near_end(oracle->next, bytes) &&
	       (step->count > bytes || duel->st_buffers || splits_block(oracle, step));
}

static bool st_saw_no_end(const struct duel *before, const struct step *step,
			  const struct outcome *st, const struct outcome *qst)
{
	return st->address == qst->address &&
	       (st->ret == qst->ret || (!st->ret && qst->ret == -EIO));
}

static bool writes_setmark_past_warning(const struct duel *duel, const struct step *step)
{
	return step_is(step, MTWSM) && oracle_near_end(duel->oracle.next, 0);
}

static bool st_denied_setmark(const struct duel *before, const struct step *step,
			      const struct outcome *st, const struct outcome *qst)
{
	return st->ret == -EIO && st->address == qst->address;
}

static bool cannot_step_back(const struct duel *duel, const struct step *step)
{
	return duel->st_ahead && step->call != CALL_READ &&
	       duel->oracle.drive->refuses & (OP_BIT(MTBSR) | OP_BIT(MTBSF));
}

static bool st_failed_or_is_further_on(const struct duel *before, const struct step *step,
				       const struct outcome *st, const struct outcome *qst)
{
	return st->ret == -EIO || st->address != qst->address || st->has_status != qst->has_status;
}

static bool drops_read_ahead(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;

	if (!duel->st_ahead)
		return false;
	if (step->call == CALL_CLOSE)
		return duel->st_buffers && !oracle->opened.rewinds &&
		       !oracle_option(oracle, MT_ST_CAN_BSR);
	return step_is(step, MTLOCK) || step_is(step, MTCOMPRESSION) ||
	       (duel->st_buffers && spaces_files(step) && !step->count);
}

static bool st_is_further_on(const struct duel *before, const struct step *step,
			     const struct outcome *st, const struct outcome *qst)
{
	return st->ret == qst->ret && st->address > qst->address;
}

static bool must_back_over_setmark(const struct duel *duel, const struct step *step)
{
	enum kind then;

	nr_fixed_blocks(&duel->oracle, &then);
	return duel->st_ahead && then == KIND_SETMARK && step->call != CALL_READ;
}

static bool st_failed_or_strayed(const struct duel *before, const struct step *step,
				 const struct outcome *st, const struct outcome *qst)
{
	return st->ret == -EIO || st->address != qst->address ||
	       (spaces_files(step) && qst->ret == -EIO);
}

static bool buffers_past_warning(const struct duel *duel, const struct step *step)
{
	return duel->st_buffers && step->call == CALL_WRITE &&
	       oracle_near_end(duel->oracle.next, step->count);
}

static bool st_warned_late(const struct duel *before, const struct step *step,
			   const struct outcome *st, const struct outcome *qst)
{
	return st->ret >= qst->ret || st->ret == -EIO || st->address == -ENOSPC ||
	       st->address == -EIO || (st->ret > 0 && st->address < qst->address);
}

static bool closes_in_other_partition(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;

	if (!changes_partition(duel))
		return false;
	if (step->call == CALL_CLOSE)
		return oracle->now->writing;
	return step->call == CALL_MTOP && oracle->next->writing && op_enters_partition(step->op) &&
	       !op_keeps_activity(step->op);
}

static bool st_marked_elsewhere(const struct duel *before, const struct step *step,
				const struct outcome *st, const struct outcome *qst)
{
	return step->call == CALL_CLOSE && (st->address != qst->address || st->ret != qst->ret);
}

static bool retensions_in_partition(const struct duel *duel, const struct step *step)
{
	return step_is(step, MTRETEN) && duel->oracle.next != duel->oracle.partitions;
}

static bool st_kept_partition(const struct duel *before, const struct step *step,
			      const struct outcome *st, const struct outcome *qst)
{
	return st->ret == qst->ret && st->status.mt_resid == 1;
}

static bool changes_read_only(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;

	if (oracle_writable(oracle))
		return false;
	if (step_is(step, MTMKPART))
		return oracle_option(oracle, MT_ST_CAN_PARTITIONS);
	return duel->opened_empty && oracle->loaded && !oracle->protected &&
	       (writes_marks(step) || step_is(step, MTERASE));
}

static bool qst_denied_access(const struct duel *before, const struct step *step,
			      const struct outcome *st, const struct outcome *qst)
{
	return qst->ret == -EACCES && st->ret == (before->oracle.protected ? -EIO : 0);
}

static bool count_overflows(const struct duel *duel, const struct step *step)
{
	if (step->call != CALL_MTOP || step->op == MTSETDRVBUFFER)
		return false;
	if (!oracle_mode(&duel->oracle)->defined)
		return step->count < 0;
	return step->count > MAX_COUNT &&
	       (spaces_files(step) || step->op == MTFSR || step->op == MTBSR ||
		step->op == MTFSS || step->op == MTBSS);
}

static bool qst_refused_count(const struct duel *before, const struct step *step,
			      const struct outcome *st, const struct outcome *qst)
{
	return qst->ret == (oracle_mode(&before->oracle)->defined ? -EINVAL : -ENXIO);
}

static bool marks_at_once(const struct duel *duel, const struct step *step)
{
	const struct oracle *oracle = &duel->oracle;
	bool by_option = oracle_option(oracle, MT_ST_NOWAIT_EOF);

	return duel->unbuffered &&
	       (step_is(step, MTWEOFI) ||
		(by_option && (step_is(step, MTWEOF) || oracle->now->writing)));
}

static bool st_could_not_mark(const struct duel *before, const struct step *step,
			      const struct outcome *st, const struct outcome *qst)
{
	return st->ret == -EIO && step->call != CALL_READ && step->call != CALL_WRITE;
}

static bool has_defaults(const struct duel *duel, const struct step *step)
{
	const struct mode *mode = oracle_mode(&duel->oracle);

	if (step_is(step, MTSETDRVBUFFER))
		return step->probe;
	return mode->defined && (mode->block_bytes != NO_DEFAULT || mode->density != NO_DEFAULT) &&
	       (step_is(step, MTLOAD) || step_is(step, MTMKPART) || writes_marks(step) ||
		(step->call == CALL_WRITE && !duel->oracle.next->writing));
}

static bool one_took_default(const struct duel *before, const struct step *step,
			     const struct outcome *st, const struct outcome *qst)
{
	const struct mode *mode = oracle_mode(&before->oracle);
	bool mid_tape = step->call == CALL_WRITE && before->oracle.next->records.pos;
	long differing = st->status.mt_dsreg ^ qst->status.mt_dsreg;
	long taken = mid_tape ? st->status.mt_dsreg : qst->status.mt_dsreg;

	/* st judges the length by the old block size, and then writes in the new. */
	if (!differing)
		return step->call == CALL_WRITE && qst->ret == -EINVAL &&
		       (taken & MT_ST_BLKSIZE_MASK) != before->oracle.block_bytes;
	return (!(differing & MT_ST_BLKSIZE_MASK) ||
		(taken & MT_ST_BLKSIZE_MASK) == mode->block_bytes) &&
	       (!(differing & MT_ST_DENSITY_MASK) || taken >> MT_ST_DENSITY_SHIFT == mode->density);
}

static bool reads_after_full_tape(const struct duel *duel, const struct step *step)
{
	return duel->st_full && step->call == CALL_READ &&
	       records_peek(&duel->oracle.next->records, 0).kind != KIND_NOTHING;
}

static bool unloads_between_partitions(const struct duel *duel, const struct step *step)
{
	return changes_partition(duel) && (step_is(step, MTOFFL) || step_is(step, MTUNLOAD));
}

static bool only_status_differs(const struct duel *before, const struct step *step,
				const struct outcome *st, const struct outcome *qst)
{
	return st->ret == qst->ret &&
	       (!st->data || st->ret <= 0 || !memcmp(st->data, qst->data, st->ret));
}

bool st_is_stale_after_load;

static bool leaves_st_stale(const struct duel *duel, const struct step *step)
{
	return st_is_stale_after_load && (step_is(step, MTLOAD) || step_is(step, MTMKPART));
}

static struct difference differences[] = {
	{ "partition-filemark", closes_in_other_partition, st_marked_elsewhere,
	  .on_tape = true, .latent = true },
	{ "late-warning", buffers_past_warning, st_warned_late, .on_tape = true, .latent = true },
	{ "blank-past-warning", reads_blank_past_warning, st_saw_no_end, .latent = true },
	{ "stale-warning", reads_after_full_tape, only_status_differs, .latent = true },
	{ "unload-partition", unloads_between_partitions, only_status_differs, .latent = true },
	{ "stale-after-load", leaves_st_stale, only_status_differs, .latent = true },
	{ "no-backspace", cannot_step_back, st_failed_or_is_further_on, .on_tape = true,
	  .latent = true },
	{ "setmark-past-warning", writes_setmark_past_warning, st_denied_setmark },
	{ "data-before-error", reads_up_to_error, st_withheld_data },
	{ "dropped-read-ahead", drops_read_ahead, st_is_further_on },
	{ "setmark-read-ahead", must_back_over_setmark, st_failed_or_strayed, .on_tape = true },
	{ "retension-partition", retensions_in_partition, st_kept_partition },
	{ "read-only", changes_read_only, qst_denied_access, .on_tape = true },
	{ "large-count", count_overflows, qst_refused_count, .on_tape = true },
	{ "unbuffered-filemark", marks_at_once, st_could_not_mark, .on_tape = true },
	{ "defaults", has_defaults, one_took_default, .on_tape = true, .rare = true },
};

struct difference *next_difference(struct difference *previous, const struct duel *duel,
				   const struct step *step)
{
	for (struct difference *next = previous ? previous + 1 : differences;
	     next < differences + ARRAY_SIZE(differences); next++)
		if (next->applies(duel, step))
			return next;
	return NULL;
}

static bool makes_st_guess(const struct duel *duel, const struct step *step, long ret)
{
	if (step_is(step, MTFSF) && step->count <= 0)
		return true;
	if (step_is(step, MTFSS) || step_is(step, MTBSS))
		return ret;
	if ((step_is(step, MTFSR) || step_is(step, MTBSR)) && duel->has_setmarks)
		return ret;
	if (ret && step->count < 0 && step->call == CALL_MTOP && step->op != MTSETDRVBUFFER)
		return true;
	if (spaces_files(step) || step_is(step, MTEOM))
		return duel->st_ahead || duel->has_setmarks;
	if (step->call == CALL_CLOSE)
		return ret && oracle_option(&duel->oracle, MT_ST_SYSV);
	return writes_marks(step) && (!step->count || ret);
}

void follow_st(struct duel *duel, const struct step *step, long ret)
{
	const struct oracle *oracle = &duel->oracle;

	duel->has_setmarks |= step_is(step, MTWSM);
	if (step->call == CALL_WRITE && ret == -ENOSPC)
		duel->st_full = true;
	else if (!ret && (step_is(step, MTREW) || step_is(step, MTBSR) || step_is(step, MTBSF)))
		duel->st_full = false;
	if (step_is(step, MTREW) && !ret)
		duel->st_guesses = false;
	duel->st_guesses |= makes_st_guess(duel, step, ret);

	if (step->call == CALL_OPEN)
		duel->opened_empty = !oracle->loaded;
	if (step->call == CALL_OPEN)
		duel->st_buffers = false;
	else if (splits_block(oracle, step) && oracle->loaded && oracle_mode(oracle)->defined)
		duel->st_buffers = true;

	if (step->probe || (step->call != CALL_READ && step->call != CALL_WRITE))
		duel->st_ahead = false;
	else if (step->call == CALL_READ && step->count && ret != -EINVAL)
		duel->st_ahead = ret > 0 && oracle->block_bytes &&
				 (duel->st_buffers ||
				  (ret < step->count &&
				   is_mark(records_peek(&oracle->now->records, 0).kind)));
	else if (ret > 0)
		duel->st_ahead = false;

	if (step_is(step, MTSETDRVBUFFER) && (!step->count || step->count == MT_ST_DEF_DRVBUFFER))
		duel->unbuffered = true;
}

/* Knowing more than st is no difference. Knowing less is one, if st really knows. */
static bool numbers_agree(const struct duel *duel, long st, long qst, long truth)
{
	if (st == qst || st < 0)
		return true;
	nr_wrong_numbers++;
	return st != truth || duel->st_guesses;
}

static bool statuses_agree(const struct duel *duel, const struct mtget *st,
			   const struct mtget *qst)
{
	const struct oracle *oracle = &duel->oracle;
	const struct records *records = &oracle->now->records;
	struct place place = oracle->loaded ? records_place(records) : (struct place){ -1, -1 };
	long flags = st->mt_gstat ^ qst->mt_gstat, format = qst->mt_dsreg;

	/* qst may have read where st has only spaced. */
	if (oracle->drive->habits & LEARNS_DENSITY && !(st->mt_dsreg & MT_ST_DENSITY_MASK))
		format &= ~MT_ST_DENSITY_MASK;
	if (st->mt_fileno != qst->mt_fileno || st->mt_blkno != qst->mt_blkno)
		flags &= ~GMT_POSITION_FLAGS;
	if (GMT_EOD(flags & qst->mt_gstat) && records->pos == records->nr) {
		flags &= ~GMT_EOD(~0L);
		nr_end_flags++;
	}
	if (!oracle->loaded && flags & st->mt_gstat & GMT_TAPE_FLAGS) {
		flags &= ~GMT_TAPE_FLAGS;
		nr_wrong_numbers++;
	}
	if (GMT_SM(flags & st->mt_gstat) &&
	    (duel->st_guesses || records_peek(records, -1).kind != KIND_SETMARK)) {
		flags &= ~GMT_SM(~0L);
		nr_setmark_flags++;
	}
	return !flags && st->mt_type == qst->mt_type && st->mt_resid == qst->mt_resid &&
	       st->mt_dsreg == format && st->mt_erreg == qst->mt_erreg &&
	       numbers_agree(duel, st->mt_fileno, qst->mt_fileno, place.file) &&
	       numbers_agree(duel, st->mt_blkno, qst->mt_blkno, place.block);
}

static bool results_agree(const struct oracle *after, long st, long qst)
{
	if (st == qst)
		return true;
	if (!(after->drive->habits & WARNS_WITH_RESIDUE) || after->block_bytes ||
	    after->now->records.pos != after->now->warning_record + 1 || st != -ENOSPC || qst <= 0)
		return false;
	nr_warning_blocks++;
	return true;
}

bool outcomes_agree(const struct duel *after, const struct outcome *st, const struct outcome *qst)
{
	return results_agree(&after->oracle, st->ret, qst->ret) && st->address == qst->address &&
	       (!st->data || st->ret <= 0 || !memcmp(st->data, qst->data, st->ret)) &&
	       st->has_status == qst->has_status &&
	       (!st->has_status || statuses_agree(after, &st->status, &qst->status));
}

void print_differences(void)
{
	printf("# wrong-number: %ld\n# end-flag: %ld\n# setmark-flag: %ld\n", nr_wrong_numbers,
	       nr_end_flags, nr_setmark_flags);
	printf("# warning-block: %ld\n", nr_warning_blocks);
	for (size_t i = 0; i < ARRAY_SIZE(differences); i++)
		printf("# %s: %ld\n", differences[i].name, differences[i].nr_seen);
}
