/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_TRANSFER_H
#define QST_SCSI_CMD_TRANSFER_H

#include <drivers/scsi/device.h>

struct qst_result qst_scsi_read(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_read_user(struct qst_drive *drive, void __user *buf, u32 len);
struct qst_result qst_scsi_read_reverse(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_recover(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_verify(struct qst_drive *drive, u32 count);
struct qst_result qst_scsi_write(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_write_user(struct qst_drive *drive, const void __user *buf, u32 len);
struct qst_result qst_scsi_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
				       bool immediate);
enum qst_event qst_scsi_flush(struct qst_drive *drive);

#endif
