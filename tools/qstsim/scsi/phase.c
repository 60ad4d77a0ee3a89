// SPDX-License-Identifier: GPL-2.0-only
/*
 * The data phase that a command asks for. A real adapter learns it from the
 * bus as the command runs; a model must say beforehand.
 */
#include "unit.h"

#define BLOCK_LIMITS_BYTES		6
#define POSITION_BYTES			20
#define BLOCK_ADDRESS_BYTES		3
#define SHORT_SENSE_BYTES		4

/**
 * struct phase - a command's data
 * @direction: which way it goes
 * @offset: where the command has its length
 * @width: how many bytes that field has
 * @default_bytes: the length where there is no field, or 0 in it
 * @may_be_blocks: the fixed bit makes it a count of blocks
 */
struct phase {
	enum target_direction direction;
	uint8_t offset;
	uint8_t width;
	uint8_t default_bytes;
	bool may_be_blocks;
};

static const struct phase phases[UINT8_MAX + 1] = {
	[OP_REQUEST_BLOCK_ADDRESS]	= { TARGET_DATA_IN, 4, 1, BLOCK_ADDRESS_BYTES },
	[OP_REQUEST_SENSE]		= { TARGET_DATA_IN, 2, 3, SHORT_SENSE_BYTES },
	[OP_READ_BLOCK_LIMITS]		= { TARGET_DATA_IN, 0, 0, BLOCK_LIMITS_BYTES },
	[OP_READ]			= { TARGET_DATA_IN, 2, 3, 0, true },
	[OP_WRITE]			= { TARGET_DATA_OUT, 2, 3, 0, true },
	[OP_READ_REVERSE]		= { TARGET_DATA_IN, 2, 3, 0, true },
	[OP_INQUIRY]			= { TARGET_DATA_IN, 3, 2 },
	[OP_VERIFY]			= { TARGET_DATA_OUT, 2, 3, 0, true },
	[OP_RECOVER]			= { TARGET_DATA_IN, 2, 3, 0, true },
	[OP_MODE_SELECT]		= { TARGET_DATA_OUT, 3, 2 },
	[OP_COPY]			= { TARGET_DATA_OUT, 2, 3 },
	[OP_MODE_SENSE]			= { TARGET_DATA_IN, 3, 2 },
	[OP_RECEIVE_DIAGNOSTIC]		= { TARGET_DATA_IN, 3, 2 },
	[OP_SEND_DIAGNOSTIC]		= { TARGET_DATA_OUT, 3, 2 },
	[OP_READ_POSITION]		= { TARGET_DATA_IN, 0, 0, POSITION_BYTES },
	[OP_WRITE_BUFFER]		= { TARGET_DATA_OUT, 6, 3 },
	[OP_READ_BUFFER]		= { TARGET_DATA_IN, 6, 3 },
	[OP_LOG_SELECT]			= { TARGET_DATA_OUT, 7, 2 },
	[OP_LOG_SENSE]			= { TARGET_DATA_IN, 7, 2 },
};

void unit_data_phase(struct target *target, struct target_cmd *cmd)
{
	const struct unit *unit = (struct unit *)target;
	uint8_t opcode = cmd->cdb[0];
	const struct phase *phase;

	if (unit_has(unit, SWAPS_BUFFER_OPCODES) &&
	    (opcode == OP_READ_BUFFER || opcode == OP_WRITE_BUFFER))
		opcode = opcode == OP_READ_BUFFER ? OP_WRITE_BUFFER : OP_READ_BUFFER;
	phase = &phases[opcode];

	cmd->len = get_be(cmd->cdb + phase->offset, phase->width) ?: phase->default_bytes;
	if (phase->may_be_blocks && cmd->cdb[1] & CDB_FIXED)
		cmd->len *= unit->block_bytes;
	if (opcode == OP_VERIFY && !(cmd->cdb[1] & CDB_BYTE_COMPARE))
		cmd->len = 0;
	cmd->direction = cmd->len ? phase->direction : TARGET_NO_DATA;
}
