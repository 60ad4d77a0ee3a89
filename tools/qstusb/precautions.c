// SPDX-License-Identifier: GPL-2.0-only
/*
 * Many adapters are tested only with the commands that Windows sends, and hang on
 * others. usb-storage has the mid-layer avoid those; here they are changed on
 * their way, and their replies are made to fit what was asked.
 *
 * A command to a tape still goes out once. Only a disk's READ or WRITE is split.
 */
#include <scsi/scsi.h>
#include <string.h>
#include <sys/param.h>

#include "adapter.h"

#define INQUIRY_VERSION		2
#define VERSION_MASK		0x07
#define VERSION_SCSI2		2
#define CDB_ALLOCATION		4
#define CDB_ADDRESS		2
#define CDB_LUN_MASK		0xe0
#define OP_READ_16		0x88
#define OP_WRITE_16		0x8a
#define DISK_TRANSFER_BYTES	(240 * 512)

/* Where a disk's READ and WRITE keep their count. The address begins at CDB_ADDRESS. */
static const struct block_command {
	uint8_t read, write;
	uint8_t address_bytes;
	uint8_t count_at, count_bytes;
} block_commands[] = {
	{ READ_10, WRITE_10, 4, 7, 2 },
	{ READ_12, WRITE_12, 4, 6, 4 },
	{ OP_READ_16, OP_WRITE_16, 8, 10, 4 },
	{}
};

static uint64_t get_be(const uint8_t *field, unsigned int nr_bytes)
{
	uint64_t value = 0;

	while (nr_bytes--)
		value = value << 8 | *field++;
	return value;
}

static void put_be(uint8_t *field, unsigned int nr_bytes, uint64_t value)
{
	for (; nr_bytes--; value >>= 8)
		field[nr_bytes] = value;
}

static enum xfer_result exchange(struct adapter *adapter, struct command *cmd)
{
	enum xfer_result result;

	if (adapter->atapi)
		cmd->cdb_len = ATAPI_CDB_BYTES;
	cmd->done = 0;
	cmd->status = STATUS_GOOD;
	result = adapter->transport->exchange(adapter, cmd);
	adapter->needs_reset |= result == XFER_NEEDS_RESET;
	adapter->shows_lengths |= cmd->in && cmd->done && cmd->done < cmd->len;
	return result;
}

/* Ask for exactly @len bytes. Byte @length_at of the reply counts those that follow it. */
static enum xfer_result exchange_exactly(struct adapter *adapter, struct command *cmd, uint8_t len,
					 uint8_t length_at)
{
	uint32_t wanted = MIN(cmd->len, get_be(cmd->cdb + CDB_ALLOCATION - 1, 2));
	uint8_t data[MAX_PACKET_BYTES] = {};
	struct command exact = *cmd;
	enum xfer_result result;

	put_be(exact.cdb + CDB_ALLOCATION - 1, 2, len);
	exact.data = data;
	exact.len = len;
	result = exchange(adapter, &exact);
	data[length_at] = MIN(data[length_at], len - length_at - 1);
	cmd->status = exact.status;
	cmd->done = MIN(exact.done, MIN(wanted, len));
	memcpy(cmd->data, data, cmd->done);

	/* qst_scsi concludes from a short reply that every transfer's length will be exact. */
	if (cmd->done == len && !adapter->shows_lengths) {
		memset(cmd->data + len, 0, cmd->len - len);
		cmd->done = cmd->len;
	}
	return result;
}

static enum xfer_result inquire(struct adapter *adapter, struct command *cmd, struct unit *unit)
{
	enum xfer_result result;
	uint8_t type;

	if (adapter->quirks & QUIRK_LONG_INQUIRY)
		result = exchange(adapter, cmd);
	else
		result = exchange_exactly(adapter, cmd, INQUIRY_BYTES, INQUIRY_ADD_LENGTH);
	if (command_passed(result, cmd) && cmd->done > INQUIRY_VERSION) {
		type = cmd->data[0];
		unit->has_blocks = type == TYPE_DISK || type == TYPE_MOD || type == TYPE_ROM ||
				   type == TYPE_WORM;
		unit->scsi3 = (cmd->data[INQUIRY_VERSION] & VERSION_MASK) > VERSION_SCSI2;
	}
	return result;
}

