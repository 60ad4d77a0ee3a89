/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_DIAGNOSE_H
#define QST_IOCTL_DIAGNOSE_H

#include "tape.h"

int qst_diagnose_port(struct qst_tape *tape, void *arg);
int qst_diagnose_get_test(struct qst_tape *tape, void *arg);
int qst_diagnose_run_test(struct qst_tape *tape, void *arg);

#endif
