/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_LISTENER_H
#define QST_LISTENER_H

#include <linux/poll.h>

#include "tape.h"

/**
 * struct qst_listener - the events of one open control node
 * @tape: the drive
 * @lock: held while a record is copied, and never while waiting for one
 * @nr_seen: the events that were read, or that came before it listened. It changes
 *	under &qst_tape.report_lock.
 * @listening: it has begun to listen; likewise
 */
struct qst_listener {
	struct qst_tape *tape;
	struct mutex lock;	/* see above */
	u64 nr_seen;
	bool listening;
};

void qst_listener_init(struct qst_listener *listener, struct qst_tape *tape);
void qst_listener_destroy(struct qst_listener *listener);
void qst_listener_start(struct qst_listener *listener);
ssize_t qst_listener_read(struct qst_listener *listener, char __user *buf, size_t count,
			  bool may_block);
__poll_t qst_listener_poll(struct qst_listener *listener, struct file *file, poll_table *table);

#endif
