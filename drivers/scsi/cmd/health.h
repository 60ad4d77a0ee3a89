/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_HEALTH_H
#define QST_SCSI_CMD_HEALTH_H

#include <drivers/scsi/device.h>

enum qst_event qst_scsi_health(struct qst_drive *drive, struct qst_health *health);

#endif
