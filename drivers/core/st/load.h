/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_LOAD_H
#define QST_ST_LOAD_H

#include "tape.h"

int qst_load_cartridge(struct qst_tape *tape, u32 slot);
void qst_load_after_unload(struct qst_tape *tape);
int qst_load_retension(struct qst_tape *tape);
int qst_load_make_partitions(struct qst_tape *tape, int size_mb);
int qst_load_recover_position(struct qst_tape *tape);

#endif
