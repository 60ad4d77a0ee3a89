// SPDX-License-Identifier: GPL-2.0-only
/*
 * The work that asks an idle drive for its state while somebody listens, and for its
 * counters when somebody wants them.
 *
 * It takes tape->lock only if that is free, and never claims the drive. So open() and
 * the control node wait for a poll to end, and do not fail because of it. Each drive
 * has work items of its own, so one that hangs holds up no other.
 */
#include <linux/suspend.h>
#include <linux/wait_bit.h>

#include "drive/notify.h"
#include "st/idle.h"
#include "monitor.h"
#include "use.h"

#define POLL_JIFFIES		HZ
/* The interval doubles while the drive fails, up to this. */
#define MAX_POLL_JIFFIES	(32 * HZ)
#define SUSPEND_WAIT_JIFFIES	(2 * HZ)

static atomic_t nr_polling;
static bool suspending;

static u64 nr_commands(struct qst_tape *tape)
{
	u64 sum = 0;
	int kind;

	for (kind = 0; kind < QST_NR_TRAFFIC; kind++)
		sum += atomic64_read(&tape->stats.count[kind]);
	return sum;
}

static bool try_lock(struct qst_tape *tape)
{
	if (READ_ONCE(tape->remover) || !mutex_trylock(&tape->lock))
		return false;
	if (!tape->gone)
		return true;
	mutex_unlock(&tape->lock);
	return false;
}

/* An open drive counts as idle once it has had no command for a whole interval. */
static void poll_if_idle(struct qst_tape *tape)
{
	struct qst_monitor *monitor = &tape->monitor;
	enum qst_use use = READ_ONCE(tape->use);
	bool works = true;

	if (use == QST_USE_FREE)
		works = qst_idle_poll_closed(tape);
	else if (use == QST_USE_OPEN && nr_commands(tape) == monitor->nr_commands)
		works = qst_idle_poll_open(tape);
	monitor->nr_commands = nr_commands(tape);
	monitor->interval = works ? POLL_JIFFIES : min(2 * monitor->interval, MAX_POLL_JIFFIES);
}

static void poll_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, monitor.poll_work.work);
	struct qst_monitor *monitor = &tape->monitor;

	if (!READ_ONCE(monitor->nr_listeners))
		return;
	atomic_inc(&nr_polling);
	/* Pairs with follow_suspend(): it sees this poll, or this poll sees the suspend. */
	smp_mb__after_atomic();
	if (!READ_ONCE(suspending) && try_lock(tape)) {
		poll_if_idle(tape);
		qst_use_unlock(tape);
	}
	if (atomic_dec_and_test(&nr_polling))
		wake_up_var(&nr_polling);
	queue_delayed_work(system_long_wq, &monitor->poll_work, monitor->interval);
}

static void sample_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, sample.idle_work);
	bool was_idle;

	if (!try_lock(tape))
		return;
	was_idle = nr_commands(tape) == tape->monitor.nr_commands;
	if (READ_ONCE(tape->use) == QST_USE_OPEN)
		qst_idle_sample(tape);
	/* The control node's own commands must not put off the next poll. */
	if (was_idle)
		tape->monitor.nr_commands = nr_commands(tape);
	qst_use_unlock(tape);
}

/* The caller holds the report lock. The first listener has the drive polled at once. */
void qst_monitor_add_listener(struct qst_tape *tape)
{
	struct qst_monitor *monitor = &tape->monitor;

	lockdep_assert_held(&tape->report_lock);
	WRITE_ONCE(monitor->nr_listeners, monitor->nr_listeners + 1);
	if (monitor->nr_listeners == 1 && !tape->notices.ended)
		mod_delayed_work(system_long_wq, &monitor->poll_work, 0);
}

void qst_monitor_remove_listener(struct qst_tape *tape)
{
	spin_lock(&tape->report_lock);
	WRITE_ONCE(tape->monitor.nr_listeners, tape->monitor.nr_listeners - 1);
	spin_unlock(&tape->report_lock);
}

void qst_monitor_init(struct qst_tape *tape)
{
	init_waitqueue_head(&tape->notices.wait);
	init_waitqueue_head(&tape->sample.wait);
	INIT_WORK(&tape->sample.idle_work, sample_work);
	INIT_DELAYED_WORK(&tape->monitor.poll_work, poll_work);
	tape->monitor.interval = POLL_JIFFIES;
}

/* The drive is gone. Tell the listeners, and stop the work. */
void qst_monitor_destroy(struct qst_tape *tape)
{
	qst_notify_removal(tape);
	cancel_delayed_work_sync(&tape->monitor.poll_work);
	cancel_work_sync(&tape->sample.idle_work);
	cancel_work_sync(&tape->notices.uevent_work);
}

/* Stop polling before programs are frozen, since a drive may be behind one, such as qstusb. */
static int follow_suspend(struct notifier_block *block, unsigned long action, void *unused)
{
	bool begins = action == PM_SUSPEND_PREPARE || action == PM_HIBERNATION_PREPARE ||
		      action == PM_RESTORE_PREPARE;

	WRITE_ONCE(suspending, begins);
	/* Pairs with poll_work(). */
	smp_mb();
	if (begins)
		wait_var_event_timeout(&nr_polling, !atomic_read(&nr_polling),
				       SUSPEND_WAIT_JIFFIES);
	return NOTIFY_DONE;
}

struct notifier_block qst_monitor_pm_notifier = {
	.notifier_call = follow_suspend,
};
