/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_MODE_PAGE_H
#define QST_IOCTL_MODE_PAGE_H

#include "tape.h"

int qst_mode_page_get(struct qst_tape *tape, void *arg);
int qst_mode_page_set(struct qst_tape *tape, void *arg);

#endif
