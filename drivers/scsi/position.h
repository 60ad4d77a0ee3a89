/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_POSITION_H
#define QST_SCSI_POSITION_H

#include "device.h"

bool qst_scsi_expect_past_bot(struct qst_drive *drive);
enum qst_event qst_scsi_tell_after_recovery(struct qst_drive *drive, struct qst_address *address,
					    enum qst_event (*tell)(struct qst_drive *drive,
								   struct qst_address *address));
void qst_scsi_forget_position(struct qst_drive *drive, bool reset);
enum qst_event qst_scsi_verify_position(struct qst_drive *drive);
enum qst_event qst_scsi_verify_medium(struct qst_drive *drive);
enum qst_event qst_scsi_verify_before_use(struct qst_drive *drive);
enum qst_event qst_scsi_verify_not_rewound(struct qst_drive *drive, bool must_prove);
enum qst_event qst_scsi_verify_for_core(struct qst_drive *drive, enum qst_verify_reason reason);

#endif
