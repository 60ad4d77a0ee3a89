/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_FOPS_H
#define QST_FOPS_H

#include "tape.h"

extern const struct file_operations qst_fops;

void qst_fops_close_work(struct work_struct *work);

#endif
