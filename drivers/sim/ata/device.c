// SPDX-License-Identifier: GPL-2.0-only
/*
 * /dev/qst-sim-ata. Each open file may create one port, which is removed when
 * the file is closed. Data is copied through the port's buffer, so that libata
 * never waits for a page fault in qstsim.
 */
#include <linux/capability.h>
#include <linux/libata.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

#include "port.h"

static int create_port(struct sim_port *port, struct qst_sim_ata_port __user *arg)
{
	struct qst_sim_ata_port *params = &port->params;
	int ret;

	if (port->ap)
		return -EBUSY;
	if (copy_from_user(params, arg, sizeof(*params)))
		return -EFAULT;
	if (!params->nr_devices || params->nr_devices > QST_SIM_ATA_MAX_DEVICES ||
	    !params->max_transfer_bytes || params->max_transfer_bytes % ATA_SECT_SIZE ||
	    params->max_transfer_bytes > QST_SIM_ATA_MAX_TRANSFER_BYTES || params->reserved)
		return -EINVAL;
	ret = sim_port_add(port);
	if (ret)
		return ret;
	return put_user(params->host_no, &arg->host_no);
}

static int get_request(struct sim_port *port, struct qst_sim_ata_request *req,
		       const void __user *arg)
{
	if (!port->ap)
		return -ENXIO;
	if (copy_from_user(req, arg, sizeof(*req)))
		return -EFAULT;
	return memchr_inv(req->reserved, 0, sizeof(req->reserved)) ? -EINVAL : 0;
}

static int fetch_request(struct sim_port *port, void __user *arg)
{
	struct qst_sim_ata_request given, req;
	int ret;

	ret = get_request(port, &given, arg);
	if (ret)
		return ret;
	ret = sim_port_fetch(port, &req);
	if (ret)
		return ret;
	req.data = given.data;
	if (req.out && copy_to_user(u64_to_user_ptr(req.data), port->buffer, req.len))
		return -EFAULT;
	return copy_to_user(arg, &req, sizeof(req)) ? -EFAULT : 0;
}

static int receive_reply(struct sim_port *port, const void __user *arg)
{
	struct qst_sim_ata_request reply;
	int ret;

	ret = get_request(port, &reply, arg);
	if (ret)
		return ret;
	if (reply.len > sizeof(port->buffer))
		return -EINVAL;
	if (!reply.out && copy_from_user(port->buffer, u64_to_user_ptr(reply.data), reply.len))
		return -EFAULT;
	return sim_port_reply(port, &reply);
}

static long sim_ata_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct sim_port *port = file->private_data;
	void __user *argp = (void __user *)arg;
	int ret = -ENOTTY;

	if (mutex_lock_killable(&port->file_lock))
		return -EINTR;
	if (cmd == QST_SIM_ATA_CREATE)
		ret = create_port(port, argp);
	else if (cmd == QST_SIM_ATA_FETCH)
		ret = fetch_request(port, argp);
	else if (cmd == QST_SIM_ATA_REPLY)
		ret = receive_reply(port, argp);
	mutex_unlock(&port->file_lock);
	return ret;
}

static __poll_t sim_ata_poll(struct file *file, poll_table *table)
{
	struct sim_port *port = file->private_data;

	poll_wait(file, &port->wait, table);
	return READ_ONCE(port->state) == PORT_QUEUED ? EPOLLIN | EPOLLRDNORM : 0;
}

static int sim_ata_open(struct inode *inode, struct file *file)
{
	struct sim_port *port;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	port = vzalloc(sizeof(*port));
	if (!port)
		return -ENOMEM;
	mutex_init(&port->file_lock);
	init_waitqueue_head(&port->wait);
	file->private_data = port;
	return nonseekable_open(inode, file);
}

static int sim_ata_release(struct inode *inode, struct file *file)
{
	struct sim_port *port = file->private_data;

	if (port->ap)
		sim_port_remove(port);
	vfree(port);
	return 0;
}

static const struct file_operations sim_ata_fops = {
	.owner		= THIS_MODULE,
	.open		= sim_ata_open,
	.release	= sim_ata_release,
	.poll		= sim_ata_poll,
	.unlocked_ioctl	= sim_ata_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

static struct miscdevice sim_ata_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "qst-sim-ata",
	.fops	= &sim_ata_fops,
	.mode	= 0600,
};
module_misc_device(sim_ata_device);

MODULE_DESCRIPTION("Simulated ATA port for qstsim's ATAPI drives");
MODULE_LICENSE("GPL");
