/* SPDX-License-Identifier: GPL-2.0-only */
/* COPY, in which a drive is the initiator, and the disk that it talks to. */
#ifndef QSTSIM_SCSI_COPY_H
#define QSTSIM_SCSI_COPY_H

#include "unit.h"

/**
 * struct copy_rules - what a drive's COPY can do
 * @between_tapes: it has function 03h, as well as 00h and 01h
 * @sense_bytes: the allocation length of its REQUEST SENSE to the other device
 * @may_begin: whether the tape may be read or written here; if not, it has
 *	called unit_fail(). May be NULL.
 */
struct copy_rules {
	bool between_tapes;
	unsigned int sense_bytes;
	bool (*may_begin)(struct unit *unit, bool writing);
};

void run_copy(struct unit *unit, struct target_cmd *cmd, const struct copy_rules *rules);

static inline bool copy_aborted(const struct outcome *sense)
{
	return sense->what >= COND_COPY_OWN_ERROR;
}

/* Put the disk of --set disk on the bus, if any. Returns 0, or -1 after printing an error. */
int disk_attach(struct unit *unit);
void disk_detach(struct unit *unit);
unsigned int disk_id(const struct unit *unit);

#endif
