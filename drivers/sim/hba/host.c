// SPDX-License-Identifier: GPL-2.0-only
/*
 * A parallel SCSI host adapter with one target, which qstsim simulates.
 *
 * Like the drivers of real adapters, and unlike qst_bridge, it completes a
 * command that a reset interrupts with DID_RESET, and leaves the rest to the
 * mid-layer. Its only error recovery is a bus reset. Data is copied through its
 * own buffer, so that the mid-layer never waits for a page fault in qstsim.
 */
#include <linux/capability.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>
#include <scsi/scsi_cmnd.h>
#include <scsi/scsi_device.h>
#include <scsi/scsi_eh.h>
#include <scsi/scsi_host.h>

#include <drivers/compat.h>
#include <uapi/qst_sim_hba.h>

/**
 * struct sim_hba - one host
 * @shost: the SCSI host
 * @lock: guards @cmd to @closed. It is not the host_lock, which scsi_done() may take.
 * @cmd: the command that is on the bus, or NULL
 * @tag: the tag of @cmd
 * @fetched: qstsim has fetched @cmd
 * @resetting: a reset is waiting to be fetched, ahead of @cmd
 * @closed: qstsim has gone
 * @wait: for poll()
 * @scan_work: finds the target
 * @buffer_lock: guards @buffer
 * @buffer: for a command's data
 */
struct sim_hba {
	struct Scsi_Host *shost;
	spinlock_t lock;		/* see above */
	struct scsi_cmnd *cmd;
	u64 tag;
	bool fetched;
	bool resetting;
	bool closed;
	wait_queue_head_t wait;
	struct work_struct scan_work;
	struct mutex buffer_lock;	/* see above */
	void *buffer;
};

static struct miscdevice sim_hba_device;

static unsigned int retry_every;
module_param(retry_every, uint, 0644);
MODULE_PARM_DESC(retry_every, "end every Nth command in DID_IMM_RETRY before it is sent");

static void end_command(struct sim_hba *hba, u8 host_byte)
{
	struct scsi_cmnd *cmd = hba->cmd;

	lockdep_assert_held(&hba->lock);
	if (!cmd)
		return;
	hba->cmd = NULL;
	set_host_byte(cmd, host_byte);
	scsi_done(cmd);
}

static QST_QUEUE_STATUS sim_queuecommand(struct Scsi_Host *shost, struct scsi_cmnd *cmd)
{
	struct sim_hba *hba = shost_priv(shost);
	unsigned int period = READ_ONCE(retry_every);
	unsigned long flags;
	int ret = 0;

	spin_lock_irqsave(&hba->lock, flags);
	if (hba->cmd) {
		ret = SCSI_MLQUEUE_HOST_BUSY;
	} else {
		hba->cmd = cmd;
		hba->tag++;
		hba->fetched = false;
		cmd->result = 0;
		scsi_set_resid(cmd, scsi_bufflen(cmd));
		if (hba->closed)
			end_command(hba, DID_NO_CONNECT);
		else if (scsi_bufflen(cmd) > QST_SIM_HBA_BUFFER_BYTES)
			end_command(hba, DID_ERROR);
		else if (period > 1 && !((u32)hba->tag % period))
			end_command(hba, DID_IMM_RETRY);
	}
	spin_unlock_irqrestore(&hba->lock, flags);
	wake_up(&hba->wait);
	return ret;
}

static int sim_reset_bus(struct scsi_cmnd *cmd)
{
	struct sim_hba *hba = shost_priv(cmd->device->host);

	spin_lock_irq(&hba->lock);
	hba->resetting = true;
	end_command(hba, DID_RESET);
	spin_unlock_irq(&hba->lock);
	wake_up(&hba->wait);
	return SUCCESS;
}

static struct scsi_host_template sim_template = {
	.module			= THIS_MODULE,
	.name			= KBUILD_MODNAME,
	.proc_name		= KBUILD_MODNAME,
	.queuecommand		= sim_queuecommand,
	.eh_bus_reset_handler	= sim_reset_bus,
	.this_id		= 7,
	.can_queue		= 1,
	.cmd_per_lun		= 1,
	.sg_tablesize		= SG_ALL,
	.max_sectors		= QST_SIM_HBA_BUFFER_BYTES >> SECTOR_SHIFT,
	.skip_settle_delay	= 1,
};

static bool has_request(const struct sim_hba *hba)
{
	return hba->resetting || (hba->cmd && !hba->fetched);
}

static bool is_data_out(const struct scsi_cmnd *cmd)
{
	return cmd->sc_data_direction == DMA_TO_DEVICE;
}

static int fetch(struct sim_hba *hba, struct qst_sim_hba_request *req)
{
	struct scsi_cmnd *cmd = hba->cmd;

	if (!has_request(hba))
		return -EAGAIN;
	*req = (struct qst_sim_hba_request){ .data = req->data };
	if (hba->resetting) {
		hba->resetting = false;
		return 0;
	}
	hba->fetched = true;
	req->tag = hba->tag;
	req->len = scsi_bufflen(cmd);
	req->out = is_data_out(cmd);
	req->cdb_len = min_t(size_t, cmd->cmd_len, sizeof(req->cdb));
	memcpy(req->cdb, cmd->cmnd, req->cdb_len);
	if (req->out)
		scsi_sg_copy_to_buffer(cmd, hba->buffer, req->len);
	return 0;
}

