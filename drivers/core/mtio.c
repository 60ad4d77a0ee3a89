// SPDX-License-Identifier: GPL-2.0-only
/* MTIOCTOP: each operation is a row that says what must happen before it. */
#include <linux/capability.h>
#include <linux/string.h>

#include "core.h"

#define MAX_LOADER_SLOT	6

enum mt_flag {
	/* Works without a cartridge. */
	MT_ANY_TIME	= BIT(0),
	/* Does not depend on the position, so it is the way out of a lost one. */
	MT_AFRESH	= BIT(1),
	/* In a write, a filemark comes first. */
	MT_ENDS_FILE	= BIT(2),
	/* Likewise, if the drive has no other way to stop writing. */
	MT_MAY_END_FILE	= BIT(3),
	/* close() still does what the last read or write calls for. */
	MT_NEUTRAL	= BIT(4),
	/* Does not take the tape to the partition that MTSETPART chose. */
	MT_STAYS	= BIT(5),
	/* Changes the tape. */
	MT_WRITES	= BIT(6),
	/* The drive may report a new cartridge after it. */
	MT_RELOADS	= BIT(7),
};

static int space(struct qst_tape *tape, enum qst_unit unit, s64 count)
{
	if (abs(count) > QST_MAX_COUNT)
		return qst_refuse(tape, -EINVAL, "a count cannot exceed %d", QST_MAX_COUNT);
	return qst_space(tape, unit, count);
}

static int mt_fsf(struct qst_tape *tape, int count)
{
	return space(tape, QST_FILEMARKS, count);
}

/* Even if its count takes it forward, a backward operation does not end a file. */
static int space_back(struct qst_tape *tape, enum qst_unit unit, int count)
{
	int err = space(tape, unit, -(s64)count);

	if (count <= 0 && tape->edge == QST_EDGE_FILEMARK)
		tape->edge = QST_EDGE_NONE;
	return err;
}

static int mt_bsf(struct qst_tape *tape, int count)
{
	return space_back(tape, QST_FILEMARKS, count);
}

static int mt_fsfm(struct qst_tape *tape, int count)
{
	return mt_fsf(tape, count) ?: mt_bsf(tape, 1);
}

static int mt_bsfm(struct qst_tape *tape, int count)
{
	return mt_bsf(tape, count) ?: mt_fsf(tape, 1);
}

static int mt_fsr(struct qst_tape *tape, int count)
{
	return space(tape, QST_BLOCKS, count);
}

static int mt_bsr(struct qst_tape *tape, int count)
{
	return space_back(tape, QST_BLOCKS, count);
}

static int mt_fss(struct qst_tape *tape, int count)
{
	return space(tape, QST_SETMARKS, count);
}

static int mt_bss(struct qst_tape *tape, int count)
{
	return space_back(tape, QST_SETMARKS, count);
}

static int write_marks(struct qst_tape *tape, enum qst_unit unit, int count, bool immediate)
{
	if (count < 0 || count > QST_MAX_COUNT)
		return qst_refuse(tape, -EINVAL, "cannot write %d marks", count);
	return qst_write_marks(tape, unit, count, immediate);
}

static int mt_weof(struct qst_tape *tape, int count)
{
	return write_marks(tape, QST_FILEMARKS, count, qst_option(tape, MT_ST_NOWAIT_EOF));
}

static int mt_weofi(struct qst_tape *tape, int count)
{
	return write_marks(tape, QST_FILEMARKS, count, true);
}

static int mt_wsm(struct qst_tape *tape, int count)
{
	return write_marks(tape, QST_SETMARKS, count, false);
}

static int wind(struct qst_tape *tape, enum qst_wind how, u32 slot)
{
	return qst_wind(tape, how, slot, qst_option(tape, MT_ST_NOWAIT));
}

static int mt_rewind(struct qst_tape *tape, int count)
{
	return wind(tape, QST_REWIND, 0);
}

static int mt_retension(struct qst_tape *tape, int count)
{
	return qst_retension(tape, qst_option(tape, MT_ST_NOWAIT));
}

static int mt_eom(struct qst_tape *tape, int count)
{
	return qst_space_to_end(tape);
}

static int mt_erase(struct qst_tape *tape, int count)
{
	int err = qst_has(tape, QST_ERASE_REWINDS) ? 0 : qst_step_back(tape);

	err = err ?: wind(tape, count ? QST_ERASE_LONG : QST_ERASE_SHORT, 0);
	if (!err && qst_has(tape, QST_ERASES_PARTITIONS) && !tape->partition)
		qst_forget_partitions(tape);
	return err;
}

static int mt_unload(struct qst_tape *tape, int count)
{
	int err = wind(tape, QST_UNLOAD, 0);

	if (err)
		return err;
	tape->readiness = QST_EMPTY;
	qst_pos_forget(&tape->head);
	return qst_arrive(tape, QST_OK);
}

