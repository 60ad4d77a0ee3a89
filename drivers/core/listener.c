// SPDX-License-Identifier: GPL-2.0-only
/* read() and poll() on the control node. Neither takes a lock that a command may hold. */
#include <linux/uaccess.h>

#include "drive/notify.h"
#include "listener.h"
#include "monitor.h"

void qst_listener_init(struct qst_listener *listener, struct qst_tape *tape)
{
	listener->tape = tape;
	mutex_init(&listener->lock);
}

void qst_listener_destroy(struct qst_listener *listener)
{
	if (listener->listening)
		qst_monitor_remove_listener(listener->tape);
	mutex_destroy(&listener->lock);
}

/* Begin to listen, unless it does already. One that comes too late still gets the removal. */
void qst_listener_start(struct qst_listener *listener)
{
	struct qst_tape *tape = listener->tape;

	spin_lock(&tape->report_lock);
	if (!listener->listening) {
		listener->listening = true;
		listener->nr_seen = tape->notices.nr_published - tape->notices.ended;
		qst_monitor_add_listener(tape);
	}
	spin_unlock(&tape->report_lock);
}

static __poll_t readiness(struct qst_listener *listener)
{
	struct qst_tape *tape = listener->tape;
	__poll_t mask = 0;

	spin_lock(&tape->report_lock);
	if (listener->nr_seen < tape->notices.nr_published)
		mask |= EPOLLIN | EPOLLRDNORM;
	if (tape->notices.ended)
		mask |= EPOLLHUP;
	spin_unlock(&tape->report_lock);
	return mask;
}

/* Copy the records that there are. One that meets EFAULT stays in the queue. */
static ssize_t copy_records(struct qst_listener *listener, char __user *buf, size_t count)
{
	struct qst_tape *tape = listener->tape;
	struct qst_event_record record;
	size_t total = 0;

	lockdep_assert_held(&listener->lock);
	while (count - total >= sizeof(record)) {
		u64 nr_events = qst_notify_peek(tape, listener->nr_seen, &record);

		if (!nr_events)
			break;
		if (copy_to_user(buf + total, &record, sizeof(record)))
			return total ?: -EFAULT;
		total += sizeof(record);
		spin_lock(&tape->report_lock);
		listener->nr_seen += nr_events;
		spin_unlock(&tape->report_lock);
	}
	return total;
}

ssize_t qst_listener_read(struct qst_listener *listener, char __user *buf, size_t count,
			  bool may_block)
{
	if (count < sizeof(struct qst_event_record))
		return -EINVAL;
	qst_listener_start(listener);
	for (;;) {
		ssize_t len;

		if (mutex_lock_interruptible(&listener->lock))
			return -ERESTARTSYS;
		len = copy_records(listener, buf, count);
		mutex_unlock(&listener->lock);
		if (len || readiness(listener) == EPOLLHUP)
			return len;
		if (!may_block)
			return -EAGAIN;
		if (wait_event_interruptible(listener->tape->notices.wait, readiness(listener)))
			return -ERESTARTSYS;
	}
}

__poll_t qst_listener_poll(struct qst_listener *listener, struct file *file, poll_table *table)
{
	qst_listener_start(listener);
	poll_wait(file, &listener->tape->notices.wait, table);
	return readiness(listener);
}
