/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_PASSTHROUGH_H
#define QST_ST_PASSTHROUGH_H

#include "tape.h"

int qst_passthrough(struct qst_tape *tape, struct file *file, unsigned int cmd, void __user *arg);

#endif
