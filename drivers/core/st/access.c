// SPDX-License-Identifier: GPL-2.0-only
/* The conditions for reading and writing, and the lock on the drive's door. */
#include "drive/command.h"
#include "drive/errlog.h"
#include "st/access.h"
#include "st/medium.h"
#include "st/partition.h"
#include "st/sync.h"

enum qst_event qst_access_set_door(struct qst_tape *tape, enum qst_door door)
{
	bool was_lost = tape->head.pos.lost;
	enum qst_event event = qst_cmd_lock(tape, door != QST_DOOR_UNLOCKED);

	if (event == QST_UNSUPPORTED && door == QST_DOOR_LOCKED)
		qst_log(tape, "the drive cannot prevent the removal of the cartridge");
	tape->door = event ? QST_DOOR_LOCK_FAILED : door;
	/* Most callers continue even if the command fails, but a reset must stop them. */
	if (!was_lost)
		qst_sync_discard_if_lost(tape);
	return event;
}

/* Before an unload, which is tried even if this fails. */
void qst_access_unlock_door(struct qst_tape *tape)
{
	if (tape->door != QST_DOOR_UNLOCKED)
		qst_access_set_door(tape, QST_DOOR_UNLOCKED);
}

int qst_access_refuse_lost(struct qst_tape *tape)
{
	return qst_refuse(tape, -EIO,
			  "the position is lost; 'mt rewind', 'eod' or 'seek' finds it again");
}

/* As qst_medium_errno(), with a message. */
int qst_access_need_cartridge(struct qst_tape *tape)
{
	int err = qst_medium_errno(tape);

	if (!err)
		return 0;
	return qst_refuse(tape, err, err == -ENOMEDIUM ? "no cartridge" : "the drive is not ready");
}

int qst_access_may_write(struct qst_tape *tape)
{
	if (qst_access_is_read_only(tape))
		return -EACCES;
	if (tape->drive.medium.write_protected)
		return qst_refuse(tape, -EACCES, "the cartridge is write-protected");
	return 0;
}

/* Check what a read or a write of @count bytes needs, enter the partition, and lock the door. */
int qst_access_begin_transfer(struct qst_tape *tape, size_t count)
{
	const struct qst_medium *medium = &tape->drive.medium;
	int err = qst_medium_errno(tape);

	if (err)
		return err;
	if (!tape->mode->defined)
		return -ENXIO;
	if (tape->state.pos.lost)
		return qst_access_refuse_lost(tape);
	if (!count)
		return 0;
	err = qst_partition_enter(tape);
	if (err)
		return err;
	if (!qst_block_size(tape) && medium->max_block &&
	    (count < medium->min_block || count > medium->max_block))
		return qst_refuse(tape, -EINVAL,
				  "%zu bytes is outside the drive's block lengths, %u to %u",
				  count, medium->min_block, medium->max_block);
	if (!qst_option(tape, MT_ST_AUTO_LOCK) || tape->door != QST_DOOR_UNLOCKED)
		return 0;
	err = qst_sync_stop(tape);
	if (err)
		return err;
	qst_access_set_door(tape, QST_DOOR_LOCKED_UNTIL_CLOSE);
	return tape->state.pos.lost ? -EIO : 0;
}
