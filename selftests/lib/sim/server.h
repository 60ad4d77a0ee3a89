/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One of qstsim's SCSI models, served through /dev/qst-bridge by a thread of
 * the test, which sees each command first and may answer as it likes. A process
 * serves one drive.
 */
#ifndef LIB_SIM_SERVER_H
#define LIB_SIM_SERVER_H

#include <selftests/lib/sim/initiator.h>
#include <uapi/qst_bridge.h>

/* A command and its answer, which starts as GOOD. The bytes are in the rig's @data. */
struct exchange {
	int bridge_fd;
	struct qst_bridge_request req;
	struct qst_bridge_reply reply;
};

typedef void answer_fn(struct exchange *exchange);

/* The model's own answer. */
void answer_truly(struct exchange *exchange);

/* CHECK CONDITION with fixed sense. @flags is byte 2, with the key. */
void answer_sense(struct exchange *exchange, uint8_t flags, uint16_t code, int32_t residue);

/* Returns the name of the rewinding node, such as "st0", or NULL if no driver took the drive. */
const char *served_start(struct setup setup, uint32_t max_transfer_bytes, answer_fn *answer);
void served_change_tape(const char *tape);
void served_stop(void);

#endif
