/* SPDX-License-Identifier: GPL-2.0-only */
/* How "qstsim --change" reaches the qstsim that plays a drive. */
#ifndef QSTSIM_CONTROL_H
#define QSTSIM_CONTROL_H

#include "bay.h"
#include "family.h"

/* Take orders for @drive, whose node is known. Returns 0 or -1. */
int control_listen(struct sim_drive *drive);
void control_close(void);

/* Have @order carried out on the drive behind @node. Returns 0 or -1. */
int control_send(const char *node, const struct bay_order *order);

#endif
