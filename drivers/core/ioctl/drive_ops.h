/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_DRIVE_OPS_H
#define QST_IOCTL_DRIVE_OPS_H

#include "tape.h"

int qst_drive_ops_set_parameters(struct qst_tape *tape, void *arg);
int qst_drive_ops_firmware(struct qst_tape *tape, void *arg);
int qst_drive_ops_unload_at_end(struct qst_tape *tape, void *arg);
int qst_drive_ops_unload(struct qst_tape *tape, void *arg);
int qst_drive_ops_reserve(struct qst_tape *tape, void *arg);
int qst_drive_ops_release(struct qst_tape *tape, void *arg);

#endif