static enum xfer_result exchange_in_pieces(struct adapter *adapter, struct command *cmd,
					   const struct block_command *layout)
{
	uint64_t address = get_be(cmd->cdb + CDB_ADDRESS, layout->address_bytes);
	uint32_t count = get_be(cmd->cdb + layout->count_at, layout->count_bytes);
	uint32_t block_bytes = count && !(cmd->len % count) ? cmd->len / count : 0;
	struct command piece = *cmd;
	enum xfer_result result;

	if (!block_bytes || DISK_TRANSFER_BYTES % block_bytes)
		return exchange(adapter, cmd);
	cmd->done = 0;
	do {
		piece.data = cmd->data + cmd->done;
		piece.len = MIN(cmd->len - cmd->done, DISK_TRANSFER_BYTES);
		put_be(piece.cdb + CDB_ADDRESS, layout->address_bytes,
		       address + cmd->done / block_bytes);
		put_be(piece.cdb + layout->count_at, layout->count_bytes, piece.len / block_bytes);
		result = exchange(adapter, &piece);
		cmd->done += piece.done;
	} while (command_passed(result, &piece) && piece.done == piece.len && cmd->done < cmd->len);
	cmd->status = piece.status;
	return result;
}

static const struct block_command *needs_pieces(const struct adapter *adapter,
						const struct command *cmd, const struct unit *unit)
{
	if (!unit->has_blocks || cmd->len <= DISK_TRANSFER_BYTES ||
	    adapter->quirks & QUIRK_LONG_DISK_IO)
		return NULL;
	for (const struct block_command *layout = block_commands; layout->read; layout++)
		if (cmd->cdb[0] == layout->read || cmd->cdb[0] == layout->write)
			return layout;
	return NULL;
}

/* The CBW names the LUN. Since SCSI-3, a CDB's three bits for it have other uses. */
static bool repeats_lun(const struct adapter *adapter, const struct command *cmd,
			const struct unit *unit)
{
	return adapter->transport == &bulk_only_transport && !adapter->family->scsi_bus &&
	       !(adapter->quirks & QUIRK_LUN_IN_CDB) && cmd->cdb[1] >> CDB_LUN_SHIFT == cmd->lun &&
	       (!unit->scsi3 || cmd->cdb[0] == INQUIRY || cmd->cdb[0] == REQUEST_SENSE);
}

enum xfer_result precautions_exchange(struct adapter *adapter, struct command *cmd)
{
	struct unit *unit = &adapter->units[cmd->target][cmd->lun];
	const struct block_command *layout = needs_pieces(adapter, cmd, unit);
	uint8_t opcode = cmd->cdb[0];

	if (cmd->target >= adapter->nr_reachable)
		return XFER_NO_TARGET;
	if (repeats_lun(adapter, cmd, unit))
		cmd->cdb[1] &= ~CDB_LUN_MASK;
	/* The data may be padded, and then only the sense gives a short record's length. */
	if (opcode == READ_6 && !unit->has_blocks && adapter->quirks & QUIRK_BAD_RESIDUE)
		cmd->cdb[1] &= ~CDB_SILI;

	if (opcode == INQUIRY && cmd->in && !(cmd->cdb[1] & INQUIRY_PAGE_BITS))
		return inquire(adapter, cmd, unit);
	if (opcode == REQUEST_SENSE && cmd->in && cmd->len > SENSE_FIXED_BYTES &&
	    adapter->quirks & QUIRK_SHORT_SENSE)
		return exchange_exactly(adapter, cmd, SENSE_FIXED_BYTES, SENSE_ADD_LENGTH);
	return layout ? exchange_in_pieces(adapter, cmd, layout) : exchange(adapter, cmd);
}
