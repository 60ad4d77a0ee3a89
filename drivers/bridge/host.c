// SPDX-License-Identifier: GPL-2.0-only
/*
 * The SCSI host. It has one channel and no id of its own, and gives each target
 * one command at a time. SCSI-2 cannot reset a logical unit alone, and the host
 * has no state beyond its bus, so a LUN reset is a target reset, and a host
 * reset is a bus reset.
 */
#include <linux/blkdev.h>
#include <linux/module.h>
#include <scsi/scsi.h>
#include <scsi/scsi_cmnd.h>
#include <scsi/scsi_device.h>
#include <scsi/scsi_host.h>

#include <drivers/compat.h>

#include "bridge.h"

static struct bridge *bridge_of(struct scsi_cmnd *cmd)
{
	return shost_priv(cmd->device->host);
}

static QST_QUEUE_STATUS bridge_queuecommand(struct Scsi_Host *shost, struct scsi_cmnd *cmd)
{
	return bridge_submit(shost_priv(shost), cmd);
}

static int bridge_eh_abort(struct scsi_cmnd *cmd)
{
	return bridge_abort(bridge_of(cmd), cmd) ? SUCCESS : FAILED;
}

static int bridge_eh_reset_target(struct scsi_cmnd *cmd)
{
	bool done = bridge_reset(bridge_of(cmd), QST_BRIDGE_RESET_TARGET, scmd_id(cmd));

	return done ? SUCCESS : FAILED;
}

static int bridge_eh_reset_bus(struct scsi_cmnd *cmd)
{
	return bridge_reset(bridge_of(cmd), QST_BRIDGE_RESET_BUS, 0) ? SUCCESS : FAILED;
}

static int bridge_target_alloc(struct scsi_target *starget)
{
	starget->can_queue = 1;
	return 0;
}

/* There is no settle delay, since the server replies to a reset when its bus has settled. */
#define BRIDGE_TEMPLATE							\
	.module				= THIS_MODULE,			\
	.name				= KBUILD_MODNAME,		\
	.proc_name			= KBUILD_MODNAME,		\
	.queuecommand			= bridge_queuecommand,		\
	.eh_abort_handler		= bridge_eh_abort,		\
	.eh_device_reset_handler	= bridge_eh_reset_target,	\
	.eh_target_reset_handler	= bridge_eh_reset_target,	\
	.eh_bus_reset_handler		= bridge_eh_reset_bus,		\
	.eh_host_reset_handler		= bridge_eh_reset_bus,		\
	.target_alloc			= bridge_target_alloc,		\
	.this_id			= -1,				\
	.can_queue			= QST_BRIDGE_MAX_TARGETS,	\
	.cmd_per_lun			= 1,				\
	.sg_tablesize			= SG_MAX_SEGMENTS,		\
	.max_segment_size		= QST_BRIDGE_MAX_TRANSFER_BYTES,\
	.skip_settle_delay		= 1

static struct scsi_host_template bridge_template = { BRIDGE_TEMPLATE };
static struct scsi_host_template emulated_template = { BRIDGE_TEMPLATE, .emulated = 1 };

/* Unlike scsi_scan_host(), this returns only when the drivers have been probed. */
static void bridge_scan(struct work_struct *work)
{
	struct bridge *bridge = container_of(work, struct bridge, scan_work);
	struct Scsi_Host *shost = bridge->shost;
	unsigned int id;

	for (id = 0; id < shost->max_id; id++)
		scsi_scan_target(&shost->shost_gendev, 0, id, SCAN_WILD_CARD, SCSI_SCAN_MANUAL);
	bridge_notify(bridge, QST_BRIDGE_SCANNED);
}

struct bridge *bridge_host_create(const struct qst_bridge_host *params, struct device *parent)
{
	bool emulated = params->flags & QST_BRIDGE_EMULATED;
	struct Scsi_Host *shost;
	struct bridge *bridge;
	int ret;

	shost = scsi_host_alloc(emulated ? &emulated_template : &bridge_template, sizeof(*bridge));
	if (!shost)
		return ERR_PTR(-ENOMEM);
	shost->max_id = params->nr_targets;
	shost->max_lun = params->nr_luns;
	shost->max_cmd_len = QST_BRIDGE_CDB_BYTES;
	shost->max_sectors = params->max_transfer_bytes >> SECTOR_SHIFT;

	bridge = shost_priv(shost);
	bridge->shost = shost;
	bridge->max_transfer_bytes = params->max_transfer_bytes;
	INIT_WORK(&bridge->scan_work, bridge_scan);
	bridge_relay_init(bridge);

	ret = scsi_add_host(shost, parent);
	if (ret) {
		scsi_host_put(shost);
		return ERR_PTR(ret);
	}
	queue_work(system_long_wq, &bridge->scan_work);
	return bridge;
}

void bridge_host_remove(struct bridge *bridge)
{
	/* Fail all commands first, because the scan and scsi_remove_host() wait for them. */
	bridge_relay_close(bridge);
	cancel_work_sync(&bridge->scan_work);
	scsi_remove_host(bridge->shost);
	scsi_host_put(bridge->shost);
}
