// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tape nodes' file operations: exclusive use, locking, and copying.
 *
 * close() does its work in flush, where an error can still be returned, when
 * the last descriptor goes. That may be a shell's, which heeds no error, so the
 * process that wrote last also waits for the ring when it closes its own.
 *
 * A program has not ended until its file has, unless SIGKILL has ended it. Then
 * close_work ends its file for it, and the next open() waits for that.
 */
#include <linux/compat.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "core.h"

#define EXIT_CODE_SIGNAL	GENMASK(6, 0)

int qst_lock(struct qst_tape *tape)
{
	if (mutex_lock_killable(&tape->lock))
		return -EINTR;
	if (!tape->gone)
		return 0;
	mutex_unlock(&tape->lock);
	return -ENODEV;
}

void qst_unlock(struct qst_tape *tape)
{
	if (!tape->gone)
		qst_journal_status(tape);
	mutex_unlock(&tape->lock);
}

/* Lock for a call that has not failed yet. */
static int begin_call(struct qst_tape *tape)
{
	int err = qst_lock(tape);

	if (!err)
		qst_journal_reason(tape, NULL);
	return err;
}

static int claim(struct qst_tape *tape)
{
	int err;

	spin_lock(&tape->use_wait.lock);
	err = wait_event_interruptible_locked(tape->use_wait, tape->use != QST_ATTENDED);
	if (!err && tape->use == QST_OPEN)
		err = -EBUSY;
	if (!err)
		tape->use = QST_OPEN;
	spin_unlock(&tape->use_wait.lock);
	return err;
}

static void set_use(struct qst_tape *tape, enum qst_use use)
{
	spin_lock(&tape->use_wait.lock);
	tape->use = use;
	wake_up_all_locked(&tape->use_wait);
	spin_unlock(&tape->use_wait.lock);
}

/* Keep programs out for a moment, if none is in. */
bool qst_borrow(struct qst_tape *tape)
{
	bool free;

	spin_lock(&tape->use_wait.lock);
	free = tape->use == QST_FREE;
	if (free)
		tape->use = QST_ATTENDED;
	spin_unlock(&tape->use_wait.lock);
	return free;
}

void qst_give_back(struct qst_tape *tape)
{
	set_use(tape, QST_FREE);
}

static void unpin_modules(struct qst_tape *tape)
{
	module_put(tape->pinned[0]);
	module_put(tape->pinned[1]);
}

static int pin_modules(struct qst_tape *tape)
{
	tape->pinned[0] = tape->drive.ops->owner;
	tape->pinned[1] = tape->drive.traits.host_module;
	if (!try_module_get(tape->pinned[0]))
		return -ENXIO;
	if (try_module_get(tape->pinned[1]))
		return 0;
	module_put(tape->pinned[0]);
	return -ENXIO;
}

static int open_claimed(struct qst_tape *tape, struct file *file, unsigned int mode, bool rewinds)
{
	int err = begin_call(tape);

	if (err)
		return err;
	err = pin_modules(tape);
	if (!err) {
		tape->file_flags = file->f_flags;
		tape->rewinding_node = rewinds;
		tape->closed = false;
		err = qst_open(tape, mode);
		if (err)
			unpin_modules(tape);
	}
	qst_unlock(tape);
	return err;
}

static int tape_open(struct inode *inode, struct file *file)
{
	struct qst_tape *tape;
	unsigned int mode;
	bool rewinds;
	u32 index;
	int err;

	qst_decode_minor(iminor(inode), &index, &mode, &rewinds);
	tape = qst_get(index);
	if (!tape)
		return -ENXIO;
	err = claim(tape);
	if (!err) {
		err = open_claimed(tape, file, mode, rewinds);
		if (err)
			set_use(tape, QST_FREE);
	}
	if (err) {
		qst_put(tape);
		return err;
	}
	/* Not nonseekable_open(): programs expect lseek() on a tape to succeed. */
	file->f_mode &= ~(FMODE_PREAD | FMODE_PWRITE);
	file->private_data = tape;
	return 0;
}

static int close_once(struct qst_tape *tape)
{
	int err = 0;

	mutex_lock(&tape->lock);
	if (tape->gone)
		err = tape->activity == QST_WRITING ? -EIO : 0;
	else if (!tape->closed)
		err = qst_close(tape);
	tape->closed = err != -EINTR;
	qst_unlock(tape);
	return err;
}

/*
 * Whatever ends a process, be it exit() or SIGTERM, sends SIGKILL to its other threads.
 * Only the group's exit code tells that from the real thing.
 */
static bool killed(void)
{
	const struct signal_struct *signal = current->signal;

	return READ_ONCE(signal->flags) & SIGNAL_GROUP_EXIT &&
	       (READ_ONCE(signal->group_exit_code) & EXIT_CODE_SIGNAL) == SIGKILL;
}

/* The file stays open, so it gets no filemark, and the drive keeps its buffer. */
static int close_shared(struct qst_tape *tape)
{
	int err = 0;

	if (mutex_lock_killable(&tape->lock))
		return -EINTR;
	if (tape->activity == QST_WRITING)
		err = tape->gone ? -EIO : qst_drain(tape);
	qst_unlock(tape);
	return err;
}

static int tape_flush(struct file *file, fl_owner_t id)
{
	struct qst_tape *tape = file->private_data;
	bool wrote_last = cmpxchg(&tape->writer, id, NULL) == id;

	if (killed())
		return 0;
	if (file_count(file) == 1)
		return close_once(tape);
	return wrote_last ? close_shared(tape) : 0;
}

void qst_close_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, close_work);

	close_once(tape);
	set_use(tape, QST_FREE);
}

