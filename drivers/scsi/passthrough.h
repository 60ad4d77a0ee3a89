/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_PASSTHROUGH_H
#define QST_SCSI_PASSTHROUGH_H

#include "device.h"

enum qst_ioctl_effect qst_scsi_ioctl_effect(struct qst_drive *drive, unsigned int cmd,
					    void __user *arg);
int qst_scsi_ioctl(struct qst_drive *drive, struct file *file, unsigned int cmd, void __user *arg);

#endif
