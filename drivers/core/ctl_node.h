/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_CTL_NODE_H
#define QST_CTL_NODE_H

#include "tape.h"

int qst_ctl_node_add(struct qst_tape *tape);
void qst_ctl_node_remove(struct qst_tape *tape);
void qst_ctl_node_uevent_work(struct work_struct *work);
int qst_ctl_node_init(void);
void qst_ctl_node_exit(void);

#endif
