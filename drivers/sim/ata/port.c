// SPDX-License-Identifier: GPL-2.0-only
/*
 * A parallel ATA port for libata, whose devices are simulated by qstsim.
 *
 * It does no more than a real port's driver: it transfers a command and its
 * data, and gives libata the status and error registers. Sense, timeouts,
 * resets and the lack of a residue are all libata's own. It supports only PIO,
 * so that no memory is DMA-mapped for a device that does not exist.
 *
 * No pointer to a command is kept. Each step asks libata for the active one,
 * which libata does not return once its error handler has taken the command
 * over.
 */
#include <linux/libata.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/scatterlist.h>
#include <scsi/scsi_host.h>

#include <drivers/compat.h>

#include "port.h"

static struct sim_port *port_of(struct ata_port *ap)
{
	return ap->host->private_data;
}

static void set_state(struct sim_port *port, enum port_state state)
{
	lockdep_assert_held(port->ap->lock);
	WRITE_ONCE(port->state, state);
	wake_up(&port->wait);
}

static void queue_request(struct sim_port *port, enum qst_sim_ata_kind kind)
{
	port->req = (struct qst_sim_ata_request){ .tag = port->req.tag + 1, .kind = kind };
	set_state(port, PORT_QUEUED);
}

static struct ata_queued_cmd *active_qc(struct sim_port *port)
{
	return ata_qc_from_tag(port->ap, port->ap->link.active_tag);
}

static enum ata_completion_errors sim_qc_prep(struct ata_queued_cmd *qc)
{
	if (qc->nbytes > QST_SIM_ATA_BUFFER_BYTES ||
	    qc->nbytes - qc->extrabytes > port_of(qc->ap)->params.max_transfer_bytes)
		return AC_ERR_INVALID;
	return AC_ERR_OK;
}

static unsigned int sim_qc_issue(struct ata_queued_cmd *qc)
{
	struct sim_port *port = port_of(qc->ap);
	struct qst_sim_ata_request *req = &port->req;

	qc->result_tf = qc->tf;
	qc->result_tf.status = ATA_BUSY;
	qc->result_tf.error = 0;
	if (port->closed)
		return AC_ERR_HOST_BUS;

	queue_request(port, ata_is_atapi(qc->tf.protocol) ? QST_SIM_ATA_PACKET :
							    QST_SIM_ATA_COMMAND);
	req->device = qc->dev->devno;
	req->out = !!(qc->tf.flags & ATA_TFLAG_WRITE);
	req->command = qc->tf.command;
	req->feature = qc->tf.feature;
	req->count = qc->tf.nsect;
	if (ata_is_data(qc->tf.protocol))
		req->len = qc->nbytes - (req->out ? qc->extrabytes : 0);
	if (req->kind == QST_SIM_ATA_PACKET)
		memcpy(req->packet, qc->cdb, sizeof(req->packet));
	return 0;
}

static void complete_qc(struct sim_port *port, struct ata_queued_cmd *qc,
			const struct qst_sim_ata_request *reply)
{
	qc->result_tf.status = reply->status;
	qc->result_tf.error = reply->error;
	qc->result_tf.nsect = reply->count;
	if (reply->broken) {
		qc->err_mask |= AC_ERR_HSM;
		ata_port_freeze(port->ap);
		return;
	}
	if (!port->req.out && reply->len)
		sg_copy_from_buffer(qc->sg, qc->n_elem, port->buffer, reply->len);
	qc->err_mask |= ac_err_mask(reply->status);
	ata_qc_complete(qc);
}

int sim_port_fetch(struct sim_port *port, struct qst_sim_ata_request *req)
{
	struct ata_queued_cmd *qc;
	int ret = -EAGAIN;

	spin_lock_irq(port->ap->lock);
	qc = active_qc(port);
	if (port->state == PORT_QUEUED && !qc && port->req.kind != QST_SIM_ATA_RESET)
		set_state(port, PORT_IDLE);
	if (port->state == PORT_QUEUED) {
		*req = port->req;
		if (req->out && req->len)
			sg_copy_to_buffer(qc->sg, qc->n_elem, port->buffer, req->len);
		set_state(port, PORT_FETCHED);
		ret = 0;
	}
	spin_unlock_irq(port->ap->lock);
	return ret;
}

