/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_QUIRKS_H
#define QST_IOCTL_QUIRKS_H

#include "tape.h"

int qst_quirks_get(struct qst_tape *tape, void *arg);
int qst_quirks_set(struct qst_tape *tape, void *arg);

#endif
