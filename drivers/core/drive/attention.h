/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_ATTENTION_H
#define QST_DRIVE_ATTENTION_H

#include "tape.h"

bool qst_attention_keep(struct qst_tape *tape, enum qst_event event);
void qst_attention_set_changed(struct qst_tape *tape, bool changed);
void qst_attention_set_suspended(struct qst_tape *tape);
void qst_attention_take(struct qst_tape *tape, struct qst_attention *taken);

#endif
