/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_MONITOR_H
#define QST_MONITOR_H

#include <linux/notifier.h>

#include "tape.h"

extern struct notifier_block qst_monitor_pm_notifier;

void qst_monitor_init(struct qst_tape *tape);
void qst_monitor_destroy(struct qst_tape *tape);
void qst_monitor_add_listener(struct qst_tape *tape);
void qst_monitor_remove_listener(struct qst_tape *tape);

#endif
