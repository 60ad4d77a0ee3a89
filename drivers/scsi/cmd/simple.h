/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_SIMPLE_H
#define QST_SCSI_CMD_SIMPLE_H

#include <drivers/scsi/device.h>

enum qst_event qst_scsi_simple(struct qst_drive *drive, const struct qst_scsi_command *command);
enum qst_event qst_scsi_query(struct qst_drive *drive, struct qst_scsi_command *command, u32 len);
void qst_scsi_learn_lack(struct qst_scsi *scsi, enum qst_scsi_lack lack);
enum qst_event qst_scsi_optional(struct qst_drive *drive, enum qst_event event,
				 enum qst_scsi_lack lack);

#endif
