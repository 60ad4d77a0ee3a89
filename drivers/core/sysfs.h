/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SYSFS_H
#define QST_SYSFS_H

#include "tape.h"

extern const struct attribute_group *qst_sysfs_groups[];

#endif
