/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_CHECK_H
#define QST_ST_CHECK_H

#include "tape.h"

int qst_check_drive(struct qst_tape *tape, bool wait);
int qst_check_for_monitor(struct qst_tape *tape);
int qst_check_for_attention(struct qst_tape *tape, bool wait);
int qst_check_until_ready(struct qst_tape *tape);

#endif
