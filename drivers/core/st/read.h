/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_READ_H
#define QST_ST_READ_H

#include "tape.h"

ssize_t qst_read(struct qst_tape *tape, char __user *buf, size_t count);

#endif
