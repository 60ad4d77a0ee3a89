/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_MIDLAYER_H
#define QST_SCSI_MIDLAYER_H

#include <linux/types.h>

struct module;
struct request;
struct scsi_device;

/**
 * struct qst_midlayer_counts - the commands that a device has had, from anyone
 * @nr_sent: those that were dispatched; a retry counts again
 * @nr_failed: those that ended in an error or a timeout
 */
struct qst_midlayer_counts {
	unsigned int nr_sent;
	unsigned int nr_failed;
};

struct qst_midlayer_counts qst_midlayer_count_commands(struct scsi_device *sdev);
bool qst_midlayer_take_reset(struct scsi_device *sdev);
bool qst_midlayer_hides_resets(const struct scsi_device *sdev);
bool qst_midlayer_in_recovery(const struct scsi_device *sdev);
bool qst_midlayer_may_have_reset(const struct scsi_device *sdev, unsigned long idle_jiffies);
void qst_midlayer_forbid_retry(struct request *req);
bool qst_midlayer_device_gone(struct scsi_device *sdev);
bool qst_midlayer_is_emulated(const struct scsi_device *sdev);
bool qst_midlayer_is_atapi(const struct scsi_device *sdev);
struct module *qst_midlayer_host_module(const struct scsi_device *sdev);

#endif
