/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Given any node of a drive, find its other nodes. No device is opened. */
#ifndef LIBQST_NODES_H
#define LIBQST_NODES_H

#include <limits.h>
#include <sys/types.h>

#include "libqst.h"

#define SYSFS_PATH_BYTES	128

/**
 * struct nodes - the nodes of a drive
 * @name: the kernel's name for @tape, such as "nst0l"
 * @control_name: the kernel's name for @control, or empty under st
 * @tape: the no-rewind node, in the mode of the node that was given
 * @control: the control node, or empty under st
 * @sysfs: the class device of @tape
 */
struct nodes {
	char name[QST_NAME_BYTES];
	char control_name[QST_NAME_BYTES];
	char tape[PATH_MAX];
	char control[PATH_MAX];
	char sysfs[SYSFS_PATH_BYTES];
};

int libqst_nodes_from_path(struct nodes *nodes, const char *path);
int libqst_nodes_from_fd(struct nodes *nodes, int fd);

/* Fail with ENOENT unless @path is a node of the device that the kernel calls @name. */
int libqst_nodes_check(const char *path, const char *name);

int libqst_nodes_read_attribute(const char *directory, const char *name, char *text, size_t size);

#endif
