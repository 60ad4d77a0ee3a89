// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sense, and small commands, as SCSI-2 (X3.131-1994) has them. The SCSI-1
 * drives use those parts in which their manuals agree.
 */
#include "commands.h"

#define THIRD_PARTY		0x10	/* byte 1 of RESERVE and RELEASE */
#define POSITION_BOP		0x80
#define POSITION_EOP		0x40

const struct sense_code standard_codes[NR_CONDITIONS] = {
	[COND_FILEMARK]		= { KEY_NO_SENSE, 0x00, 0x01 },
	[COND_SETMARK]		= { KEY_NO_SENSE, 0x00, 0x03 },
	[COND_END_OF_DATA]	= { KEY_BLANK, 0x00, 0x05 },
	[COND_BEGINNING]	= { KEY_NO_SENSE, 0x00, 0x04 },
	[COND_EARLY_WARNING]	= { KEY_NO_SENSE, 0x00, 0x02 },
	[COND_OVERFLOW]		= { KEY_OVERFLOW, 0x00, 0x02 },
	[COND_BAD_BLOCK]	= { KEY_MEDIUM, 0x11, 0x00 },
	[COND_WRITE_ERROR]	= { KEY_MEDIUM, 0x0c, 0x00 },
	[COND_STALLED]		= { KEY_MEDIUM, 0x3b, 0x00 },
	[COND_RECOVERED]	= { KEY_RECOVERED, 0x17, 0x01 },
	[COND_MISCOMPARE]	= { KEY_MISCOMPARE, 0x1d, 0x00 },
	[COND_NO_KEY]		= { KEY_PROTECT, 0x74, 0x01 },
	[COND_CANNOT_PASS]	= { KEY_HARDWARE, 0x3b, 0x00 },
	[COND_PROTECTED]	= { KEY_PROTECT, 0x27, 0x00 },
	[COND_NO_CARTRIDGE]	= { KEY_NOT_READY, 0x3a, 0x00 },
	[COND_UNLOADED]		= { KEY_NOT_READY, 0x3a, 0x00 },
	[COND_BECOMING_READY]	= { KEY_NOT_READY, 0x04, 0x01 },
	[COND_REMOVED]		= { KEY_NOT_READY, 0x3a, 0x00 },
	[COND_WAS_RESET]	= { KEY_ATTENTION, 0x29, 0x00 },
	[COND_WAS_CHANGED]	= { KEY_ATTENTION, 0x28, 0x00 },
	[COND_NEW_FIRMWARE]	= { KEY_ATTENTION, 0x3f, 0x01 },
	[COND_SELF_TEST]	= { KEY_HARDWARE, 0x40, 0x80 },
	[COND_CHECKSUM]		= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_BAD_OPCODE]	= { KEY_ILLEGAL, 0x20, 0x00 },
	[COND_BAD_CDB]		= { KEY_ILLEGAL, 0x24, 0x00 },
	[COND_BAD_LUN]		= { KEY_ILLEGAL, 0x25, 0x00 },
	[COND_BAD_PARAMETER]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_BAD_LIST_LENGTH]	= { KEY_ILLEGAL, 0x1a, 0x00 },
	[COND_BAD_FIXED_BIT]	= { KEY_ILLEGAL, 0x24, 0x00 },
	[COND_BAD_IMMEDIATE]	= { KEY_ILLEGAL, 0x24, 0x00 },
	[COND_TOO_LONG]		= { KEY_ILLEGAL, 0x24, 0x00 },
	[COND_APPEND]		= { KEY_ILLEGAL, 0x50, 0x00 },
	[COND_SEQUENCE]		= { KEY_ILLEGAL, 0x2c, 0x00 },
	[COND_COPY_LIST_LENGTH]	= { KEY_ILLEGAL, 0x1a, 0x00 },
	[COND_COPY_NO_HEADER]	= { KEY_ILLEGAL, 0x1a, 0x00 },
	[COND_COPY_PARTIAL]	= { KEY_ILLEGAL, 0x1a, 0x00 },
	[COND_COPY_HEADER]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_FUNCTION]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_ADDRESS]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_ID]		= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_BLOCK_SIZE]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_INEXACT]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_RESIDUAL]	= { KEY_ILLEGAL, 0x26, 0x00 },
	[COND_COPY_NO_ANSWER]	= { KEY_COPY_ABORTED, 0x45, 0x00 },
	[COND_COPY_OWN_ERROR]	= { KEY_COPY_ABORTED, 0x00, 0x00 },
	[COND_COPY_PEER_STATUS]	= { KEY_COPY_ABORTED, 0x00, 0x00 },
	[COND_COPY_PEER_CHECK]	= { KEY_COPY_ABORTED, 0x00, 0x00 },
};

