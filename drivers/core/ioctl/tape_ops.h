/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_TAPE_OPS_H
#define QST_IOCTL_TAPE_OPS_H

#include "tape.h"

int qst_tape_ops_verify(struct qst_tape *tape, void *arg);
int qst_tape_ops_read_reverse(struct qst_tape *tape, void *arg);
int qst_tape_ops_space_sequential(struct qst_tape *tape, void *arg);
int qst_tape_ops_write_partial(struct qst_tape *tape, void *arg);
int qst_tape_ops_copy(struct qst_tape *tape, void *arg);

#endif
