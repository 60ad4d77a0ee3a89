/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_WRITE_CHECK_H
#define QST_DRIVE_WRITE_CHECK_H

#include "tape.h"

void qst_write_check_begin(struct qst_tape *tape);
struct qst_result qst_write_check_result(struct qst_tape *tape, u32 len, struct qst_result result);

#endif
