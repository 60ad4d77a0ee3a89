// SPDX-License-Identifier: GPL-2.0-only
/*
 * What comes before a hook of &struct qst_controls: the refusals, and getting
 * the drive into the state that controls.h promises.
 */
#include "core.h"

int qst_lacks(struct qst_tape *tape, const char *what)
{
	return qst_refuse(tape, -EOPNOTSUPP, "a %s drive has no %s", tape->drive.traits.profile,
			  what);
}

int qst_control_errno(struct qst_tape *tape, enum qst_event event, const char *what)
{
	if (event != QST_UNSUPPORTED)
		return qst_errno(event);
	return qst_refuse(tape, -EOPNOTSUPP, "the drive has no %s%s%s", what,
			  tape->explanation[0] ? ": " : "", tape->explanation);
}

int qst_need_writable(struct qst_tape *tape)
{
	if ((tape->file_flags & O_ACCMODE) != O_RDONLY)
		return 0;
	return qst_refuse(tape, -EACCES, "the drive must be open for writing");
}

int qst_need_cartridge(struct qst_tape *tape)
{
	int err = qst_usable(tape);

	if (!err)
		return 0;
	return qst_refuse(tape, err, err == -ENOMEDIUM ? "no cartridge" : "the drive is not ready");
}

/* Stop the stream. The ring keeps what it has read. */
int qst_take_drive(struct qst_tape *tape)
{
	return qst_ahead_halt(tape) ?: qst_behind_drain(tape);
}

/* These ioctls never end a file on the program's behalf. */
int qst_take_between_files(struct qst_tape *tape)
{
	int err = qst_take_drive(tape);

	if (!err && (tape->activity == QST_WRITING || qst_needs_filemark(tape)))
		return qst_refuse(tape, -EBUSY, "a file is being written; end it first");
	return err || tape->buffer != QST_UNFLUSHED ? err : qst_flush(tape);
}

/* Bring the head to the program's position. */
int qst_take_tape(struct qst_tape *tape)
{
	int err = qst_take_between_files(tape) ?: qst_need_cartridge(tape) ?:
		  qst_confirm_for_control(tape);

	if (err)
		return err;
	qst_ahead_end_block(tape);
	if (tape->pos.lost)
		return qst_refuse_lost(tape);
	err = qst_enter_partition(tape) ?: qst_step_back(tape);
	if (!err && tape->pos.lost)
		err = qst_refuse_lost(tape);
	tape->activity = QST_IDLE;
	return err;
}

int qst_take_tape_rewound(struct qst_tape *tape)
{
	const struct mtop rewind = { MTREW, 1 };

	return qst_take_between_files(tape) ?: qst_need_cartridge(tape) ?: qst_mtop(tape, &rewind);
}
