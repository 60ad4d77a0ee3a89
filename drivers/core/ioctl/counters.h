/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_COUNTERS_H
#define QST_IOCTL_COUNTERS_H

#include "tape.h"

int qst_counters_ask(struct qst_tape *tape, void *arg);
int qst_counters_request(struct qst_tape *tape, void *arg);

#endif
