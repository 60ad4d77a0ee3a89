/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_MTIO_H
#define QST_ST_MTIO_H

#include "tape.h"

int qst_mtio_op(struct qst_tape *tape, const struct mtop *op);

#endif
