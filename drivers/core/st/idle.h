/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_IDLE_H
#define QST_ST_IDLE_H

#include "tape.h"

bool qst_idle_poll_closed(struct qst_tape *tape);
bool qst_idle_poll_open(struct qst_tape *tape);
void qst_idle_sample(struct qst_tape *tape);

#endif
