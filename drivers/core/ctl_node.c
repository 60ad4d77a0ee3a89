// SPDX-License-Identifier: GPL-2.0-only
/*
 * The control node, /dev/qstctlN. Any number of programs may have it open beside
 * the one that uses the tape, and it never moves the tape. If the drive is free, a
 * call borrows it to get current answers, and an open() meanwhile waits. Otherwise
 * the call is answered from memory, and only the counters are fetched, between two
 * transfers. listener.c has the node's read() and poll().
 */
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "drive/notify.h"
#include "ioctl/query.h"
#include "ioctl/table.h"
#include "ctl_node.h"
#include "listener.h"
#include "registry.h"
#include "use.h"

#define NODE_STEM	"qstctl"

struct ctl_file {
	struct qst_tape *tape;
	struct mutex lock;	/* guards @reason */
	struct qst_reason reason;
	struct qst_listener listener;
};

static int major;
static struct class control_class = { .name = "qst_control" };

static int control_open(struct inode *inode, struct file *file)
{
	struct ctl_file *ctl = kzalloc(sizeof(*ctl), GFP_KERNEL);

	if (!ctl)
		return -ENOMEM;
	ctl->tape = qst_registry_get(iminor(inode));
	if (!ctl->tape) {
		kfree(ctl);
		return -ENXIO;
	}
	mutex_init(&ctl->lock);
	qst_listener_init(&ctl->listener, ctl->tape);
	file->private_data = ctl;
	return stream_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	struct ctl_file *ctl = file->private_data;

	qst_listener_destroy(&ctl->listener);
	qst_registry_put(ctl->tape);
	mutex_destroy(&ctl->lock);
	kfree(ctl);
	return 0;
}

static int call(struct ctl_file *ctl, unsigned int cmd, void __user *arg)
{
	struct qst_tape *tape = ctl->tape;
	int err;

	if (cmd == QSTIOC_GET_REASON)
		return copy_to_user(arg, &ctl->reason, sizeof(ctl->reason)) ? -EFAULT : 0;
	memset(&ctl->reason, 0, sizeof(ctl->reason));
	if (READ_ONCE(tape->gone))
		return -ENODEV;
	if (cmd == QSTIOC_LISTEN) {
		qst_listener_start(&ctl->listener);
		return 0;
	}

	if (qst_ioctl_wants_drive(cmd) && qst_use_borrow(tape)) {
		err = qst_use_begin_call(tape);
		if (!err) {
			err = qst_ioctl(tape, QST_FROM_CONTROL_NODE, cmd, arg);
			qst_query_reason(tape, &ctl->reason);
			qst_use_unlock(tape);
		}
		qst_use_release(tape);
		return err;
	}
	/* The back end's tables are in its module, and this lock keeps that from being unloaded. */
	down_read(&tape->backend_lock);
	err = tape->gone ? -ENODEV : qst_ioctl(tape, QST_FROM_MONITOR, cmd, arg);
	up_read(&tape->backend_lock);
	return err;
}

static long control_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct ctl_file *ctl = file->private_data;
	int err = mutex_lock_killable(&ctl->lock);

	if (err)
		return err;
	err = call(ctl, cmd, (void __user *)arg);
	mutex_unlock(&ctl->lock);
	return err;
}

static ssize_t control_read(struct file *file, char __user *buf, size_t count, loff_t *offset)
{
	struct ctl_file *ctl = file->private_data;

	return qst_listener_read(&ctl->listener, buf, count, !(file->f_flags & O_NONBLOCK));
}

static __poll_t control_poll(struct file *file, poll_table *table)
{
	struct ctl_file *ctl = file->private_data;

	return qst_listener_poll(&ctl->listener, file, table);
}

static const struct file_operations control_fops = {
	.owner		= THIS_MODULE,
	.open		= control_open,
	.release	= control_release,
	.read		= control_read,
	.poll		= control_poll,
	.unlocked_ioctl	= control_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

/*
 * The uevent for a change of cartridge comes from the control node, because udev answers
 * any uevent of a tape node by running stinit and scsi_id, which use the drive.
 */
static void send_uevent(struct qst_tape *tape, struct device *node, bool in)
{
	char drive[sizeof("QST_DRIVE=") + sizeof(tape->name)];
	char cartridge[sizeof("QST_CARTRIDGE=out")];

	snprintf(cartridge, sizeof(cartridge), "QST_CARTRIDGE=%s", in ? "in" : "out");
	snprintf(drive, sizeof(drive), "QST_DRIVE=%s", tape->name);
	kobject_uevent_env(&node->kobj, KOBJ_CHANGE, (char *[]){ cartridge, drive, NULL });
}

void qst_ctl_node_uevent_work(struct work_struct *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, notices.uevent_work);
	struct device *node = READ_ONCE(tape->control_node);
	struct qst_event_record record;
	u64 nr_events;

	while (node && (nr_events = qst_notify_peek(tape, tape->nr_uevents_seen, &record))) {
		tape->nr_uevents_seen += nr_events;
		if (record.kind == QST_EVENT_CARTRIDGE_IN || record.kind == QST_EVENT_CARTRIDGE_OUT)
			send_uevent(tape, node, record.kind == QST_EVENT_CARTRIDGE_IN);
	}
}

int qst_ctl_node_add(struct qst_tape *tape)
{
	struct device *node = device_create(&control_class, tape->parent, MKDEV(major, tape->index),
					    NULL, NODE_STEM "%u", tape->index);

	if (IS_ERR(node))
		return PTR_ERR(node);
	WRITE_ONCE(tape->control_node, node);
	return 0;
}

void qst_ctl_node_remove(struct qst_tape *tape)
{
	WRITE_ONCE(tape->control_node, NULL);
	flush_work(&tape->notices.uevent_work);
	device_destroy(&control_class, MKDEV(major, tape->index));
}

int __init qst_ctl_node_init(void)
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

void qst_ctl_node_exit(void)
{
	class_unregister(&control_class);
	__unregister_chrdev(major, 0, QST_MAX_DRIVES, NODE_STEM);
}
