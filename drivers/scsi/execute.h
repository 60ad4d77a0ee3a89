/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_EXECUTE_H
#define QST_SCSI_EXECUTE_H

#include "device.h"

extern const struct qst_scsi_command qst_scsi_test_unit_ready;

void qst_scsi_set_immediate(struct qst_scsi *scsi, bool immediate);
void qst_scsi_warning_reported(struct qst_scsi *scsi);
void qst_scsi_forget_motion(struct qst_scsi *scsi);
void qst_scsi_met_blank(struct qst_scsi *scsi);
unsigned long qst_scsi_timeout(struct qst_drive *drive, enum qst_scsi_duration duration);
enum qst_event qst_scsi_send(struct qst_drive *drive, const struct qst_scsi_command *command,
			     struct qst_scsi_reply *reply);
enum qst_event qst_scsi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			    struct qst_scsi_reply *reply);
enum qst_event qst_scsi_request_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);

#endif
