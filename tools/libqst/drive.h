/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A drive and its descriptors. */
#ifndef LIBQST_DRIVE_H
#define LIBQST_DRIVE_H

#include <pthread.h>
#include <stdbool.h>

#include "nodes.h"

/**
 * struct qst_drive - a drive
 * @nodes: never changes
 * @lock: guards the rest. It is held from a system call until its reason has been fetched,
 *	because the driver keeps one reason for each descriptor.
 * @control: the control node, or -1
 * @tape: the tape node, or -1
 * @wrapped: @tape is the program's, and must not be closed
 */
struct qst_drive {
	struct nodes nodes;
	pthread_mutex_t lock;
	int control;
	int tape;
	bool wrapped;
};

static inline bool libqst_is_st(const struct qst_drive *drive)
{
	return !drive->nodes.control[0];
}

/*
 * Take and release the lock. The thread cannot be cancelled in between, which would leave
 * the lock held. libqst_unlock() takes what libqst_lock() returned, and keeps errno.
 */
int libqst_lock(struct qst_drive *drive);
void libqst_unlock(struct qst_drive *drive, int cancel_state);

/* @tape is a descriptor to wrap, or -1. */
struct qst_drive *libqst_new_drive(const struct nodes *nodes, int tape);

/* Each returns a new descriptor. The second needs the lock. */
int libqst_open_control(const struct nodes *nodes, int flags);
int libqst_open_tape(struct qst_drive *drive, int flags);

#endif