static int reply(struct sim_hba *hba, const struct qst_sim_hba_request *req)
{
	struct scsi_cmnd *cmd = hba->cmd;

	if (!cmd || !hba->fetched || req->tag != hba->tag)
		return -ESTALE;
	if (req->len > scsi_bufflen(cmd) || req->outcome > QST_SIM_HBA_HOST_RESET ||
	    req->out != is_data_out(cmd))
		return -EINVAL;
	if (req->outcome != QST_SIM_HBA_DONE) {
		if (req->outcome == QST_SIM_HBA_BUS_RESET) {
			spin_lock(hba->shost->host_lock);
			scsi_report_bus_reset(hba->shost, 0);
			spin_unlock(hba->shost->host_lock);
		}
		end_command(hba, req->outcome == QST_SIM_HBA_ERROR ? DID_ERROR : DID_RESET);
		return 0;
	}
	if (!req->out && req->len)
		scsi_sg_copy_from_buffer(cmd, hba->buffer, req->len);
	scsi_set_resid(cmd, scsi_bufflen(cmd) - req->len);
	memcpy(cmd->sense_buffer, req->sense, min_t(size_t, sizeof(req->sense),
						    SCSI_SENSE_BUFFERSIZE));
	set_status_byte(cmd, req->status);
	end_command(hba, DID_OK);
	return 0;
}

static int exchange(struct sim_hba *hba, bool fetching, struct qst_sim_hba_request __user *arg)
{
	struct qst_sim_hba_request req;
	int ret;

	if (copy_from_user(&req, arg, sizeof(req)))
		return -EFAULT;
	if (memchr_inv(req.reserved, 0, sizeof(req.reserved)) ||
	    (!fetching && req.len > QST_SIM_HBA_BUFFER_BYTES))
		return -EINVAL;
	if (!fetching && !req.out &&
	    copy_from_user(hba->buffer, u64_to_user_ptr(req.data), req.len))
		return -EFAULT;

	spin_lock_irq(&hba->lock);
	ret = fetching ? fetch(hba, &req) : reply(hba, &req);
	spin_unlock_irq(&hba->lock);
	if (ret || !fetching)
		return ret;

	if (req.out && copy_to_user(u64_to_user_ptr(req.data), hba->buffer, req.len))
		return -EFAULT;
	return copy_to_user(arg, &req, sizeof(req)) ? -EFAULT : 0;
}

static long sim_hba_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct sim_hba *hba = file->private_data;
	int ret;

	if (cmd == QST_SIM_HBA_SCAN) {
		queue_work(system_long_wq, &hba->scan_work);
		return hba->shost->host_no;
	}
	if (cmd != QST_SIM_HBA_FETCH && cmd != QST_SIM_HBA_REPLY)
		return -ENOTTY;
	if (mutex_lock_killable(&hba->buffer_lock))
		return -EINTR;
	ret = exchange(hba, cmd == QST_SIM_HBA_FETCH, (void __user *)arg);
	mutex_unlock(&hba->buffer_lock);
	return ret;
}

static __poll_t sim_hba_poll(struct file *file, poll_table *table)
{
	struct sim_hba *hba = file->private_data;
	bool ready;

	poll_wait(file, &hba->wait, table);
	spin_lock_irq(&hba->lock);
	ready = has_request(hba);
	spin_unlock_irq(&hba->lock);
	return ready ? EPOLLIN | EPOLLRDNORM : 0;
}

static void scan(struct work_struct *work)
{
	struct sim_hba *hba = container_of(work, struct sim_hba, scan_work);

	scsi_scan_target(&hba->shost->shost_gendev, 0, 0, 0, SCSI_SCAN_MANUAL);
}

static int sim_hba_open(struct inode *inode, struct file *file)
{
	struct Scsi_Host *shost;
	struct sim_hba *hba;
	int ret;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	shost = scsi_host_alloc(&sim_template, sizeof(*hba));
	if (!shost)
		return -ENOMEM;
	shost->max_id = 1;
	shost->max_lun = 1;
	hba = shost_priv(shost);
	hba->shost = shost;
	spin_lock_init(&hba->lock);
	init_waitqueue_head(&hba->wait);
	INIT_WORK(&hba->scan_work, scan);
	mutex_init(&hba->buffer_lock);
	hba->buffer = vzalloc(QST_SIM_HBA_BUFFER_BYTES);

	ret = hba->buffer ? scsi_add_host(shost, sim_hba_device.this_device) : -ENOMEM;
	if (ret) {
		vfree(hba->buffer);
		scsi_host_put(shost);
		return ret;
	}
	file->private_data = hba;
	return nonseekable_open(inode, file);
}

static int sim_hba_release(struct inode *inode, struct file *file)
{
	struct sim_hba *hba = file->private_data;

	/* Fail all commands first, because the scan and scsi_remove_host() wait for them. */
	spin_lock_irq(&hba->lock);
	hba->closed = true;
	end_command(hba, DID_NO_CONNECT);
	spin_unlock_irq(&hba->lock);

	cancel_work_sync(&hba->scan_work);
	scsi_remove_host(hba->shost);
	vfree(hba->buffer);
	scsi_host_put(hba->shost);
	return 0;
}

static const struct file_operations sim_hba_fops = {
	.owner		= THIS_MODULE,
	.open		= sim_hba_open,
	.release	= sim_hba_release,
	.poll		= sim_hba_poll,
	.unlocked_ioctl	= sim_hba_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

static struct miscdevice sim_hba_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "qst-sim-hba",
	.fops	= &sim_hba_fops,
	.mode	= 0600,
};
module_misc_device(sim_hba_device);

MODULE_DESCRIPTION("Simulated SCSI host adapter for qstsim's drives");
MODULE_LICENSE("GPL");
