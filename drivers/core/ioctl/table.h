/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_IOCTL_TABLE_H
#define QST_IOCTL_TABLE_H

#include "tape.h"

/**
 * enum qst_ioctl_caller - where an ioctl comes from
 * @QST_FROM_TAPE_NODE: a tape node, with &qst_tape.lock held
 * @QST_FROM_CONTROL_NODE: the control node, which has borrowed the drive and holds that lock
 * @QST_FROM_MONITOR: the control node, with neither the drive nor the lock
 */
enum qst_ioctl_caller {
	QST_FROM_TAPE_NODE,
	QST_FROM_CONTROL_NODE,
	QST_FROM_MONITOR,
};

bool qst_ioctl_is_own(unsigned int cmd);
bool qst_ioctl_wants_drive(unsigned int cmd);
int qst_ioctl(struct qst_tape *tape, enum qst_ioctl_caller caller, unsigned int cmd,
	      void __user *arg);

#endif
