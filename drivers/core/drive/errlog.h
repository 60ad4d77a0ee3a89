/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_ERRLOG_H
#define QST_DRIVE_ERRLOG_H

#include "tape.h"

void qst_errlog_init(struct qst_tape *tape);
void qst_errlog_clear_reason(struct qst_tape *tape);
__printf(2, 3) void qst_log(struct qst_tape *tape, const char *fmt, ...);
__printf(3, 4) int qst_refuse(struct qst_tape *tape, int err, const char *fmt, ...);
void qst_errlog_event(struct qst_tape *tape, enum qst_event event);

#endif
