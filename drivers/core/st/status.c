// SPDX-License-Identifier: GPL-2.0-only
/*
 * MTIOCGET and MTIOCPOS. Both give the program's position, not the head's, and
 * neither ends a file that is being written.
 */
#include <linux/minmax.h>

#include "buffer/ring.h"
#include "st/access.h"
#include "st/address.h"
#include "st/confirm.h"
#include "st/consume.h"
#include "st/medium.h"
#include "st/partition.h"
#include "st/status.h"
#include "st/sync.h"

/* SCSI's density codes for nine-track tape. */
enum {
	DENSITY_800_BPI = 1,
	DENSITY_1600_BPI,
	DENSITY_6250_BPI,
};

static long general_status(struct qst_tape *tape)
{
	const struct qst_medium *medium = &tape->drive.medium;
	const struct qst_state *state = &tape->state;
	bool not_ready = qst_medium_reported_not_ready(tape);
	u8 density = not_ready ? 0 : medium->format.density;
	bool at_file_start = !state->pos.block && !not_ready;
	enum qst_boundary boundary = state->pos.lost ? QST_BOUNDARY_NONE : state->boundary;
	const struct {
		u32 bit;
		bool set;
	} bits[] = {
		{ GMT_BOT(~0U), at_file_start && !state->pos.file },
		{ GMT_EOF(~0U), at_file_start && state->pos.file },
		{ GMT_EOT(~0U), boundary == QST_BOUNDARY_EARLY_WARNING },
		{ GMT_EOD(~0U), boundary == QST_BOUNDARY_EOD || boundary == QST_BOUNDARY_BLANK ||
				boundary == QST_BOUNDARY_TRAILER || boundary == QST_BOUNDARY_FULL },
		{ GMT_SM(~0U), state->at_setmark && !state->pos.lost },
		{ GMT_WR_PROT(~0U), medium->write_protected },
		{ GMT_ONLINE(~0U), qst_medium_is_ready(tape) },
		{ GMT_DR_OPEN(~0U), qst_medium_is_removed(tape) },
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

/* A file or block number as struct mtget holds it. */
static int narrow(struct qst_tape *tape, s64 number)
{
	return number > INT_MAX || qst_medium_reported_not_ready(tape) ? QST_UNKNOWN : number;
}

/* The position is not certain while queued writes may still fail. Read-ahead can continue. */
static int settle(struct qst_tape *tape)
{
	int err = 0;

	if (!tape->mode->defined)
		return -ENXIO;
	if (qst_ring_is_writing(tape))
		err = qst_sync_stop(tape);
	if (!err)
		err = qst_confirm_if_disturbed(tape);
	qst_consume_rest_of_block(tape);
	if (err || tape->state.pos.lost || !qst_medium_is_ready(tape))
		return err;
	return qst_partition_enter(tape);
}

int qst_status_mtget(struct qst_tape *tape, struct mtget *status)
{
	const struct qst_format *format = &tape->drive.medium.format;
	u64 soft_errors = atomic64_read(&tape->drive.soft_errors);
	int err = settle(tape);

	if (err)
		return err;
	*status = (struct mtget){
		.mt_type = tape->drive.traits.mt_type,
		.mt_resid = tape->head.partition,
		.mt_gstat = general_status(tape),
		.mt_erreg = min_t(u64, soft_errors - tape->soft_errors_reported,
				  MT_ST_SOFTERR_MASK),
		.mt_fileno = narrow(tape, tape->state.pos.file),
		.mt_blkno = narrow(tape, tape->state.pos.block),
	};
	if (!qst_medium_reported_not_ready(tape))
		status->mt_dsreg = format->block_size |
				   (unsigned long)format->density << MT_ST_DENSITY_SHIFT;
	tape->soft_errors_reported = soft_errors;
	return 0;
}

int qst_status_mtpos(struct qst_tape *tape, struct mtpos *pos)
{
	struct qst_address address = { .logical = qst_address_is_logical(tape) };
	int err = settle(tape);

	if (!err)
		err = qst_sync_stop(tape);
	if (err)
		return err;
	if (tape->state.pos.lost)
		return qst_access_refuse_lost(tape);
	if (!qst_medium_is_ready(tape))
		return -EIO;
	err = qst_address_tell(tape, &address);
	pos->mt_blkno = address.block;
	return err;
}
