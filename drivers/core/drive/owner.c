// SPDX-License-Identifier: GPL-2.0-only
/*
 * Who may send commands to the drive, and when they must give up waiting for it.
 *
 * The drive and the head belong to the ring's thread while that runs, and to
 * the holder of tape->lock at all other times.
 */
#include <linux/export.h>
#include <linux/sched/signal.h>

#include "drive/owner.h"

/**
 * qst_interrupted() - should a back end stop waiting for the drive?
 * @drive: the drive
 *
 * Return: true if the program was killed, if the drive is being removed, or if
 * the operation is a read-ahead that has been cancelled.
 */
bool qst_interrupted(struct qst_drive *drive)
{
	struct qst_tape *tape = to_tape(drive);
	struct task_struct *remover = READ_ONCE(tape->remover);

	if (current == tape->worker.task)
		return READ_ONCE(tape->worker.cancelled);
	if (tape->uninterruptible)
		return false;
	if (remover)
		return remover != current;
	return fatal_signal_pending(current);
}
EXPORT_SYMBOL_GPL(qst_interrupted);
