// SPDX-License-Identifier: GPL-2.0-only
/* Exclusive use of a drive, which lasts from open() to close(), and the lock for one call. */
#include "drive/errlog.h"
#include "drive/trace.h"
#include "ioctl/query.h"
#include "use.h"

/* Fails if the caller is killed, or if the drive has been removed. */
int qst_use_lock(struct qst_tape *tape)
{
	if (mutex_lock_killable(&tape->lock))
		return -EINTR;
	if (!tape->gone)
		return 0;
	mutex_unlock(&tape->lock);
	return -ENODEV;
}

/* Likewise, and clear the reason why the last call failed. */
int qst_use_begin_call(struct qst_tape *tape)
{
	int err = qst_use_lock(tape);

	if (!err)
		qst_errlog_clear_reason(tape);
	return err;
}

/* Save the status for the control node, and unlock. */
void qst_use_unlock(struct qst_tape *tape)
{
	if (!tape->gone)
		qst_query_save_status(tape);
	mutex_unlock(&tape->lock);
}

/* Take the drive for open(). */
int qst_use_claim(struct qst_tape *tape)
{
	int err;

	spin_lock(&tape->use_wait.lock);
	err = wait_event_interruptible_locked(tape->use_wait, tape->use != QST_USE_BORROWED);
	if (!err && tape->use == QST_USE_OPEN)
		err = -EBUSY;
	if (!err)
		tape->use = QST_USE_OPEN;
	spin_unlock(&tape->use_wait.lock);
	return err;
}

/* Take the drive for a moment, if it is free. */
bool qst_use_borrow(struct qst_tape *tape)
{
	bool free;

	spin_lock(&tape->use_wait.lock);
	free = tape->use == QST_USE_FREE;
	if (free)
		tape->use = QST_USE_BORROWED;
	spin_unlock(&tape->use_wait.lock);
	return free;
}

static void hand_over(struct qst_tape *tape, enum qst_use use)
{
	spin_lock(&tape->use_wait.lock);
	WARN_ON_ONCE(tape->use == QST_USE_FREE);
	tape->use = use;
	wake_up_all_locked(&tape->use_wait);
	spin_unlock(&tape->use_wait.lock);
}

/* The program has gone, but its close has yet to be done. */
void qst_use_defer_release(struct qst_tape *tape)
{
	trace_qst_use(tape->index, "closing");
	hand_over(tape, QST_USE_BORROWED);
}

void qst_use_release(struct qst_tape *tape)
{
	trace_qst_use(tape->index, "free");
	hand_over(tape, QST_USE_FREE);
}
