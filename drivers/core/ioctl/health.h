/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_HEALTH_H
#define QST_IOCTL_HEALTH_H

#include "tape.h"

int qst_health_ask(struct qst_tape *tape, void *arg);
int qst_health_recall(struct qst_tape *tape, void *arg);

#endif
