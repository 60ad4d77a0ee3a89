// SPDX-License-Identifier: GPL-2.0-only
/*
 * The life of a drive: registration and removal.
 *
 * An open file keeps the struct but not the back end. Removal ends the call
 * that is in progress if it can, finishes a file that is being written if the
 * drive still answers, and from then on every call fails with ENODEV.
 */
#include <linux/module.h>
#include <linux/slab.h>

#include "core.h"

#define LOG_BURST	30

static bool strict_position;
module_param(strict_position, bool, 0644);
MODULE_PARM_DESC(strict_position,
		 "for new drives: lose the position wherever a reset cannot be ruled out");

static DEFINE_XARRAY_ALLOC(tapes);
static const struct qst_controls no_controls;

static void free_tape(struct kref *ref)
{
	struct qst_tape *tape = container_of(ref, struct qst_tape, ref);

	mutex_destroy(&tape->lock);
	kvfree(tape);
}

void qst_put(struct qst_tape *tape)
{
	kref_put(&tape->ref, free_tape);
}

/* The first drive from *index up, with a reference. */
struct qst_tape *qst_get_from(unsigned long *index, unsigned long last)
{
	struct qst_tape *tape;

	xa_lock(&tapes);
	tape = xa_find(&tapes, index, last, XA_PRESENT);
	if (tape)
		kref_get(&tape->ref);
	xa_unlock(&tapes);
	return tape;
}

struct qst_tape *qst_get(u32 index)
{
	unsigned long first = index;

	return qst_get_from(&first, index);
}

static struct qst_tape *new_tape(struct device *parent, const struct qst_drive_ops *ops,
				 const struct qst_traits *traits, void *priv)
{
	struct qst_tape *tape = kvzalloc(sizeof(*tape), GFP_KERNEL);

	if (!tape)
		return NULL;
	tape->drive.ops = ops;
	tape->drive.traits = *traits;
	tape->drive.traits.controls = traits->controls ?: &no_controls;
	tape->drive.priv = priv;
	tape->drive.head = &tape->head;
	tape->drive.medium.format.buffering = 1;
	tape->parent = parent;
	kref_init(&tape->ref);
	mutex_init(&tape->lock);
	init_waitqueue_head(&tape->use_wait);
	INIT_WORK(&tape->close_work, qst_close_work);
	INIT_WORK(&tape->resume_work, qst_resume_work);
	INIT_WORK(&tape->reboot_work, qst_reboot_work);
	tape->drive.config.strict_position = READ_ONCE(strict_position);
	xa_init(&tape->file_starts);
	ratelimit_state_init(&tape->log_limit, DEFAULT_RATELIMIT_INTERVAL, LOG_BURST);
	qst_pos_forget(&tape->head);
	qst_pos_forget(&tape->pos);
	init_rwsem(&tape->tables_lock);
	INIT_LIST_HEAD(&tape->remembered);
	INIT_LIST_HEAD(&tape->rescue.unsent);
	qst_init_options(tape);
	qst_journal_init(tape);
	return tape;
}

/* Make safe what has been written. Only a file that could not be ended is left open. */
void qst_finish(struct qst_tape *tape)
{
	bool failed = qst_ahead_halt(tape) || qst_end_writing(tape);

	tape->activity = failed ? QST_WRITING : QST_IDLE;
}

static void retire(struct qst_tape *tape)
{
	cancel_work_sync(&tape->resume_work);
	flush_work(&tape->close_work);
	WRITE_ONCE(tape->evictor, current);
	mutex_lock(&tape->lock);
	qst_finish(tape);
	/* If a signal cut that short, the thread still has the drive. */
	kthread_cancel_delayed_work_sync(&tape->stream.quiet_work);
	kthread_flush_worker(tape->stream.worker);
	down_write(&tape->tables_lock);
	tape->gone = true;
	up_write(&tape->tables_lock);
	qst_forget_settings(tape);
	qst_rescue_destroy(tape);
	qst_stream_destroy(tape);
	qst_map_clear(tape);
	mutex_unlock(&tape->lock);
	flush_work(&tape->close_work);
	flush_work(&tape->reboot_work);
	xa_erase(&tapes, tape->index);
	qst_put(tape);
}

/**
 * qst_register() - give a drive its nodes
 * @parent: the device that the nodes go under
 * @ops: its operations, which may be called before this returns
 * @traits: what kind of drive it is; copied
 * @priv: the back end's own
 *
 * Return: the drive, or an error pointer.
 */
struct qst_drive *qst_register(struct device *parent, const struct qst_drive_ops *ops,
			       const struct qst_traits *traits, void *priv)
{
	struct qst_tape *tape = new_tape(parent, ops, traits, priv);
	int err;

	if (!tape)
		return ERR_PTR(-ENOMEM);
	err = xa_alloc(&tapes, &tape->index, NULL, XA_LIMIT(0, QST_MAX_DRIVES - 1), GFP_KERNEL);
	if (err)
		goto free;
	err = qst_stream_init(tape);
	if (err) {
		xa_erase(&tapes, tape->index);
		goto free;
	}

	/* The slot is reserved, so this cannot fail. udev opens a node as soon as it exists. */
	xa_store(&tapes, tape->index, tape, GFP_KERNEL);
	/* The control node comes first, so that it is there for whoever sees a tape node. */
	err = qst_add_control_node(tape) ?: qst_add_nodes(tape);
	if (err) {
		qst_remove_control_node(tape);
		retire(tape);
		return ERR_PTR(err);
	}
	dev_info(parent, "%s: %s tape drive, profile %s\n", tape->name, traits->transport,
		 traits->profile);
	return &tape->drive;
free:
	qst_put(tape);
	return ERR_PTR(err);
}
EXPORT_SYMBOL_GPL(qst_register);

/**
 * qst_unregister() - take a drive away, even from a program that has it open
 * @drive: the drive, whose operations must work or fail until this returns
 */
void qst_unregister(struct qst_drive *drive)
{
	qst_remove_nodes(to_tape(drive));
	qst_remove_control_node(to_tape(drive));
	retire(to_tape(drive));
}
EXPORT_SYMBOL_GPL(qst_unregister);

/**
 * qst_name() - the name of a drive's no-rewind node, for messages
 * @drive: the drive
 *
 * Return: a name such as "nst0".
 */
const char *qst_name(const struct qst_drive *drive)
{
	return to_tape(drive)->name;
}
EXPORT_SYMBOL_GPL(qst_name);

u8 qst_partition(const struct qst_drive *drive)
{
	return to_tape(drive)->partition;
}
EXPORT_SYMBOL_GPL(qst_partition);
