/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_RECOVER_H
#define QST_IOCTL_RECOVER_H

#include "tape.h"

int qst_recover_bad_block(struct qst_tape *tape, void *arg);
int qst_recover_unwritten(struct qst_tape *tape, void *arg);

#endif
