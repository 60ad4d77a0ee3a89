// SPDX-License-Identifier: GPL-2.0-only
/*
 * Suspend, resume and reboot.
 *
 * A drive that loses power rewinds, and so does a QIC-02 drive whose port does. So an
 * open drive refuses suspend, and a closed one has its position checked on resume.
 *
 * A reboot waits for acknowledged data to reach the tape, and for nothing else.
 */
#include <linux/delay.h>
#include <linux/reboot.h>

#include "core.h"

/* A first write may take a rewind, and a filemark the drive's whole buffer. */
#define STALL_S		150
#define POLL_MS		100

static struct qst_tape *tape_of(struct device *node)
{
	struct qst_mode *mode = dev_get_drvdata(node);

	return mode->tape;
}

static int prepare_to_sleep(struct device *node)
{
	struct qst_tape *tape = tape_of(node);
	const struct qst_position *head = &tape->head;

	if (READ_ONCE(tape->use) != QST_FREE)
		return qst_refuse(tape, -EBUSY, "cannot suspend while the drive is open");
	if (tape->readiness == QST_READY && !head->lost && !qst_pos_at_beginning(head))
		tape->slept = true;
	return 0;
}

/* The drive may be behind a program, such as qstusb, which is still frozen. */
static void wake(struct device *node)
{
	struct qst_tape *tape = tape_of(node);

	if (tape->slept)
		queue_work(system_freezable_wq, &tape->resume_work);
}

const struct dev_pm_ops qst_pm_ops = {
	.prepare = prepare_to_sleep,
	.complete = wake,
};

/* If a program has been quicker, its open() has done this. */
void qst_resume_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, resume_work);

	if (!qst_borrow(tape))
		return;
	if (!qst_lock(tape)) {
		qst_check(tape, false);
		qst_unlock(tape);
	}
	qst_give_back(tape);
}

void qst_reboot_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, reboot_work);

	mutex_lock(&tape->lock);
	if (!tape->gone)
		qst_finish(tape);
	mutex_unlock(&tape->lock);
	qst_put(tape);
}

/* Without the lock, which a command that hangs may hold. */
static bool has_unsaved_data(struct qst_tape *tape)
{
	enum qst_buffer buffer = READ_ONCE(tape->buffer);

	return !READ_ONCE(tape->gone) && buffer != QST_SPOILT &&
	       (buffer == QST_UNFLUSHED || READ_ONCE(tape->activity) == QST_WRITING);
}

static void save_data(struct qst_tape *tape)
{
	atomic64_t *written = &tape->stats.bytes[QST_TRAFFIC_WRITE];
	unsigned long deadline = jiffies + STALL_S * HZ;
	s64 last = atomic64_read(written);

	kref_get(&tape->ref);
	if (!queue_work(system_long_wq, &tape->reboot_work))
		qst_put(tape);
	while (has_unsaved_data(tape) && work_busy(&tape->reboot_work)) {
		if (atomic64_read(written) != last) {
			last = atomic64_read(written);
			deadline = jiffies + STALL_S * HZ;
		} else if (time_after(jiffies, deadline)) {
			pr_err("%s: the drive has taken no data for %d s; its last file is incomplete\n",
			       tape->name, STALL_S);
			return;
		}
		msleep(POLL_MS);
	}
}

static int save_all(struct notifier_block *block, unsigned long action, void *unused)
{
	struct qst_tape *tape;
	unsigned long index;

	for (index = 0; (tape = qst_get_from(&index, ULONG_MAX)); index++) {
		if (has_unsaved_data(tape))
			save_data(tape);
		qst_put(tape);
	}
	return NOTIFY_DONE;
}

struct notifier_block qst_reboot_notifier = {
	.notifier_call = save_all,
};
