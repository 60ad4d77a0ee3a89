/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_ST_ADDRESS_H
#define QST_ST_ADDRESS_H

#include "tape.h"

/* Does the program use logical addresses? A SCSI-1 drive has only its device-specific ones. */
static inline bool qst_address_is_logical(const struct qst_tape *tape)
{
	return qst_option(tape, MT_ST_SCSI2LOGICAL) && tape->drive.traits.mt_type != MT_ISSCSI1;
}

int qst_address_seek(struct qst_tape *tape, struct qst_address address);
int qst_address_tell(struct qst_tape *tape, struct qst_address *address);

#endif
