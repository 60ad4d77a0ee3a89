/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SCSI_OPS_H
#define QST_SCSI_OPS_H

#include "device.h"

extern const struct qst_drive_ops qst_scsi_ops;

#endif
