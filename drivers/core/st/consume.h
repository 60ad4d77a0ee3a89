/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_CONSUME_H
#define QST_ST_CONSUME_H

#include "tape.h"

void qst_consume_data(struct qst_tape *tape, struct qst_chunk *chunk, u32 len);
void qst_consume_event(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_consume_rest_of_block(struct qst_tape *tape);

#endif
