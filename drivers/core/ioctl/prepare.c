// SPDX-License-Identifier: GPL-2.0-only
/*
 * What comes before a member of &struct qst_controls: the checks, and bringing the
 * drive into the state that backend.h promises.
 */
#include "drive/errlog.h"
#include "drive/event.h"
#include "st/access.h"
#include "st/confirm.h"
#include "st/consume.h"
#include "st/mtio.h"
#include "st/partition.h"
#include "st/state.h"
#include "st/stepback.h"
#include "st/sync.h"
#include "ioctl/prepare.h"

int qst_prepare_refuse_missing(struct qst_tape *tape, const char *what)
{
	return qst_refuse(tape, -EOPNOTSUPP, "a %s drive has no %s", tape->drive.traits.profile,
			  what);
}

/* The errno for the @event of a control, which the message calls @what. */
int qst_control_errno(struct qst_tape *tape, enum qst_event event, const char *what)
{
	const char *why = tape->errlog.explanation;

	if (event != QST_UNSUPPORTED)
		return qst_errno(event);
	return qst_refuse(tape, -EOPNOTSUPP, "the drive has no %s%s%s", what,
			  *why ? ": " : "", why);
}

int qst_prepare_open_for_writing(struct qst_tape *tape)
{
	if (!qst_access_is_read_only(tape))
		return 0;
	return qst_refuse(tape, -EACCES, "the drive must be open for writing");
}

/* The control will erase the tape. */
int qst_prepare_may_erase(struct qst_tape *tape)
{
	return qst_prepare_open_for_writing(tape) ?: qst_access_may_write(tape);
}

/* Stop the ring and flush the drive. These ioctls never end a file on the program's behalf. */
int qst_prepare_between_files(struct qst_tape *tape)
{
	int err = qst_sync_stop(tape);

	if (err)
		return err;
	if (tape->state.activity == QST_WRITING || qst_sync_needs_filemark(tape))
		return qst_refuse(tape, -EBUSY, "a file is being written; end it first");
	return qst_sync_needs_flush(tape) ? qst_sync_flush(tape) : 0;
}

/* Likewise, and there must be a cartridge. */
int qst_prepare_cartridge(struct qst_tape *tape)
{
	int err = qst_prepare_between_files(tape);

	if (err)
		return err;
	return qst_access_need_cartridge(tape);
}

/* Likewise, and bring the head to the program's position. */
int qst_prepare_position(struct qst_tape *tape)
{
	int err = qst_prepare_cartridge(tape);

	if (!err)
		err = qst_confirm_for_control(tape);
	if (err)
		return err;
	qst_consume_rest_of_block(tape);
	if (tape->state.pos.lost)
		return qst_access_refuse_lost(tape);
	err = qst_partition_enter(tape);
	if (!err)
		err = qst_stepback(tape);
	if (!err && tape->state.pos.lost)
		err = qst_access_refuse_lost(tape);
	qst_state_change(tape, QST_ENDED_ACTIVITY);
	return err;
}

/* As qst_prepare_cartridge(), and rewind. */
int qst_prepare_rewound(struct qst_tape *tape)
{
	const struct mtop rewind = { MTREW, 1 };
	int err = qst_prepare_cartridge(tape);

	if (err)
		return err;
	return qst_mtio_op(tape, &rewind);
}

/* Stop the ring, and undo read-ahead if that is easy, since a new setting may affect reading. */
int qst_prepare_new_setting(struct qst_tape *tape)
{
	int err = qst_sync_stop(tape);

	if (err)
		return err;
	return qst_stepback_if_easy(tape);
}
