/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_STATUS_H
#define QST_ST_STATUS_H

#include "tape.h"

int qst_status_mtget(struct qst_tape *tape, struct mtget *status);
int qst_status_mtpos(struct qst_tape *tape, struct mtpos *pos);

#endif
