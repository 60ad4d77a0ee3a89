/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_PAGES_H
#define QST_SCSI_CMD_PAGES_H

#include <drivers/scsi/device.h>

#define SSC_PARTITION_PAGE		0x11
/* With this size, MTMKPART asks for the partitions that the drive defines itself. */
#define QST_MKPART_DRIVE_DEFINED	1

enum qst_event qst_scsi_set_compression(struct qst_drive *drive, bool on, u8 algorithm);
enum qst_event qst_scsi_count_partitions(struct qst_drive *drive, u32 *count);
enum qst_event qst_scsi_make_partitions(struct qst_drive *drive, s32 size_mb);

#endif
