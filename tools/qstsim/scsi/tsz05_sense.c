// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sense of the TSZ05 (2.5.14): always extended, 61 bytes long except after
 * COPY, and with additional codes of its own. Table 2-8 names the codes but not
 * when each is used; an error that none of them describes has 00 00.
 */
#include <string.h>

#include "commands.h"
#include "copy.h"
#include "tsz05.h"

#define SENSE_BYTES		61
#define DEFAULT_BYTES		4
#define READ_RETRIES		8

/* Figure 2-25. */
enum field {
	ALL_ONES	= 16,
	RECOVERY	= 20,
	RETRY_COUNT	= 21,
	ONES_AGAIN	= 22,
	FORMATTER	= 23,
	TRANSPORT	= 24,
	FAILED_CDB	= 27,
	FAILED_LIST	= 37,
};

#define RECOVERY_RETRIED	0x04
#define FORMATTER_HARD_ERROR	0x80
#define FORMATTER_CORRECTED	0x40
#define FORMATTER_FILEMARK	0x20
#define FORMATTER_EOT		0x08
#define FORMATTER_BOT		0x04
#define TRANSPORT_READY		0x80
#define TRANSPORT_PROTECTED	0x40
#define TRANSPORT_FAST		0x20
#define TRANSPORT_ON_LINE	0x10
#define TRANSPORT_REWINDING	0x04

/* Figure 2-24. */
#define COPY_STATUS		10
#define COPY_CDB_BYTES		10

const struct sense_code tsz_codes[NR_CONDITIONS] = {
	[COND_END_OF_DATA]	= { KEY_BLANK, 0x50, 0x00 },
	[COND_BEGINNING]	= { KEY_NO_SENSE, 0x00, 0x04 },
	[COND_OVERFLOW]		= { KEY_OVERFLOW, 0x66, 0x00 },
	[COND_END_OF_MEDIUM]	= { KEY_MEDIUM, 0x66, 0x00 },
	[COND_BAD_BLOCK]	= { KEY_MEDIUM, 0x00, 0x00 },
	[COND_WRITE_ERROR]	= { KEY_MEDIUM, 0x00, 0x00 },
	[COND_STALLED]		= { KEY_HARDWARE, 0x51, 0x00 },
	[COND_RECOVERED]	= { KEY_RECOVERED, 0x64, 0x00 },
	[COND_PROTECTED]	= { KEY_PROTECT, 0x00, 0x00 },
	[COND_NO_CARTRIDGE]	= { KEY_NOT_READY, 0x00, 0x00 },
	[COND_UNLOADED]		= { KEY_NOT_READY, 0x00, 0x00 },
	[COND_REMOVED]		= { KEY_NOT_READY, 0x53, 0x00 },
	[COND_WAS_RESET]	= { KEY_ATTENTION, 0x29, 0x00 },
	[COND_WAS_CHANGED]	= { KEY_ATTENTION, 0x84, 0x00 },
	[COND_BAD_OPCODE]	= { KEY_ILLEGAL, 0x20, 0x00 },
	[COND_BAD_CDB]		= { KEY_ILLEGAL, 0x5f, 0x00 },
	[COND_BAD_LUN]		= { KEY_ILLEGAL, 0x5c, 0x00 },
	[COND_BAD_PARAMETER]	= { KEY_ILLEGAL, 0x5f, 0x00 },
	[COND_BAD_LIST_LENGTH]	= { KEY_ILLEGAL, 0x5f, 0x00 },
	[COND_BAD_FIXED_BIT]	= { KEY_ILLEGAL, 0x55, 0x00 },
	[COND_BAD_IMMEDIATE]	= { KEY_ILLEGAL, 0x00, 0x85 },
	[COND_TOO_LONG]		= { KEY_ILLEGAL, 0x5d, 0x00 },
	[COND_SEQUENCE]		= { KEY_ILLEGAL, 0x5b, 0x00 },
	[COND_COPY_LIST_LENGTH ... COND_COPY_ID] = { KEY_ILLEGAL, 0x5f, 0x00 },
	[COND_COPY_NO_ANSWER]	= { KEY_ABORTED, 0x5c, 0x00 },
	[COND_COPY_BLOCK_SIZE ... COND_COPY_RESIDUAL] = { KEY_ILLEGAL, 0x5f, 0x00 },
	[COND_COPY_OWN_ERROR ... COND_COPY_PEER_CHECK] = { KEY_COPY_ABORTED, 0x00, 0x00 },
};

