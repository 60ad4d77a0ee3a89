/* SPDX-License-Identifier: GPL-2.0-only */
/* How "qstsim --change" reaches the qstsim that simulates a drive. */
#ifndef QSTSIM_CONTROL_H
#define QSTSIM_CONTROL_H

#include <sys/un.h>

#include "bay.h"
#include "family.h"

/* Accept requests for @drive, whose node is known. Returns 0 or -1. */
int control_listen(const struct sim_family *family, struct sim_drive *drive);
void control_close(void);

/* Have @request carried out on the drive behind @node. Returns 0 or -1. */
int control_send(const char *node, const struct bay_request *request);

/*
 * The same in two steps, also returning the drive's status. The address stays
 * valid if the node goes.
 */
int control_address(const char *node, struct sockaddr_un *addr);
int control_ask(const struct sockaddr_un *addr, const char *node, const struct bay_request *request,
		struct bay_status *status);

#endif
