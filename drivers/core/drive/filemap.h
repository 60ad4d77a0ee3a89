/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_FILEMAP_H
#define QST_DRIVE_FILEMAP_H

#include "tape.h"

s64 qst_filemap_start(struct qst_tape *tape, s64 file);
void qst_filemap_complete(struct qst_tape *tape, struct qst_position *pos);
void qst_filemap_learn(struct qst_tape *tape);
void qst_filemap_truncate(struct qst_tape *tape);
void qst_filemap_clear(struct qst_tape *tape);

#endif