/* The first eight of @len bytes of extended sense. */
void put_sense_header(const struct unit *unit, const struct outcome *sense, uint8_t *data,
		      size_t len)
{
	data[0] = sense->deferred && unit_has(unit, DEFERS_ERRORS) ? SENSE_DEFERRED : SENSE_CURRENT;
	if (sense->valid)
		data[0] |= SENSE_VALID;
	if (sense->what >= COND_COPY_LIST_LENGTH)
		data[1] = unit->copy.segment;
	data[2] = sense->flags | sense->code.key;
	put_be(data + 3, 4, sense->info);
	data[7] = len - SENSE_HEADER_BYTES;
}

void put_standard_sense(const struct unit *unit, const struct outcome *sense, uint8_t *data,
			size_t len)
{
	put_sense_header(unit, sense, data, len);
	data[12] = sense->code.code;
	data[13] = sense->code.detail;
}

/* Bytes 8 to 31 of INQUIRY data, unless settings give the drive other names. */
void put_names(const struct unit *unit, uint8_t *data, const char *vendor, const char *product)
{
	put_text(data + 8, 8, drive_setting(unit->target.drive, "vendor", vendor));
	put_text(data + 16, 16, drive_setting(unit->target.drive, "product", product));
}

/* For a command whose checks are all that it does. */
void do_nothing(struct unit *unit, struct target_cmd *cmd)
{
}

void do_read_block_limits(struct unit *unit, struct target_cmd *cmd)
{
	uint32_t max_bytes = unit->spec->max_block_bytes;
	uint8_t data[6] = {};

	put_be(data + 1, 3, max_bytes);
	put_be(data + 4, 2, unit_has(unit, FIXED_RECORDS_ONLY) ? max_bytes : 1);
	unit_data_in(cmd, data, sizeof(data));
}

static int reservation_id(const struct target_cmd *cmd)
{
	return cmd->cdb[1] & THIRD_PARTY ? cmd->cdb[1] >> 1 & 7 : UNIT_HOST_ID;
}

void do_reserve(struct unit *unit, struct target_cmd *cmd)
{
	unit->reserved_for = reservation_id(cmd);
}

void do_release(struct unit *unit, struct target_cmd *cmd)
{
	if (unit->reserved_for == reservation_id(cmd))
		unit->reserved_for = -1;
}

void send_position(struct unit *unit, struct target_cmd *cmd, bool shows_buffer)
{
	const struct deck *deck = &unit->deck;
	struct cart_position at = deck_tell(deck);
	uint8_t data[20] = {};

	if (!at.objects)
		data[0] |= POSITION_BOP;
	if (deck_past_warning(deck))
		data[0] |= POSITION_EOP;
	data[1] = at.partition;
	put_be(data + 4, 4, at.objects);
	put_be(data + 8, 4, shows_buffer ? cart_tell(deck->cart).objects : at.objects);
	if (shows_buffer) {
		put_be(data + 13, 3, buffer_entries(deck));
		put_be(data + 16, 4, deck->held.bytes);
	}
	unit_data_in(cmd, data, sizeof(data));
}

/* Returns false if there is nothing to do, or the command has failed. */
bool receive_mode_list(struct unit *unit, struct target_cmd *cmd, size_t len,
		       struct mode_list *list)
{
	const uint8_t *data;
	size_t pages_at;

	if (!unit_drain(unit))
		return false;
	data = unit_data_out(cmd, len);
	if (!data)
		return false;
	if (len < MODE_HEADER_BYTES)
		return unit_fail(unit, COND_BAD_LIST_LENGTH);
	if (data[3] && data[3] != MODE_DESCRIPTOR_BYTES)
		return unit_fail(unit, COND_BAD_PARAMETER);
	pages_at = MODE_HEADER_BYTES + data[3];
	if (len < pages_at)
		return unit_fail(unit, COND_BAD_LIST_LENGTH);
	*list = (struct mode_list){
		.header = data,
		.descriptor = data[3] ? data + MODE_HEADER_BYTES : NULL,
		.pages = data + pages_at,
		.pages_len = len - pages_at,
	};
	return true;
}
