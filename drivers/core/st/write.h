/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_WRITE_H
#define QST_ST_WRITE_H

#include "tape.h"

int qst_write_prepare(struct qst_tape *tape);
int qst_write_marks(struct qst_tape *tape, enum qst_unit unit, int count, bool immediate);
ssize_t qst_write(struct qst_tape *tape, const char __user *buf, size_t count);

#endif
