/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_SETTINGS_H
#define QST_IOCTL_SETTINGS_H

#include "tape.h"

const struct qst_choice *qst_settings_densities(const struct qst_tape *tape);
int qst_settings_get(struct qst_tape *tape, void *arg);
int qst_settings_set(struct qst_tape *tape, void *arg);

#endif
