/* SPDX-License-Identifier: GPL-2.0-only */
/* Travan drives with ATAPI. Each is the CTT8000, and a row of data says how it differs. */
#ifndef QSTSIM_SCSI_FAMILIES_TRAVAN_H
#define QSTSIM_SCSI_FAMILIES_TRAVAN_H

#include "../ctt8000.h"

/**
 * struct travan_row - one model
 * @model: its name and operations
 * @design: its names, mechanism and pages
 * @ready_waits: TEST UNIT READY waits for DSC
 * @no_overlap: a command holds the bus until its work is done, so DSC is never low
 * @no_empty_transfers: READ and WRITE of 0 blocks are refused
 */
struct travan_row {
	struct target_model model;
	struct ctt_design design;
	bool ready_waits;
	bool no_overlap;
	bool no_empty_transfers;
};

#endif
