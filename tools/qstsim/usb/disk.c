// SPDX-License-Identifier: GPL-2.0-only
/* A removable SCSI-2 disk in memory, which shares the adapter with the drives or has it alone. */
#include <scsi/scsi.h>
#include <string.h>
#include <sys/param.h>

#include "usb.h"

#define BLOCK_BYTES		512
#define NR_BLOCKS		4096
#define SENSE_BYTES		18
#define ASC_BAD_OPCODE		0x20
#define ASC_BAD_ADDRESS		0x21
#define ASC_BAD_LUN		0x25
#define NO_SUCH_LUN		0x7f

static uint8_t blocks[NR_BLOCKS][BLOCK_BYTES];
static uint8_t sense_code;

static void send(struct target_cmd *cmd, const void *data, size_t len)
{
	cmd->done = cmd->direction == TARGET_DATA_IN ? MIN(len, cmd->len) : 0;
	memcpy(cmd->data, data, cmd->done);
}

static void refuse(struct target_cmd *cmd, uint8_t code)
{
	sense_code = code;
	cmd->status = TARGET_CHECK_CONDITION;
}

static void send_sense(struct target_cmd *cmd)
{
	const uint8_t sense[SENSE_BYTES] = {
		0x70, [2] = sense_code ? ILLEGAL_REQUEST : NO_SENSE, [7] = SENSE_BYTES - 8,
		[12] = sense_code,
	};

	send(cmd, sense, sizeof(sense));
	sense_code = 0;
}

static void send_identity(struct target_cmd *cmd)
{
	uint8_t identity[] = "\0\x80\x02\x02\x1f\0\0\0QSTSIM  DISK            0001";

	identity[0] = cmd->lun ? NO_SUCH_LUN : TYPE_DISK;
	send(cmd, identity, sizeof(identity) - 1);
}

static void transfer(struct target_cmd *cmd)
{
	const uint8_t *cdb = cmd->cdb;
	uint64_t block = (uint32_t)cdb[2] << 24 | cdb[3] << 16 | cdb[4] << 8 | cdb[5];
	size_t count = cdb[7] << 8 | cdb[8];

	if (block >= NR_BLOCKS || block + count > NR_BLOCKS) {
		refuse(cmd, ASC_BAD_ADDRESS);
	} else if (count * BLOCK_BYTES > cmd->len) {
		cmd->overrun = true;
	} else if (cdb[0] == READ_10) {
		send(cmd, blocks[block], count * BLOCK_BYTES);
	} else {
		cmd->done = count * BLOCK_BYTES;
		memcpy(blocks[block], cmd->data, cmd->done);
	}
}

static void execute(struct target *target, struct target_cmd *cmd)
{
	const uint32_t capacity[] = { htobe32(NR_BLOCKS - 1), htobe32(BLOCK_BYTES) };
	uint8_t opcode = cmd->cdb[0];

	if (opcode == INQUIRY)
		send_identity(cmd);
	else if (opcode == REQUEST_SENSE)
		send_sense(cmd);
	else if (cmd->lun)
		refuse(cmd, ASC_BAD_LUN);
	else if (opcode == READ_CAPACITY)
		send(cmd, capacity, sizeof(capacity));
	else if (opcode == READ_10 || opcode == WRITE_10)
		transfer(cmd);
	else if (opcode != TEST_UNIT_READY && opcode != ALLOW_MEDIUM_REMOVAL)
		refuse(cmd, ASC_BAD_OPCODE);
}

static bool abort_command(struct target *target)
{
	return true;
}

static const struct target_model disk_model = {
	.name = "disk",
	.execute = execute,
	.abort = abort_command,
};

struct target usb_disk = { .model = &disk_model };
