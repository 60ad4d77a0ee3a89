/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_COPY_H
#define QST_SCSI_CMD_COPY_H

#include <drivers/scsi/device.h>

bool qst_scsi_copy_writes(const struct qst_scsi_command *command);
struct qst_result qst_scsi_copy(struct qst_drive *drive, const struct qst_copy *copy);

#endif