static int mt_offline(struct qst_tape *tape, int count)
{
	if (tape->door != QST_UNLOCKED)
		qst_set_door(tape, QST_UNLOCKED);
	return qst_usable(tape) ?: mt_unload(tape, count);
}

static int mt_load(struct qst_tape *tape, int count)
{
	u32 slot = count - MT_ST_HPLOADER_OFFSET;
	int err = wind(tape, QST_LOAD, slot <= MAX_LOADER_SLOT ? slot : 0);

	if (err)
		return err;
	qst_forget_partitions(tape);
	return qst_check(tape, !(tape->file_flags & O_NONBLOCK));
}

static int mt_seek(struct qst_tape *tape, int count)
{
	return qst_is_ready(tape) ? qst_seek_in_partition(tape, count) : -EIO;
}

static int mt_compression(struct qst_tape *tape, int count)
{
	return qst_is_ready(tape) ? qst_set_compression(tape, count) : -EIO;
}

static int mt_lock(struct qst_tape *tape, int count)
{
	return qst_set_door(tape, QST_LOCKED);
}

static int mt_unlock(struct qst_tape *tape, int count)
{
	return qst_set_door(tape, QST_UNLOCKED);
}

static int mt_nop(struct qst_tape *tape, int count)
{
	return 0;
}

static int mt_unknown(struct qst_tape *tape, int count)
{
	return -ENOSYS;
}

static int mt_set_drive_buffer(struct qst_tape *tape, int count)
{
	if (count & MT_ST_OPTIONS)
		return qst_set_options(tape, count);
	return qst_usable(tape) ?: qst_set_buffering(tape, count);
}

static const struct mt_operation {
	int (*run)(struct qst_tape *tape, int count);
	u32 flags;
} operations[] = {
	[MTFSF]		= { mt_fsf },
	[MTBSF]		= { mt_bsf, MT_ENDS_FILE },
	[MTFSFM]	= { mt_fsfm },
	[MTBSFM]	= { mt_bsfm, MT_ENDS_FILE },
	[MTFSR]		= { mt_fsr },
	[MTBSR]		= { mt_bsr, MT_MAY_END_FILE },
	[MTFSS]		= { mt_fss },
	[MTBSS]		= { mt_bss },
	[MTWEOF]	= { mt_weof, MT_WRITES },
	[MTWEOFI]	= { mt_weofi, MT_WRITES },
	[MTWSM]		= { mt_wsm, MT_WRITES | MT_NEUTRAL },
	[MTREW]		= { mt_rewind, MT_AFRESH | MT_ENDS_FILE },
	[MTRETEN]	= { mt_retension, MT_AFRESH | MT_MAY_END_FILE | MT_RELOADS },
	[MTEOM]		= { mt_eom, MT_AFRESH },
	[MTSEEK]	= { mt_seek, MT_ANY_TIME | MT_AFRESH | MT_ENDS_FILE | MT_STAYS },
	[MTERASE]	= { mt_erase, MT_WRITES | MT_MAY_END_FILE },
	[MTOFFL]	= { mt_offline, MT_ANY_TIME | MT_AFRESH | MT_ENDS_FILE | MT_STAYS },
	[MTUNLOAD]	= { mt_unload, MT_AFRESH | MT_MAY_END_FILE | MT_STAYS },
	[MTLOAD]	= { mt_load,
			    MT_ANY_TIME | MT_AFRESH | MT_MAY_END_FILE | MT_STAYS | MT_RELOADS },
	[MTLOCK]	= { mt_lock, MT_ANY_TIME | MT_STAYS },
	[MTUNLOCK]	= { mt_unlock, MT_ANY_TIME | MT_STAYS },
	[MTNOP]		= { mt_nop, MT_NEUTRAL },
	[MTSETBLK]	= { qst_set_block_size, MT_NEUTRAL },
	[MTSETDENSITY]	= { qst_set_density, MT_NEUTRAL },
	[MTSETDRVBUFFER] = { mt_set_drive_buffer, MT_ANY_TIME | MT_NEUTRAL | MT_STAYS },
	[MTCOMPRESSION]	= { mt_compression, MT_ANY_TIME },
	[MTSETPART]	= { qst_choose_partition, MT_ANY_TIME | MT_NEUTRAL | MT_STAYS },
	[MTMKPART]	= { qst_make_partitions, MT_ANY_TIME | MT_STAYS },
};

static const struct mt_operation *find_operation(int op)
{
	static const struct mt_operation unknown = { mt_unknown };

	if (op < 0 || op >= ARRAY_SIZE(operations) || !operations[op].run)
		return &unknown;
	return &operations[op];
}

