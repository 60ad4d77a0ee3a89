/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_REGISTRY_H
#define QST_REGISTRY_H

#include "tape.h"

void qst_registry_put(struct qst_tape *tape);
struct qst_tape *qst_registry_get_from(unsigned long *index, unsigned long last);
struct qst_tape *qst_registry_get(u32 index);
int qst_registry_reserve(struct qst_tape *tape);
void qst_registry_publish(struct qst_tape *tape);
void qst_registry_remove(struct qst_tape *tape);

#endif
