/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_SYNC_H
#define QST_ST_SYNC_H

#include "tape.h"

void qst_sync_discard_ring(struct qst_tape *tape);
void qst_sync_discard_if_lost(struct qst_tape *tape);
int qst_sync_move_errno(struct qst_tape *tape, enum qst_event event);
int qst_sync_end_move(struct qst_tape *tape, enum qst_event event);
int qst_sync_stop(struct qst_tape *tape);
int qst_sync_drain(struct qst_tape *tape);
int qst_sync_end_flush(struct qst_tape *tape, enum qst_event event);
int qst_sync_flush(struct qst_tape *tape);
bool qst_sync_needs_flush(struct qst_tape *tape);
bool qst_sync_needs_filemark(struct qst_tape *tape);

#endif
