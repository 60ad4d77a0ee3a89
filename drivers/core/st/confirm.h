/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_CONFIRM_H
#define QST_ST_CONFIRM_H

#include "tape.h"

void qst_confirm_doubt_eod(struct qst_tape *tape);
bool qst_confirm_find_head(struct qst_tape *tape);
enum qst_event qst_confirm_now(struct qst_tape *tape, enum qst_verify_reason reason);
int qst_confirm_if_disturbed(struct qst_tape *tape);
int qst_confirm_and_stop(struct qst_tape *tape);
int qst_confirm_for_control(struct qst_tape *tape);
void qst_confirm_note_address(struct qst_tape *tape);

#endif
