/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_LOG_H
#define QST_SCSI_CMD_LOG_H

#include <drivers/scsi/device.h>

#define SSC_WRITE_ERROR_LOG	0x02
#define SSC_READ_ERROR_LOG	0x03
#define SSC_LOG_PAGE_CODE	GENMASK(5, 0)
#define SSC_LOG_HEADER_BYTES	4

enum qst_event qst_scsi_log_sense_bytes(struct qst_drive *drive, u8 page_code, u16 size);
u32 qst_scsi_log_len(struct qst_drive *drive, u32 size);
bool qst_scsi_log_find(struct qst_drive *drive, u32 end, u16 code, u64 *value);
enum qst_event qst_scsi_log_sense(struct qst_drive *drive, u8 page_code);
bool qst_scsi_log_value(struct qst_drive *drive, u16 code, u64 *value);
void qst_scsi_log_counter(struct qst_drive *drive, u16 code, u32 unit, s64 *counter);
enum qst_event qst_scsi_count_errors(struct qst_drive *drive, struct qst_counters *counters);

#endif
