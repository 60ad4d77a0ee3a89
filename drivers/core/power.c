// SPDX-License-Identifier: GPL-2.0-only
/*
 * Suspend, resume and reboot.
 *
 * A drive that loses power rewinds, and so does a QIC-02 drive whose parallel port
 * loses power. So an open drive refuses the suspend, and a closed one has its
 * position checked on resume.
 *
 * A reboot waits until acknowledged data is on the tape, and for nothing else.
 */
#include <linux/delay.h>
#include <linux/reboot.h>

#include "drive/attention.h"
#include "drive/errlog.h"
#include "drive/position.h"
#include "st/check.h"
#include "st/medium.h"
#include "st/open_close.h"
#include "power.h"
#include "registry.h"
#include "use.h"

/* A first write may have to wait for a rewind, and a filemark for the drive's whole buffer. */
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
	const struct qst_position *head = &tape->head.pos;

	if (READ_ONCE(tape->use) != QST_USE_FREE)
		return qst_refuse(tape, -EBUSY, "cannot suspend while the drive is open");
	if (qst_medium_is_known(tape) && !head->lost && !qst_pos_at_beginning(head))
		qst_attention_set_suspended(tape);
	return 0;
}

/* Check later, since the drive may be behind a program, such as qstusb, that is still frozen. */
static void wake(struct device *node)
{
	struct qst_tape *tape = tape_of(node);

	if (tape->attention.suspended)
		queue_work(system_freezable_wq, &tape->resume_work);
}

const struct dev_pm_ops qst_power_ops = {
	.prepare = prepare_to_sleep,
	.complete = wake,
};

/* If a program has opened the drive already, its open() has made this check. */
void qst_power_resume_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, resume_work);

	if (!qst_use_borrow(tape))
		return;
	if (!qst_use_lock(tape)) {
		qst_check_drive(tape, false);
		qst_use_unlock(tape);
	}
	qst_use_release(tape);
}

void qst_power_reboot_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, reboot_work);

	mutex_lock(&tape->lock);
	if (!tape->gone)
		qst_close_for_shutdown(tape);
	mutex_unlock(&tape->lock);
	qst_registry_put(tape);
}

/* This takes no lock, since a command that hangs may be holding it. */
static bool has_unsaved_data(struct qst_tape *tape)
{
	enum qst_drive_buffer buffer = READ_ONCE(tape->head.buffer);

	return !READ_ONCE(tape->gone) && buffer != QST_BUFFER_LOST &&
	       (buffer == QST_BUFFER_UNFLUSHED || READ_ONCE(tape->state.activity) == QST_WRITING);
}

static void save_data(struct qst_tape *tape)
{
	atomic64_t *written = &tape->stats.bytes[QST_TRAFFIC_WRITE];
	unsigned long deadline = jiffies + STALL_S * HZ;
	s64 last = atomic64_read(written);

	kref_get(&tape->ref);
	if (!queue_work(system_long_wq, &tape->reboot_work))
		qst_registry_put(tape);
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

	for (index = 0; (tape = qst_registry_get_from(&index, ULONG_MAX)); index++) {
		if (has_unsaved_data(tape))
			save_data(tape);
		qst_registry_put(tape);
	}
	return NOTIFY_DONE;
}

struct notifier_block qst_power_reboot_notifier = {
	.notifier_call = save_all,
};