int sim_port_reply(struct sim_port *port, const struct qst_sim_ata_request *reply)
{
	struct ata_queued_cmd *qc;
	int ret = 0;

	spin_lock_irq(port->ap->lock);
	qc = active_qc(port);
	if (port->state != PORT_FETCHED || reply->tag != port->req.tag) {
		ret = -ESTALE;
	} else if (reply->len > port->req.len) {
		ret = -EINVAL;
	} else {
		set_state(port, PORT_IDLE);
		if (qc && port->req.kind != QST_SIM_ATA_RESET)
			complete_qc(port, qc, reply);
	}
	spin_unlock_irq(port->ap->lock);
	return ret;
}

static void sim_freeze(struct ata_port *ap)
{
	set_state(port_of(ap), PORT_IDLE);
}

/* Once qstsim has exited there are no devices, which libata would take a minute to find out. */
static int sim_prereset(struct ata_link *link, unsigned long deadline)
{
	struct ata_device *dev;

	if (!READ_ONCE(port_of(link->ap)->closed))
		return ata_std_prereset(link, deadline);
	ata_for_each_dev(dev, link, ENABLED)
		ata_dev_disable(dev);
	return -ENOENT;
}

static int sim_softreset(struct ata_link *link, unsigned int *classes, unsigned long deadline)
{
	struct sim_port *port = port_of(link->ap);
	unsigned int i;

	spin_lock_irq(link->ap->lock);
	queue_request(port, QST_SIM_ATA_RESET);
	spin_unlock_irq(link->ap->lock);
	/* As ata_sff_wait_after_reset() does on a real port. */
	ata_msleep(link->ap, ATA_WAIT_AFTER_RESET);
	if (!wait_event_timeout(port->wait,
				READ_ONCE(port->state) == PORT_IDLE || READ_ONCE(port->closed),
				max_t(long, deadline - jiffies, 1)))
		return -EBUSY;

	for (i = 0; i < QST_SIM_ATA_MAX_DEVICES; i++)
		classes[i] = i < port->params.nr_devices ? ATA_DEV_ATAPI : ATA_DEV_NONE;
	return 0;
}

static void sim_dev_config(struct ata_device *dev)
{
	dev->max_sectors = port_of(dev->link->ap)->params.max_transfer_bytes / ATA_SECT_SIZE;
}

static struct ata_port_operations sim_port_ops = {
	.qc_prep			= sim_qc_prep,
	.qc_issue			= sim_qc_issue,
	.qc_fill_rtf			= qst_ata_keep_result_tf,
	.cable_detect			= ata_cable_40wire,
	.dev_config			= sim_dev_config,
	.freeze				= sim_freeze,
	.QST_ATA_RESET_OP(prereset)	= sim_prereset,
	.QST_ATA_RESET_OP(softreset)	= sim_softreset,
	.QST_ATA_RESET_OP(postreset)	= ata_std_postreset,
	.error_handler			= ata_std_error_handler,
	.sched_eh			= ata_std_sched_eh,
	.end_eh				= ata_std_end_eh,
};

static const struct ata_port_info sim_port_info = {
	.flags		= ATA_FLAG_SLAVE_POSS,
	.pio_mask	= ATA_PIO4,
	.port_ops	= &sim_port_ops,
};

static struct scsi_host_template sim_template = {
	ATA_BASE_SHT(KBUILD_MODNAME),
	.sg_tablesize	= LIBATA_MAX_PRD,
	.dma_boundary	= ATA_DMA_BOUNDARY,
};

int sim_port_add(struct sim_port *port)
{
	const struct ata_port_info *info[] = { &sim_port_info, NULL };
	struct ata_host *host;
	int ret = -ENOMEM;

	port->pdev = platform_device_register_simple(KBUILD_MODNAME, PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(port->pdev))
		return PTR_ERR(port->pdev);

	host = ata_host_alloc_pinfo(&port->pdev->dev, info, 1);
	if (host) {
		host->private_data = port;
		port->ap = host->ports[0];
		ret = ata_host_activate(host, 0, NULL, 0, &sim_template);
	}
	if (ret) {
		port->ap = NULL;
		platform_device_unregister(port->pdev);
		return ret;
	}
	port->params.host_no = port->ap->scsi_host->host_no;
	return 0;
}

void sim_port_remove(struct sim_port *port)
{
	struct ata_queued_cmd *qc;

	spin_lock_irq(port->ap->lock);
	WRITE_ONCE(port->closed, true);
	set_state(port, PORT_IDLE);
	qc = active_qc(port);
	if (qc) {
		qc->err_mask |= AC_ERR_HOST_BUS;
		ata_port_freeze(port->ap);
	}
	spin_unlock_irq(port->ap->lock);

	ata_host_detach(port->ap->host);
	platform_device_unregister(port->pdev);
}
