// SPDX-License-Identifier: GPL-2.0-only
/*
 * /dev/qstctlN: a node that anybody may hold beside the program that has the
 * tape, and that moves no tape. If the drive is free, a call borrows it to get
 * fresh facts, and an open() that comes meanwhile waits. If not, the call is
 * answered from the journal and the drive is left alone.
 */
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "core.h"

#define NODE_STEM	"qstctl"

struct onlooker {
	struct qst_tape *tape;
	struct mutex lock;	/* guards @reason */
	struct qst_reason reason;
};

static int major;
static struct class control_class = { .name = "qst_control" };

static int control_open(struct inode *inode, struct file *file)
{
	struct onlooker *onlooker = kzalloc(sizeof(*onlooker), GFP_KERNEL);

	if (!onlooker)
		return -ENOMEM;
	onlooker->tape = qst_get(iminor(inode));
	if (!onlooker->tape) {
		kfree(onlooker);
		return -ENXIO;
	}
	mutex_init(&onlooker->lock);
	file->private_data = onlooker;
	return nonseekable_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	struct onlooker *onlooker = file->private_data;

	qst_put(onlooker->tape);
	mutex_destroy(&onlooker->lock);
	kfree(onlooker);
	return 0;
}

static int call(struct onlooker *onlooker, unsigned int cmd, void __user *arg)
{
	struct qst_tape *tape = onlooker->tape;
	int err;

	if (cmd == QSTIOC_GET_REASON)
		return copy_to_user(arg, &onlooker->reason, sizeof(onlooker->reason)) ? -EFAULT : 0;
	memset(&onlooker->reason, 0, sizeof(onlooker->reason));
	if (READ_ONCE(tape->gone))
		return -ENODEV;

	if (qst_ioctl_wants_drive(cmd) && qst_borrow(tape)) {
		err = qst_lock(tape);
		if (!err) {
			qst_journal_reason(tape, NULL);
			err = qst_own_ioctl(tape, QST_BORROWS_TAPE, cmd, arg);
			qst_get_reason(tape, &onlooker->reason);
			qst_unlock(tape);
		}
		qst_give_back(tape);
		return err;
	}
	/* The back end's tables go with its module, which only the lock keeps from leaving. */
	down_read(&tape->tables_lock);
	err = tape->gone ? -ENODEV : qst_own_ioctl(tape, QST_LOOKS_ON, cmd, arg);
	up_read(&tape->tables_lock);
	return err;
}

static long control_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct onlooker *onlooker = file->private_data;
	int err = mutex_lock_killable(&onlooker->lock);

	if (err)
		return err;
	err = call(onlooker, cmd, (void __user *)arg);
	mutex_unlock(&onlooker->lock);
	return err;
}

static const struct file_operations control_fops = {
	.owner		= THIS_MODULE,
	.open		= control_open,
	.release	= control_release,
	.unlocked_ioctl	= control_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

int qst_add_control_node(struct qst_tape *tape)
{
	return PTR_ERR_OR_ZERO(device_create(&control_class, tape->parent,
					     MKDEV(major, tape->index), NULL, NODE_STEM "%u",
					     tape->index));
}

void qst_remove_control_node(struct qst_tape *tape)
{
	device_destroy(&control_class, MKDEV(major, tape->index));
}

int __init qst_control_init(void)
{
	int err;

	major = __register_chrdev(0, 0, QST_MAX_DRIVES, NODE_STEM, &control_fops);
	if (major < 0)
		return major;
	err = class_register(&control_class);
	if (err)
		__unregister_chrdev(major, 0, QST_MAX_DRIVES, NODE_STEM);
	return err;
}

void qst_control_exit(void)
{
	class_unregister(&control_class);
	__unregister_chrdev(major, 0, QST_MAX_DRIVES, NODE_STEM);
}
