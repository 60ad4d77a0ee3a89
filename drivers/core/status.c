// SPDX-License-Identifier: GPL-2.0-only
/*
 * MTIOCGET and MTIOCPOS. Both give the program's position, not the head's, and
 * neither ends a file that is being written.
 */
#include <linux/minmax.h>

#include "core.h"

/* SCSI's density codes for nine-track tape. */
enum {
	DENSITY_800_BPI = 1,
	DENSITY_1600_BPI,
	DENSITY_6250_BPI,
};

static long general_status(struct qst_tape *tape)
{
	const struct qst_medium *medium = &tape->drive.medium;
	bool ready = qst_is_ready(tape);
	u8 density = tape->waiting ? 0 : medium->format.density;
	bool at_file_start = !tape->pos.block && !tape->waiting;
	enum qst_edge edge = tape->pos.lost ? QST_EDGE_NONE : tape->edge;
	const struct {
		u32 bit;
		bool set;
	} bits[] = {
		{ GMT_BOT(~0U), at_file_start && !tape->pos.file },
		{ GMT_EOF(~0U), at_file_start && tape->pos.file },
		{ GMT_EOT(~0U), edge == QST_EDGE_WARNED },
		{ GMT_EOD(~0U), edge == QST_EDGE_END || edge == QST_EDGE_BLANK ||
				edge == QST_EDGE_TRAILER || edge == QST_EDGE_LAST },
		{ GMT_SM(~0U), tape->at_setmark && !tape->pos.lost },
		{ GMT_WR_PROT(~0U), medium->write_protected },
		{ GMT_ONLINE(~0U), ready },
		{ GMT_DR_OPEN(~0U), tape->readiness == QST_EMPTY },
		{ GMT_D_800(~0U), density == DENSITY_800_BPI },
		{ GMT_D_1600(~0U), density == DENSITY_1600_BPI },
		{ GMT_D_6250(~0U), density == DENSITY_6250_BPI },
		{ GMT_IM_REP_EN(~0U), medium->format.buffering ||
				      qst_option(tape, MT_ST_ASYNC_WRITES) ||
				      (qst_block_size(tape) &&
				       qst_option(tape, MT_ST_BUFFER_WRITES)) },
		{ GMT_CLN(~0U), READ_ONCE(tape->drive.wants_cleaning) },
	};
	unsigned long status = 0;
	int i;

	for (i = 0; i < ARRAY_SIZE(bits); i++)
		if (bits[i].set)
			status |= bits[i].bit;
	return status;
}

static int narrow(struct qst_tape *tape, s64 number)
{
	return number > INT_MAX || tape->waiting ? QST_UNKNOWN : number;
}

/* A position is not certain while the writes that lead to it may yet fail. */
static int settle(struct qst_tape *tape)
{
	int err;

	if (!tape->mode->defined)
		return -ENXIO;
	err = qst_behind_drain(tape) ?: qst_confirm(tape);
	qst_ahead_end_block(tape);
	if (err || tape->pos.lost || !qst_is_ready(tape))
		return err;
	return qst_enter_partition(tape);
}

int qst_mtget(struct qst_tape *tape, struct mtget *status)
{
	const struct qst_format *format = &tape->drive.medium.format;
	u64 soft_errors = atomic64_read(&tape->drive.soft_errors);
	int err = settle(tape);

	if (err)
		return err;
	*status = (struct mtget){
		.mt_type = tape->drive.traits.mt_type,
		.mt_resid = tape->partition,
		.mt_gstat = general_status(tape),
		.mt_erreg = min_t(u64, soft_errors - tape->soft_errors_seen, MT_ST_SOFTERR_MASK),
		.mt_fileno = narrow(tape, tape->pos.file),
		.mt_blkno = narrow(tape, tape->pos.block),
	};
	if (!tape->waiting)
		status->mt_dsreg = format->block_size |
				   (unsigned long)format->density << MT_ST_DENSITY_SHIFT;
	tape->soft_errors_seen = soft_errors;
	return 0;
}

int qst_mtpos(struct qst_tape *tape, struct mtpos *pos)
{
	struct qst_address address = { .logical = qst_means_logical(tape) };
	int err = settle(tape) ?: qst_ahead_halt(tape);

	if (err)
		return err;
	if (tape->pos.lost)
		return qst_refuse_lost(tape);
	if (!qst_is_ready(tape))
		return -EIO;
	err = qst_tell(tape, &address);
	pos->mt_blkno = address.block;
	return err;
}