static uint8_t formatter_status(const struct unit *unit, const struct outcome *sense)
{
	uint8_t status = 0;

	if (sense->what == COND_BAD_BLOCK || sense->what == COND_WRITE_ERROR)
		status |= FORMATTER_HARD_ERROR;
	if (sense->what == COND_RECOVERED)
		status |= FORMATTER_CORRECTED;
	if (sense->flags & SENSE_MARK)
		status |= FORMATTER_FILEMARK;
	if (!unit_ready(unit) || unit_busy(unit))
		return status;
	if (deck_past_warning(&unit->deck))
		status |= FORMATTER_EOT;
	if (deck_at_beginning(&unit->deck))
		status |= FORMATTER_BOT;
	return status;
}

static uint8_t transport_status(const struct tsz *tsz)
{
	const struct unit *unit = &tsz->unit;
	uint8_t status = tsz->slow ? 0 : TRANSPORT_FAST;

	if (unit_busy(unit))
		status |= TRANSPORT_REWINDING;
	if (!unit_ready(unit))
		return status;
	if (!unit_busy(unit))
		status |= TRANSPORT_READY;
	if (cart_protected(unit->deck.cart))
		status |= TRANSPORT_PROTECTED;
	return status | TRANSPORT_ON_LINE;
}

static void put_sense(const struct tsz *tsz, const struct outcome *sense, uint8_t *data)
{
	put_standard_sense(&tsz->unit, sense, data, SENSE_BYTES);
	memset(data + ALL_ONES, 0xff, 4);
	data[ONES_AGAIN] = 0xff;
	data[FORMATTER] = formatter_status(&tsz->unit, sense);
	data[TRANSPORT] = transport_status(tsz);
	if (data[FORMATTER] & (FORMATTER_HARD_ERROR | FORMATTER_CORRECTED)) {
		data[RECOVERY] = RECOVERY_RETRIED;
		data[RETRY_COUNT] = sense->what == COND_RECOVERED ? 1 : READ_RETRIES;
	}
	if (!sense->what)
		return;
	memcpy(data + FAILED_CDB, sense->cdb, sizeof(sense->cdb));
	if (sense->cdb[0] == OP_MODE_SELECT)
		memcpy(data + FAILED_LIST, tsz->refused_list, sizeof(tsz->refused_list));
}

static size_t put_copy_sense(const struct unit *unit, const struct outcome *sense, uint8_t *data)
{
	const struct copy_failure *failure = &unit->copy;
	uint8_t *next = data + COPY_STATUS;

	data[failure->at_source ? 8 : 9] = COPY_STATUS;
	*next++ = failure->status;
	if (sense->what == COND_COPY_OWN_ERROR)
		put_sense_header(unit, &failure->own, next, SENSE_HEADER_BYTES);
	else
		memcpy(next, failure->sense, failure->sense_len);
	next += MAX(failure->sense_len, SENSE_HEADER_BYTES);
	next = mempcpy(next, sense->cdb, COPY_CDB_BYTES);
	next = mempcpy(next, failure->list, sizeof(failure->list));
	put_sense_header(unit, sense, data, next - data);
	return next - data;
}

void tsz_request_sense(struct unit *unit, struct target_cmd *cmd)
{
	struct outcome sense = unit_fetch_sense(unit);
	size_t len = SENSE_BYTES;
	uint8_t data[SENSE_BYTES] = {};

	if (copy_aborted(&sense))
		len = put_copy_sense(unit, &sense, data);
	else
		put_sense(to_tsz(unit), &sense, data);
	unit_data_in(cmd, data, MIN(len, get_be(cmd->cdb + 2, 3) ?: DEFAULT_BYTES));
}
