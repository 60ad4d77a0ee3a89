/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_PARTITION_H
#define QST_ST_PARTITION_H

#include "tape.h"

void qst_partition_forget_all(struct qst_tape *tape);
void qst_partition_after_retension(struct qst_tape *tape);
void qst_partition_end_activities(struct qst_tape *tape);
int qst_partition_enter(struct qst_tape *tape);
int qst_partition_seek(struct qst_tape *tape, u32 block);
int qst_partition_check_enabled(struct qst_tape *tape);
int qst_partition_select(struct qst_tape *tape, int partition);

#endif
