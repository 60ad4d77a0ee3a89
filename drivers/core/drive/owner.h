/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_OWNER_H
#define QST_DRIVE_OWNER_H

#include "tape.h"

static inline void qst_assert_owns_drive(struct qst_tape *tape)
{
	bool is_thread = current == tape->worker.task;

	WARN_ON_ONCE(is_thread != READ_ONCE(tape->worker.running));
	if (!is_thread)
		lockdep_assert_held(&tape->lock);
}

#endif