static int tape_release(struct inode *inode, struct file *file)
{
	struct qst_tape *tape = file->private_data;
	bool deferred;

	if (!killed())
		close_once(tape);

	/* Under the lock, so that qst_unregister() either sees the work or prevents it. */
	mutex_lock(&tape->lock);
	deferred = !tape->closed && !tape->gone;
	unpin_modules(tape);
	set_use(tape, deferred ? QST_ATTENDED : QST_FREE);
	if (deferred)
		queue_work(system_long_wq, &tape->close_work);
	qst_unlock(tape);
	/* A signal that was pending has cut close_once() short. */
	if (deferred && !killed())
		wait_event_idle(tape->use_wait, READ_ONCE(tape->use) != QST_ATTENDED);
	qst_put(tape);
	return 0;
}

static ssize_t tape_read(struct file *file, char __user *buf, size_t count, loff_t *offset)
{
	struct qst_tape *tape = file->private_data;
	ssize_t len = begin_call(tape);

	if (len)
		return len;
	len = qst_read(tape, buf, count);
	qst_unlock(tape);
	return len;
}

static ssize_t tape_write(struct file *file, const char __user *buf, size_t count, loff_t *offset)
{
	struct qst_tape *tape = file->private_data;
	ssize_t len = begin_call(tape);

	if (len)
		return len;
	WRITE_ONCE(tape->writer, current->files);
	len = qst_write(tape, buf, count);
	qst_unlock(tape);
	return len;
}

static int tape_fsync(struct file *file, loff_t start, loff_t end, int datasync)
{
	struct qst_tape *tape = file->private_data;
	int err = begin_call(tape);

	if (err)
		return err;
	err = tape->drive.ops->flush ? qst_ahead_halt(tape) ?: qst_flush(tape) : -EINVAL;
	qst_unlock(tape);
	return err;
}

/* An ioctl of the back end's own, such as SG_IO. */
static int pass_through(struct qst_tape *tape, struct file *file, unsigned int cmd,
			void __user *arg)
{
	struct qst_drive *drive = &tape->drive;
	enum qst_ioctl_effect bearing;
	int err;

	if (!tape->mode->defined)
		return -ENXIO;
	if (!drive->ops->ioctl)
		return -ENOTTY;
	bearing = drive->ops->ioctl_effect(drive, cmd, arg);
	err = qst_ahead_halt(tape) ?: qst_behind_drain(tape);
	if (!err && bearing != QST_IGNORES_POSITION && qst_ahead_peek(tape))
		err = qst_confirm(tape);
	if (!err && bearing != QST_IGNORES_POSITION && !tape->head.lost) {
		qst_ahead_end_block(tape);
		err = qst_step_back(tape);
		if (!err && bearing == QST_UNLOADS)
			err = qst_flush(tape);
		if (!err && qst_is_ready(tape))
			err = qst_enter_partition(tape);
	}
	if (err)
		return err;

	err = drive->ops->ioctl(drive, file, cmd, arg);
	if (!err && bearing == QST_MAY_REFORMAT && qst_is_ready(tape))
		qst_check(tape, false);
	if (!err && bearing == QST_UNLOADS) {
		tape->readiness = QST_EMPTY;
		tape->activity = QST_IDLE;
	}
	if (bearing == QST_MAY_MOVE || bearing == QST_UNLOADS) {
		qst_pos_forget(&tape->head);
		qst_map_clear(tape);
		tape->beyond = QST_BEYOND_UNKNOWN;
		tape->edge = QST_EDGE_NONE;
		tape->write_address = QST_UNKNOWN;
		qst_behind_forget_room(tape);
		qst_arrive(tape, QST_OK);
	}
	return err;
}

static int dispatch(struct qst_tape *tape, struct file *file, unsigned int cmd, void __user *arg)
{
	struct mtget status;
	struct mtpos pos;
	struct mtop op;

	switch (cmd) {
	case MTIOCTOP:
		if (copy_from_user(&op, arg, sizeof(op)))
			return -EFAULT;
		return qst_mtop(tape, &op);
	case MTIOCGET:
		return qst_mtget(tape, &status) ?: put_user_mtget(arg, &status);
	case MTIOCPOS:
		return qst_mtpos(tape, &pos) ?: put_user_mtpos(arg, &pos);
	default:
		if (qst_is_own_ioctl(cmd))
			return qst_own_ioctl(tape, QST_HOLDS_TAPE, cmd, arg);
		return pass_through(tape, file, cmd, arg);
	}
}

static long tape_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct qst_tape *tape = file->private_data;
	int err = cmd == QSTIOC_GET_REASON ? qst_lock(tape) : begin_call(tape);

	if (err)
		return err;
	tape->file_flags = file->f_flags;
	err = dispatch(tape, file, cmd, (void __user *)arg);
	qst_unlock(tape);
	return err;
}

#ifdef CONFIG_COMPAT
/* put_user_mtget() and put_user_mtpos() know the 32-bit layouts. */
static long tape_compat_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	cmd = cmd == MTIOCGET32 ? MTIOCGET : cmd == MTIOCPOS32 ? MTIOCPOS : cmd;
	return compat_ptr_ioctl(file, cmd, arg);
}
#endif

const struct file_operations qst_fops = {
	.owner		= THIS_MODULE,
	.open		= tape_open,
	.flush		= tape_flush,
	.release	= tape_release,
	.read		= tape_read,
	.write		= tape_write,
	.fsync		= tape_fsync,
	.llseek		= noop_llseek,
	.unlocked_ioctl	= tape_ioctl,
#ifdef CONFIG_COMPAT
	.compat_ioctl	= tape_compat_ioctl,
#endif
};
