/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * From any node of a drive, qst's or st's, to its others. No device is opened
 * on the way, since closing a rewinding node moves the tape.
 */
#ifndef QST_TAPE_NODES_H
#define QST_TAPE_NODES_H

#include <limits.h>

/**
 * struct tape_nodes - a drive's nodes
 * @no_rewind: the one that leaves the tape alone, in the mode that was named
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

/* Every drive, in the order of their names. Returns how many, or -ENOMEM. Free *@drives. */
int tape_nodes_list(struct tape_nodes **drives);

const char *tape_nodes_error(void);

#endif
