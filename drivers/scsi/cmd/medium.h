/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_MEDIUM_H
#define QST_SCSI_CMD_MEDIUM_H

#include <drivers/scsi/device.h>

enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium);
enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked);
enum qst_event qst_scsi_reserve(struct qst_drive *drive, bool reserved);

#endif
