/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_MOTION_H
#define QST_SCSI_CMD_MOTION_H

#include <drivers/scsi/device.h>

bool qst_scsi_can_space(struct qst_drive *drive, enum qst_unit unit, s32 count);
struct qst_result qst_scsi_space(struct qst_drive *drive, enum qst_unit unit, s32 count);
enum qst_event qst_scsi_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate);
void qst_scsi_mark_unverifiable(struct qst_drive *drive);
enum qst_event qst_scsi_tell(struct qst_drive *drive, struct qst_address *address);
enum qst_event qst_scsi_locate(struct qst_drive *drive, struct qst_address *address,
			       bool immediate);
enum qst_event qst_scsi_space_sequential(struct qst_drive *drive, u32 count);
enum qst_event qst_scsi_unload(struct qst_drive *drive, u32 flags);

#endif
