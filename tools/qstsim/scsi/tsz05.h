/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the DEC TSZ05 share. */
#ifndef QSTSIM_SCSI_TSZ05_H
#define QSTSIM_SCSI_TSZ05_H

#include "unit.h"

#define TSZ_BUFFER_BYTES	65536

enum tsz_speed {
	TSZ_FAST_TOO,
	TSZ_SLOW,
	TSZ_FAST,
	TSZ_AUTOMATIC,
};

/**
 * struct tsz - one drive
 * @unit: the state common to all drives
 * @speed: as selected
 * @slow: the tape runs at 25 ips
 * @repositions_before: the count when this run of reads or writes began
 * @refused_list: header and descriptor of the last MODE SELECT that failed
 * @diagnostic: the function of a SEND DIAGNOSTIC that was the last command, or 0
 * @tested_at: where in @memory that put its data
 * @tested_bytes: and how much
 * @memory: the buffer, as its test sees it
 */
struct tsz {
	struct unit unit;
	enum tsz_speed speed;
	bool slow;
	uint64_t repositions_before;
	uint8_t refused_list[MODE_HEADER_BYTES + MODE_DESCRIPTOR_BYTES];
	uint8_t diagnostic;
	size_t tested_at;
	size_t tested_bytes;
	uint8_t memory[TSZ_BUFFER_BYTES];
};

static inline struct tsz *to_tsz(struct unit *unit)
{
	return (struct tsz *)unit;
}

/* Of table 2-8, those that no other drive has. */
enum tsz_code {
	TSZ_NOT_READY		= 0x04,
	TSZ_BUFFER_NOT_EMPTY	= 0x54,
	TSZ_NO_BYTE_COMPARE	= 0x58,
	TSZ_NO_SPACE_TO_END	= 0x59,
	TSZ_NO_SELF_TEST	= 0x5a,
};

#define TSZ_REWINDING	0x01	/* qualifies TSZ_NOT_READY */

/* tsz05_sense.c */
extern const struct sense_code tsz_codes[NR_CONDITIONS];
void tsz_request_sense(struct unit *unit, struct target_cmd *cmd);

/* tsz05_diag.c */
void tsz_send_diagnostic(struct unit *unit, struct target_cmd *cmd);
void tsz_receive_diagnostic(struct unit *unit, struct target_cmd *cmd);

#endif
