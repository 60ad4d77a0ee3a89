/* SPDX-License-Identifier: GPL-2.0-only */
/* Send a SCSI command past the driver's quirks and emulation. It needs CAP_SYS_RAWIO. */
#ifndef QSTCTL_RAW_SCSI_H
#define QSTCTL_RAW_SCSI_H

#include "qstctl.h"

#define RAW_CDB_BYTES	10
#define RAW_DATA_BYTES	252

/**
 * struct raw_reply - how a command ended
 * @good: with GOOD status, or with a recovered error
 * @key: the sense key
 * @filemark: the FILEMARK bit
 * @has_residue: @residue is valid
 * @residue: the information field
 * @data: what the drive sent, and then zeroes
 */
struct raw_reply {
	bool good;
	uint8_t key;
	bool filemark;
	bool has_residue;
	int32_t residue;
	uint8_t data[RAW_DATA_BYTES];
};

/* Returns 0 if the drive or its adapter has answered, or else an errno. @len bytes are read. */
int raw_try_command(struct drive *drive, const uint8_t cdb[RAW_CDB_BYTES], size_t len,
		    struct raw_reply *reply);
/* The same, but an errno ends the step. */
struct raw_reply raw_command(struct drive *drive, const uint8_t cdb[RAW_CDB_BYTES], size_t len);

#endif
