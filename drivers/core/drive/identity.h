/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_IDENTITY_H
#define QST_DRIVE_IDENTITY_H

#include "tape.h"

void qst_identity_update(struct qst_tape *tape);

#endif
