/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_POWER_H
#define QST_POWER_H

#include <linux/notifier.h>

#include "tape.h"

extern const struct dev_pm_ops qst_power_ops;
extern struct notifier_block qst_power_reboot_notifier;

void qst_power_resume_work(struct work_struct *work);
void qst_power_reboot_work(struct work_struct *work);

#endif
