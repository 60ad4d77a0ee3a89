/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_PREPARE_H
#define QST_IOCTL_PREPARE_H

#include "tape.h"

int qst_prepare_refuse_missing(struct qst_tape *tape, const char *what);
int qst_control_errno(struct qst_tape *tape, enum qst_event event, const char *what);
int qst_prepare_open_for_writing(struct qst_tape *tape);
int qst_prepare_may_erase(struct qst_tape *tape);
int qst_prepare_between_files(struct qst_tape *tape);
int qst_prepare_cartridge(struct qst_tape *tape);
int qst_prepare_position(struct qst_tape *tape);
int qst_prepare_rewound(struct qst_tape *tape);
int qst_prepare_new_setting(struct qst_tape *tape);

#endif
