// SPDX-License-Identifier: GPL-2.0-only
/* The operations that start again from BOT: load, unload, retension, and their relatives. */
#include "drive/command.h"
#include "drive/head.h"
#include "drive/notify.h"
#include "st/access.h"
#include "st/check.h"
#include "st/confirm.h"
#include "st/format.h"
#include "st/load.h"
#include "st/medium.h"
#include "st/partition.h"
#include "st/space.h"
#include "st/sync.h"

/* MTLOAD. @slot is a slot of an autoloader, or 0. */
int qst_load_cartridge(struct qst_tape *tape, u32 slot)
{
	int err = qst_space_wind(tape, QST_LOAD, slot, qst_option(tape, MT_ST_NOWAIT));

	if (err)
		return err;
	qst_partition_forget_all(tape);
	return qst_check_drive(tape, qst_access_may_block(tape));
}

/* The drive has carried out an unload. */
void qst_load_after_unload(struct qst_tape *tape)
{
	if (!qst_has(tape, QST_STAYS_LOADED))
		qst_notify_cartridge_out(tape);
	qst_medium_change(tape, QST_CARTRIDGE_REMOVED);
	qst_head_invalidate(tape, QST_MOVE_UNCOUNTED);
	qst_sync_discard_ring(tape);
}

/* MTRETEN. It is a kind of load, so the drive may report a new cartridge after it. */
int qst_load_retension(struct qst_tape *tape)
{
	bool immediate = qst_option(tape, MT_ST_NOWAIT);
	int err = qst_space_wind(tape, QST_RETENSION, 0, immediate);

	if (err)
		return err;
	qst_partition_after_retension(tape);
	return immediate ? 0 : qst_check_for_attention(tape, qst_access_may_block(tape));
}

/* MTMKPART. */
int qst_load_make_partitions(struct qst_tape *tape, int size_mb)
{
	enum qst_event event;
	int err = qst_partition_check_enabled(tape);

	if (!err)
		err = qst_access_may_write(tape);
	if (!err)
		err = qst_space_wind(tape, QST_LOAD, 0, false);
	if (err)
		return err;
	qst_partition_forget_all(tape);
	err = qst_check_until_ready(tape);
	if (err)
		return err;
	event = qst_cmd_make_partitions(tape, size_mb);
	qst_head_invalidate(tape, QST_FILES_CHANGED);
	qst_partition_forget_all(tape);
	return qst_sync_end_move(tape, event);
}

/* After a reset or a timeout, clear the unit attentions, rewind, and send the settings again. */
int qst_load_recover_position(struct qst_tape *tape)
{
	u8 selected = tape->partitions.selected;
	int err = qst_check_until_ready(tape);

	if (err || !tape->state.pos.lost)
		return err;
	err = qst_space_wind(tape, QST_REWIND, 0, false);
	if (err)
		return err;
	/* The drive may have gone to partition 0, or stayed in the one where it was. */
	qst_partition_forget_all(tape);
	qst_confirm_find_head(tape);
	tape->partitions.selected = selected;
	qst_sync_discard_ring(tape);
	if (tape->head.pos.lost)
		return -EIO;
	return qst_format_apply_all(tape);
}
