// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every use of a field or a behaviour of the SCSI mid-layer or libata that is not meant
 * for upper-level drivers. Check this file first when porting to a new kernel.
 */
#include <linux/blk-mq.h>
#include <linux/jiffies.h>
#include <scsi/scsi_cmnd.h>
#include <scsi/scsi_device.h>
#include <scsi/scsi_host.h>
#include <scsi/scsi_transport.h>

#include "midlayer.h"

/* libata waits 150 ms after a reset (ATA_WAIT_AFTER_RESET). */
#define SHORTEST_RESET_MS	100

/*
 * Nothing tells an upper-level driver that sg has sent its device a command. The counters
 * that the mid-layer keeps for sysfs show it. libata ends a failed command by way of a
 * timeout, which has a counter of its own.
 *
 * Linux 6.15 counts UNIT ATTENTIONs with ASC 28h and 29h, so a failed command is no longer
 * a sign of a reset on drives that use those codes. No kernel reports the commands themselves.
 */
struct qst_midlayer_counts qst_midlayer_count_commands(struct scsi_device *sdev)
{
	struct qst_midlayer_counts counts;

	counts.nr_failed = atomic_read(&sdev->ioerr_cnt) + atomic_read(&sdev->iotmo_cnt);
	counts.nr_sent = atomic_read(&sdev->iorequest_cnt);
	return counts;
}

/*
 * Has the error handler reset the device since the last call? It then consumes the UNIT
 * ATTENTION, and this flag is the only trace. The mid-layer never clears the flag.
 *
 * Linux 6.15 ends the need for drives that report ASC 29h, but not for SCSI-1 drives.
 */
bool qst_midlayer_take_reset(struct scsi_device *sdev)
{
	if (!sdev->was_reset)
		return false;
	sdev->was_reset = 0;
	return true;
}

/*
 * A transport with its own error handler, such as libata, resets the drive and consumes the
 * UNIT ATTENTION with commands that bypass the mid-layer. No flag or counter shows that.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_hides_resets(const struct scsi_device *sdev)
{
	return sdev->host->transportt->eh_strategy_handler;
}

/*
 * Is the error handler running, or waiting to run? libata delays a reset until the command
 * in flight has ended, so that command's answer may describe the drive before the reset.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_in_recovery(const struct scsi_device *sdev)
{
	return scsi_host_in_recovery(sdev->host);
}

/*
 * Can a host that hides its resets have made one in the last @idle_jiffies? Only the time
 * that libata takes over a reset rules that out.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_may_have_reset(const struct scsi_device *sdev, unsigned long idle_jiffies)
{
	return idle_jiffies >= msecs_to_jiffies(SHORTEST_RESET_MS) ||
	       qst_midlayer_in_recovery(sdev);
}

/*
 * The mid-layer requeues a command without data that ends in DID_RESET, even if no retries
 * are allowed. A second WRITE FILEMARKS or SPACE would then run at BOT. Only the command's
 * age stops the requeue, so backdate it by more than its timeout, which must be set already.
 *
 * No kernel ends the need.
 */
void qst_midlayer_forbid_retry(struct request *req)
{
	struct scsi_cmnd *scmd = blk_mq_rq_to_pdu(req);

	scmd->jiffies_at_alloc -= req->timeout + 1;
}

/*
 * scsi_device_online() is still true while a device is being removed, when its commands
 * already fail.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_device_gone(struct scsi_device *sdev)
{
	return !scsi_device_online(sdev) || sdev->sdev_state == SDEV_CANCEL;
}

/*
 * Does the host driver emulate SCSI over another bus, such as USB? Only its template says so.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_is_emulated(const struct scsi_device *sdev)
{
	return sdev->host->hostt->emulated;
}

/*
 * Is the device an ATAPI one under libata? That gives a drain buffer to those, and to no others.
 *
 * No kernel ends the need.
 */
bool qst_midlayer_is_atapi(const struct scsi_device *sdev)
{
	return sdev->dma_drain_len;
}

/*
 * The host driver must stay loaded while the drive is open. scsi_device_get() would pin it,
 * but the core opens the drive, and knows nothing of SCSI.
 *
 * No kernel ends the need.
 */
struct module *qst_midlayer_host_module(const struct scsi_device *sdev)
{
	return sdev->host->hostt->module;
}
