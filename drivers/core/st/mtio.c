// SPDX-License-Identifier: GPL-2.0-only
/* MTIOCTOP. A table gives each operation's handler, and what must happen before it. */
#include <linux/capability.h>
#include <linux/string.h>

#include "drive/errlog.h"
#include "drive/event.h"
#include "st/access.h"
#include "st/confirm.h"
#include "st/format.h"
#include "st/load.h"
#include "st/medium.h"
#include "st/mtio.h"
#include "st/options.h"
#include "st/partition.h"
#include "st/space.h"
#include "st/state.h"
#include "st/stepback.h"
#include "st/sync.h"
#include "st/write.h"

#define MAX_LOADER_SLOT	6

enum mt_flag {
	/* It works without a cartridge. */
	MT_ANY_TIME	= BIT(0),
	/* It does not depend on the position, so it recovers from a lost one. */
	MT_ABSOLUTE	= BIT(1),
	/* If a file is being written, a filemark is written first. */
	MT_ENDS_FILE	= BIT(2),
	/* Likewise, but only if the drive has no other way to flush its buffer. */
	MT_MAY_END_FILE	= BIT(3),
	/* It does not change what close() does for the last read or write. */
	MT_NEUTRAL	= BIT(4),
	/* It does not first move the tape to the partition that MTSETPART selected. */
	MT_STAYS	= BIT(5),
	/* It writes to the tape. */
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

/* A backward operation does not count as the end of a file, even with a negative count. */
static int space_back(struct qst_tape *tape, enum qst_unit unit, int count)
{
	int err = space(tape, unit, -(s64)count);

	if (count <= 0)
		qst_state_change(tape, QST_SPACED_BACKWARD);
	return err;
}

static int mt_bsf(struct qst_tape *tape, int count)
{
	return space_back(tape, QST_FILEMARKS, count);
}

static int mt_fsfm(struct qst_tape *tape, int count)
{
	int err = mt_fsf(tape, count);

	if (err)
		return err;
	return mt_bsf(tape, 1);
}

static int mt_bsfm(struct qst_tape *tape, int count)
{
	int err = mt_bsf(tape, count);

	if (err)
		return err;
	return mt_fsf(tape, 1);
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

static int wind(struct qst_tape *tape, enum qst_wind how)
{
	return qst_space_wind(tape, how, 0, qst_option(tape, MT_ST_NOWAIT));
}

static int mt_rewind(struct qst_tape *tape, int count)
{
	return wind(tape, QST_REWIND);
}

static int mt_retension(struct qst_tape *tape, int count)
{
	return qst_load_retension(tape);
}

static int mt_eom(struct qst_tape *tape, int count)
{
	return qst_space_to_eod(tape);
}

static int mt_erase(struct qst_tape *tape, int count)
{
	int err = qst_has(tape, QST_ERASE_REWINDS) ? 0 : qst_stepback(tape);

	if (err)
		return err;
	err = wind(tape, count ? QST_ERASE_LONG : QST_ERASE_SHORT);
	if (!err && qst_has(tape, QST_ERASES_PARTITIONS) && !tape->head.partition)
		qst_partition_forget_all(tape);
	return err;
}

static int mt_unload(struct qst_tape *tape, int count)
{
	int err = wind(tape, QST_UNLOAD);

	if (!err)
		qst_load_after_unload(tape);
	return err;
}

static int mt_offline(struct qst_tape *tape, int count)
{
	qst_access_unlock_door(tape);
	/* ALLOW MEDIUM REMOVAL may have received a deferred write error. */
	if (tape->head.buffer == QST_BUFFER_LOST && !qst_state_loss_reported(tape))
		return qst_sync_drain(tape);
	if (!qst_medium_is_ready(tape))
		return qst_medium_errno(tape);
	return mt_unload(tape, count);
}

static int mt_load(struct qst_tape *tape, int count)
{
	u32 slot = count - MT_ST_HPLOADER_OFFSET;

	return qst_load_cartridge(tape, slot <= MAX_LOADER_SLOT ? slot : 0);
}

static int mt_seek(struct qst_tape *tape, int count)
{
	return qst_medium_is_ready(tape) ? qst_partition_seek(tape, count) : -EIO;
}

static int mt_compression(struct qst_tape *tape, int count)
{
	return qst_medium_is_ready(tape) ? qst_format_set_compression(tape, count) : -EIO;
}

static int mt_lock(struct qst_tape *tape, int count)
{
	return qst_errno(qst_access_set_door(tape, QST_DOOR_LOCKED));
}

static int mt_unlock(struct qst_tape *tape, int count)
{
	return qst_errno(qst_access_set_door(tape, QST_DOOR_UNLOCKED));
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
		return qst_options_set(tape, count);
	if (!qst_medium_is_ready(tape))
		return qst_medium_errno(tape);
	return qst_format_set_buffering(tape, count);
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
	[MTREW]		= { mt_rewind, MT_ABSOLUTE | MT_ENDS_FILE },
	[MTRETEN]	= { mt_retension, MT_ABSOLUTE | MT_MAY_END_FILE | MT_RELOADS },
	[MTEOM]		= { mt_eom, MT_ABSOLUTE },
	[MTSEEK]	= { mt_seek, MT_ANY_TIME | MT_ABSOLUTE | MT_ENDS_FILE | MT_STAYS },
	[MTERASE]	= { mt_erase, MT_WRITES | MT_MAY_END_FILE },
	[MTOFFL]	= { mt_offline, MT_ANY_TIME | MT_ABSOLUTE | MT_ENDS_FILE | MT_STAYS },
	[MTUNLOAD]	= { mt_unload, MT_ABSOLUTE | MT_MAY_END_FILE | MT_STAYS },
	[MTLOAD]	= { mt_load,
			    MT_ANY_TIME | MT_ABSOLUTE | MT_MAY_END_FILE | MT_STAYS | MT_RELOADS },
	[MTLOCK]	= { mt_lock, MT_ANY_TIME | MT_STAYS },
	[MTUNLOCK]	= { mt_unlock, MT_ANY_TIME | MT_STAYS },
	[MTNOP]		= { mt_nop, MT_NEUTRAL },
	[MTSETBLK]	= { qst_format_set_block_size, MT_NEUTRAL },
	[MTSETDENSITY]	= { qst_format_set_density, MT_NEUTRAL },
	[MTSETDRVBUFFER] = { mt_set_drive_buffer, MT_ANY_TIME | MT_NEUTRAL | MT_STAYS },
	[MTCOMPRESSION]	= { mt_compression, MT_ANY_TIME },
	[MTSETPART]	= { qst_partition_select, MT_ANY_TIME | MT_NEUTRAL | MT_STAYS },
	[MTMKPART]	= { qst_load_make_partitions, MT_ANY_TIME | MT_STAYS },
};

static const struct mt_operation *find_operation(int op)
{
	static const struct mt_operation unknown = { mt_unknown };

	if (op < 0 || op >= ARRAY_SIZE(operations) || !operations[op].run)
		return &unknown;
	return &operations[op];
}

/* After a failed write, close() must report the loss unless the tape is repositioned. */
static void end_activity(struct qst_tape *tape, u32 flags)
{
	if (!(flags & MT_NEUTRAL) && tape->head.buffer != QST_BUFFER_LOST)
		qst_state_change(tape, QST_ENDED_ACTIVITY);
}

/* Stop the ring. A loss is reported once, before any operation can hide it. */
static int quiesce(struct qst_tape *tape)
{
	int err = qst_confirm_and_stop(tape);

	if (err)
		return err;
	if (tape->head.buffer != QST_BUFFER_LOST)
		qst_state_set_loss_reported(tape, false);
	else if (!qst_state_loss_reported(tape))
		return qst_sync_drain(tape);
	/* Data that was read before a reset can still be read, but not spaced over. */
	qst_sync_discard_if_lost(tape);
	return 0;
}

/* Is this a forward operation with a count that takes it backward? */
static bool turns_back(const struct mtop *op)
{
	if (op->mt_op == MTFSFM)
		return op->mt_count <= 0;
	return (op->mt_op == MTFSF || op->mt_op == MTFSR) && op->mt_count < 0;
}

/* Write the filemark that must come before @op, without changing where @op ends up. */
static int end_file(struct qst_tape *tape, const struct mtop *op, u32 flags, int *count)
{
	bool forced = qst_sync_needs_filemark(tape) &&
		      (flags & (MT_ENDS_FILE | MT_MAY_END_FILE) || turns_back(op));
	bool asked = flags & MT_ENDS_FILE && tape->state.activity == QST_WRITING;
	int err;

	if (tape->head.buffer == QST_BUFFER_LOST || (!forced && !asked))
		return 0;
	err = qst_write_marks(tape, QST_FILEMARKS, 1, false);
	if (err)
		return err;
	qst_state_change(tape, QST_ENDED_ACTIVITY);
	if ((op->mt_op == MTBSF || op->mt_op == MTBSFM) && *count < INT_MAX)
		++*count;
	else if (!(flags & (MT_ABSOLUTE | MT_WRITES)))
		err = qst_space(tape, QST_FILEMARKS, -1);
	return err;
}

static int leave_lost_position(struct qst_tape *tape, const struct mtop *op, u32 flags)
{
	int err;

	if (!(flags & MT_ABSOLUTE))
		return qst_access_refuse_lost(tape);
	qst_state_change(tape, QST_ENDED_ACTIVITY);
	err = qst_load_recover_position(tape);
	/* MTLOAD must go ahead on a drive that is not ready, since it is what makes it ready. */
	return op->mt_op == MTLOAD && !qst_medium_is_ready(tape) ? 0 : err;
}

/* A load that recovers from a lost position keeps the requested format, as a rewind does. */
static int reload(struct qst_tape *tape, const struct mt_operation *operation, int count)
{
	struct qst_requested_format requested = tape->format.requested;
	int err = operation->run(tape, count);

	if (err || !qst_medium_is_ready(tape) || tape->state.pos.lost ||
	    !memcmp(&requested, &tape->format.requested, sizeof(requested)))
		return err;
	tape->format.requested = requested;
	return qst_format_apply_all(tape);
}

/*
 * An operation that ended with @err may have moved away from a failed write, or found
 * out that one has failed. If it did both, nothing is left for close() to report, so
 * the operation itself must fail.
 */
static int track_loss(struct qst_tape *tape, bool new_loss, int err)
{
	if (tape->head.buffer == QST_BUFFER_LOST) {
		if (new_loss) {
			qst_state_set_loss_reported(tape, err);
			qst_state_change(tape, QST_BEGAN_WRITING);
		}
		return err;
	}
	if (new_loss || qst_state_loss_reported(tape)) {
		qst_state_set_loss_reported(tape, false);
		qst_state_change(tape, QST_ENDED_ACTIVITY);
	}
	return new_loss && !err ? -EIO : err;
}

int qst_mtio_op(struct qst_tape *tape, const struct mtop *op)
{
	const struct mt_operation *operation = find_operation(op->mt_op);
	u32 flags = operation->flags;
	int count = op->mt_count;
	unsigned long nr_losses;
	bool was_lost, was_writing;
	int err;

	if (op->mt_op == MTSETDRVBUFFER && !capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (!tape->mode->defined && op->mt_op != MTSETDRVBUFFER)
		return -ENXIO;

	err = quiesce(tape);
	nr_losses = tape->head.nr_losses;
	was_lost = tape->state.pos.lost;
	if (!err && was_lost)
		err = leave_lost_position(tape, op, flags);
	if (!err && !(flags & MT_ANY_TIME))
		err = qst_medium_errno(tape);
	if (!err)
		err = end_file(tape, op, flags, &count);
	if (err)
		return err;

	was_writing = tape->state.activity == QST_WRITING;
	/* The activity ends both in the partition that is left and in the one that is entered. */
	end_activity(tape, flags);
	if (!(flags & MT_STAYS) && qst_medium_is_ready(tape))
		err = qst_partition_enter(tape);
	end_activity(tape, flags);
	if (!err && flags & MT_WRITES)
		err = qst_access_may_write(tape);
	if (err)
		return err;

	if (was_lost && flags & MT_RELOADS)
		err = reload(tape, operation, count);
	else
		err = operation->run(tape, count);
	/* A busy drive has not written the filemark, so close() still must. */
	if (err == -EBUSY && was_writing && flags & MT_WRITES && !tape->state.pos.lost &&
	    tape->state.pos.block)
		qst_state_change(tape, QST_BEGAN_WRITING);
	err = track_loss(tape, tape->head.nr_losses != nr_losses, err);
	qst_sync_discard_if_lost(tape);
	return err;
}
