/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_NODES_H
#define QST_NODES_H

#include "tape.h"

int qst_nodes_add(struct qst_tape *tape);
void qst_nodes_remove(struct qst_tape *tape);
int qst_nodes_init(void);
void qst_nodes_exit(void);

#endif
