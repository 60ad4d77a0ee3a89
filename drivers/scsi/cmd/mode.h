/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_MODE_H
#define QST_SCSI_CMD_MODE_H

#include <drivers/scsi/device.h>

enum qst_event qst_scsi_read_format(struct qst_drive *drive, struct qst_medium *medium);
enum qst_event qst_scsi_set_format(struct qst_drive *drive, const struct qst_format *format,
				   bool density_asked);
enum qst_event qst_scsi_get_speed(struct qst_drive *drive, u8 *speed);
enum qst_event qst_scsi_set_speed(struct qst_drive *drive, u8 speed);
enum qst_event qst_scsi_mode_sense(struct qst_drive *drive, u8 page_code, u32 min_len, void **page);
enum qst_event qst_scsi_mode_select(struct qst_drive *drive, u8 *page,
				    enum qst_scsi_duration duration);
enum qst_event qst_scsi_get_page(struct qst_drive *drive, struct qst_page *page);
enum qst_event qst_scsi_get_vendor_page(struct qst_drive *drive, struct qst_page *page);
enum qst_event qst_scsi_set_page(struct qst_drive *drive, const struct qst_page *page);

#endif