/* Only a move away from a failed write may excuse close() from reporting it. */
static void end_activity(struct qst_tape *tape, u32 flags)
{
	if (!(flags & MT_NEUTRAL) && tape->buffer != QST_SPOILT)
		tape->activity = QST_IDLE;
}

/* Take the drive from the stream. A loss is reported once before anything may hide it. */
static int quiesce(struct qst_tape *tape)
{
	int err = qst_ahead_halt(tape) ?: qst_behind_drain(tape) ?: qst_confirm(tape);

	if (err)
		return err;
	qst_ahead_end_block(tape);
	if (tape->buffer != QST_SPOILT)
		tape->loss_reported = false;
	else if (!tape->loss_reported)
		return qst_drain(tape);
	/* What was read before a reset is good for reading, but for nothing else. */
	if (tape->head.lost)
		qst_arrive(tape, QST_OK);
	return 0;
}

/* Is this a forward operation with a count that takes it backward? */
static bool turns_back(const struct mtop *op)
{
	if (op->mt_op == MTFSFM)
		return op->mt_count <= 0;
	return (op->mt_op == MTFSF || op->mt_op == MTFSR) && op->mt_count < 0;
}

/* Write the filemark that must come before @op, and leave the count unaffected by it. */
static int end_file(struct qst_tape *tape, const struct mtop *op, u32 flags, int *count)
{
	bool forced = qst_needs_filemark(tape) &&
		      (flags & (MT_ENDS_FILE | MT_MAY_END_FILE) || turns_back(op));
	bool asked = flags & MT_ENDS_FILE && tape->activity == QST_WRITING;
	int err;

	if (tape->buffer == QST_SPOILT || (!forced && !asked))
		return 0;
	err = qst_write_marks(tape, QST_FILEMARKS, 1, false);
	if (err)
		return err;
	tape->activity = QST_IDLE;
	if ((op->mt_op == MTBSF || op->mt_op == MTBSFM) && *count < INT_MAX)
		++*count;
	else if (!(flags & (MT_AFRESH | MT_WRITES)))
		err = qst_space(tape, QST_FILEMARKS, -1);
	return err;
}

static int leave_lost_position(struct qst_tape *tape, const struct mtop *op, u32 flags)
{
	int err;

	if (!(flags & MT_AFRESH))
		return qst_refuse_lost(tape);
	tape->activity = QST_IDLE;
	err = qst_find_position(tape);
	/* A load is how a drive becomes ready. */
	return op->mt_op == MTLOAD && !qst_is_ready(tape) ? 0 : err;
}

/* A load that ends a lost position keeps what the program chose, as a rewind does. */
static int reload(struct qst_tape *tape, const struct mt_operation *operation, int count)
{
	struct qst_wishes chosen = tape->chosen;
	int err = operation->run(tape, count);

	if (err || !qst_is_ready(tape) || tape->pos.lost ||
	    !memcmp(&chosen, &tape->chosen, sizeof(chosen)))
		return err;
	tape->chosen = chosen;
	return qst_apply_for_reading(tape);
}

int qst_mtop(struct qst_tape *tape, const struct mtop *op)
{
	const struct mt_operation *operation = find_operation(op->mt_op);
	u32 flags = operation->flags;
	int count = op->mt_count;
	bool was_spoilt, was_lost;
	int err;

	if (op->mt_op == MTSETDRVBUFFER && !capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (!tape->mode->defined && op->mt_op != MTSETDRVBUFFER)
		return -ENXIO;

	err = quiesce(tape);
	was_spoilt = tape->buffer == QST_SPOILT;
	was_lost = tape->pos.lost;
	if (!err && was_lost)
		err = leave_lost_position(tape, op, flags);
	if (!err && !(flags & MT_ANY_TIME))
		err = qst_usable(tape);
	err = err ?: end_file(tape, op, flags, &count);
	if (err)
		return err;

	/* Both in the partition that is left, and in the one that is entered. */
	end_activity(tape, flags);
	if (!(flags & MT_STAYS) && qst_is_ready(tape))
		err = qst_enter_partition(tape);
	end_activity(tape, flags);
	if (!err && flags & MT_WRITES)
		err = qst_may_write(tape);
	if (err)
		return err;

	if (was_lost && flags & MT_RELOADS)
		err = reload(tape, operation, count);
	else
		err = operation->run(tape, count);
	if (tape->loss_reported && tape->buffer != QST_SPOILT) {
		tape->loss_reported = false;
		tape->activity = QST_IDLE;
	} else if (tape->buffer == QST_SPOILT && !was_spoilt) {
		tape->activity = QST_WRITING;
		tape->loss_reported = err;
	}
	if (tape->head.lost)
		qst_arrive(tape, QST_OK);
	return err;
}
