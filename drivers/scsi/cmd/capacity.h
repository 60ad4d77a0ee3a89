/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_CMD_CAPACITY_H
#define QST_SCSI_CMD_CAPACITY_H

#include <drivers/scsi/device.h>

/* Parameter codes of the tape capacity log page, for partition 0. Add 1 for partition 1. */
enum qst_scsi_capacity {
	QST_CAPACITY_LEFT	= 1,
	QST_CAPACITY_WHOLE	= 3,
};

enum qst_event qst_scsi_capacity_log(struct qst_drive *drive);
enum qst_event qst_scsi_room(struct qst_drive *drive, struct qst_room *room);
enum qst_event qst_scsi_count_capacity(struct qst_drive *drive, struct qst_counters *counters);

#endif
