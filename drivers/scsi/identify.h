/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_IDENTIFY_H
#define QST_SCSI_IDENTIFY_H

#include "device.h"

struct qst_traits qst_identify_by_name(struct qst_scsi *scsi);
enum qst_event qst_identify_interface(struct qst_drive *drive);
void qst_scsi_set_quirk(struct qst_drive *drive, u32 index, s64 value);

#endif
