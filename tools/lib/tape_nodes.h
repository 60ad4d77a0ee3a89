/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Given any node of a qst or st drive, find its other nodes. No device is opened,
 * because closing a rewinding node moves the tape.
 */
#ifndef QST_TAPE_NODES_H
#define QST_TAPE_NODES_H

#include <limits.h>

/**
 * struct tape_nodes - a drive's nodes
 * @no_rewind: the no-rewind node, in the same mode as the node that was given
 * @control: the control node, or empty if the driver is not qst
 */
struct tape_nodes {
	char no_rewind[PATH_MAX];
	char control[PATH_MAX];
};

/* @named if it is not NULL, then $TAPE, then /dev/nst0, as in mt. */
const char *tape_device(const char *named);

/* Returns 0, or -errno with a message in tape_nodes_error(). */
int tape_nodes_find(struct tape_nodes *nodes, const char *path);

/* List every drive, sorted by name. Returns the count, or -ENOMEM. Free *@drives. */
int tape_nodes_list(struct tape_nodes **drives);

const char *tape_nodes_error(void);

/* Read the attribute without surrounding blanks. @text is empty if it cannot be read. */
void read_sysfs_attribute(const char *directory, const char *name, char *text, int size);

#endif
