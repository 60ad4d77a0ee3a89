/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_USE_H
#define QST_USE_H

#include "tape.h"

int qst_use_lock(struct qst_tape *tape);
int qst_use_begin_call(struct qst_tape *tape);
void qst_use_unlock(struct qst_tape *tape);
int qst_use_claim(struct qst_tape *tape);
bool qst_use_borrow(struct qst_tape *tape);
void qst_use_defer_release(struct qst_tape *tape);
void qst_use_release(struct qst_tape *tape);

#endif
