/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_QUERY_H
#define QST_IOCTL_QUERY_H

#include "tape.h"

void qst_query_save_status(struct qst_tape *tape);
int qst_query_info(struct qst_tape *tape, void *arg);
int qst_query_status(struct qst_tape *tape, void *arg);
int qst_query_error(struct qst_tape *tape, void *arg);
int qst_query_reason(struct qst_tape *tape, void *arg);

#endif
