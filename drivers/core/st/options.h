/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_OPTIONS_H
#define QST_ST_OPTIONS_H

#include "tape.h"

void qst_options_select_mode(struct qst_tape *tape, unsigned int mode);
void qst_options_init(struct qst_tape *tape);
void qst_options_follow_traits(struct qst_tape *tape, const struct qst_traits *old);
int qst_options_set(struct qst_tape *tape, u32 request);

#endif
