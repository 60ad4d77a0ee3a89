// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sense of the TDC 3600 (9.3.14). A code is a sense key, an error class
 * and code, and the extended code of appendix A. Where that appendix and a
 * command's own section name different keys, the section is followed.
 *
 * Bytes 12 and 13 are a count, where SCSI-2 has ASC and ASCQ. All counts start
 * again when reading or writing begins.
 */
#include <string.h>

#include "commands.h"
#include "copy.h"
#include "tdc3600.h"

#define NORMAL_BYTES		4
#define NORMAL_INFO_MASK	0x1fffff
#define EXTENDED_BYTES		25
#define OWN_EXTENDED_BYTES	16

enum field {
	SOURCE_POINTER		= 8,
	DESTINATION_POINTER	= 9,
	RECOVERABLE_ERRORS	= 12,
	ERROR_CODE		= 14,
	EXTENDED_CODE		= 15,
	BLOCK_COUNTER		= 16,
	FILEMARK_COUNTER	= 19,
	UNDERRUN_COUNTER	= 21,
	REMAINING_BLOCKS	= 24,
};

const struct sense_code tdc_codes[NR_CONDITIONS] = {
	[COND_FILEMARK]		= { KEY_NO_SENSE, 0x1c, 0x0b },
	[COND_END_OF_DATA]	= { KEY_BLANK, 0x34, 0x17 },
	[COND_NO_RECORDING]	= { KEY_MEDIUM, 0x14, 0x15 },
	[COND_EARLY_WARNING]	= { KEY_NO_SENSE, 0x0a, 0x1d },
	[COND_OVERFLOW]		= { KEY_OVERFLOW, 0x0a, 0x1e },
	[COND_END_OF_MEDIUM]	= { KEY_NO_SENSE, 0x34, 0x18 },
	[COND_BAD_BLOCK]	= { KEY_MEDIUM, 0x11, 0x21 },
	[COND_WRITE_ERROR]	= { KEY_MEDIUM, 0x11, 0x20 },
	[COND_STALLED]		= { KEY_HARDWARE, 0x04, 0x06 },
	[COND_MISCOMPARE]	= { KEY_MISCOMPARE, 0x1d, 0x08 },
	[COND_PROTECTED]	= { KEY_PROTECT, 0x17, 0x1f },
	[COND_NO_CARTRIDGE]	= { KEY_NOT_READY, 0x09, 0x12 },
	[COND_UNLOADED]		= { KEY_NOT_READY, 0x09, 0x13 },
	[COND_REMOVED]		= { KEY_ABORTED, 0x09, 0x07 },
	[COND_WAS_RESET]	= { KEY_ATTENTION, 0x30, 0x1c },
	[COND_WAS_CHANGED]	= { KEY_ATTENTION, 0x30, 0x1c },
	[COND_SELF_TEST]	= { KEY_HARDWARE, 0x04, 0x37 },
	[COND_BAD_OPCODE]	= { KEY_ILLEGAL, 0x20, 0x0d },
	[COND_BAD_CDB]		= { KEY_ILLEGAL, 0x20, 0x02 },
	[COND_BAD_LUN]		= { KEY_ILLEGAL, 0x20, 0x02 },
	[COND_BAD_FIXED_BIT]	= { KEY_ILLEGAL, 0x20, 0x02 },
	[COND_BAD_PARAMETER]	= { KEY_ILLEGAL, 0x20, 0x03 },
	[COND_BAD_LIST_LENGTH]	= { KEY_ILLEGAL, 0x20, 0x0f },
	[COND_APPEND]		= { KEY_ILLEGAL, 0x33, 0x01 },
	[COND_SEQUENCE]		= { KEY_ILLEGAL, 0x20, 0x16 },
	[COND_COPY_LIST_LENGTH]	= { KEY_ILLEGAL, 0x20, 0x03 },
	[COND_COPY_FUNCTION]	= { KEY_ILLEGAL, 0x20, 0x23 },
	[COND_COPY_HEADER]	= { KEY_ILLEGAL, 0x20, 0x24 },
	[COND_COPY_NO_HEADER]	= { KEY_ILLEGAL, 0x20, 0x25 },
	[COND_COPY_ADDRESS]	= { KEY_ILLEGAL, 0x20, 0x26 },
	[COND_COPY_ID]		= { KEY_ILLEGAL, 0x20, 0x27 },
	[COND_COPY_PARTIAL]	= { KEY_ILLEGAL, 0x20, 0x28 },
	[COND_COPY_NO_ANSWER]	= { KEY_HARDWARE, 0x00, 0x2c },
	[COND_COPY_BLOCK_SIZE]	= { KEY_ILLEGAL, 0x00, 0x2e },
	[COND_COPY_INEXACT]	= { KEY_ILLEGAL, 0x20, 0x47 },
	[COND_COPY_RESIDUAL]	= { KEY_ILLEGAL, 0x20, 0x48 },
	[COND_COPY_OWN_ERROR]	= { KEY_COPY_ABORTED, 0x00, 0x09 },
	[COND_COPY_PEER_STATUS]	= { KEY_COPY_ABORTED, 0x00, 0x29 },
	[COND_COPY_PEER_CHECK]	= { KEY_COPY_ABORTED, 0x00, 0x2a },
};

/* 9.3.1.4: the status and sense of the device that failed start at byte 25. */
static size_t add_copy_sense(const struct tdc *tdc, const struct outcome *sense, uint8_t *data)
{
	const struct copy_failure *failure = &tdc->unit.copy;
	const struct outcome *own = &failure->own;
	uint8_t *inner = data + EXTENDED_BYTES + 1;

	data[failure->at_source ? SOURCE_POINTER : DESTINATION_POINTER] = EXTENDED_BYTES;
	data[EXTENDED_BYTES] = failure->status;
	if (sense->what != COND_COPY_OWN_ERROR) {
		memcpy(inner, failure->sense, failure->sense_len);
		return 1 + failure->sense_len;
	}
	if (!(tdc->settings.page.copy_sense & TDC_COPY_EXTENDED)) {
		inner[0] = own->code.code;
		inner[3] = own->code.detail;
		return 1 + NORMAL_BYTES;
	}
	inner[0] = SENSE_CURRENT;
	inner[2] = own->flags | own->code.key;
	inner[7] = OWN_EXTENDED_BYTES - SENSE_HEADER_BYTES;
	inner[ERROR_CODE] = own->code.code;
	inner[EXTENDED_CODE] = own->code.detail;
	return 1 + OWN_EXTENDED_BYTES;
}

static void add_counters(const struct deck *deck, uint8_t *data)
{
	put_be(data + RECOVERABLE_ERRORS, 2, deck->run.soft_errors);
	put_be(data + BLOCK_COUNTER, 3, deck->run.blocks);
	put_be(data + FILEMARK_COUNTER, 2, deck->run.marks);
	put_be(data + UNDERRUN_COUNTER, 2, deck->pace.repositions - deck->run_repositions);
	if (deck->stall)
		data[REMAINING_BLOCKS] = MIN(buffer_entries(deck), UINT8_MAX);
}

void tdc_request_sense(struct unit *unit, struct target_cmd *cmd)
{
	uint8_t data[EXTENDED_BYTES + 1 + sizeof(unit->copy.sense)] = {};
	struct outcome sense = unit_fetch_sense(unit);
	size_t allocated = cmd->cdb[4], len = EXTENDED_BYTES;

	if (allocated <= to_tdc(unit)->settings.page.sense_threshold) {
		data[0] = (sense.valid ? SENSE_VALID : 0) | sense.code.code;
		put_be(data + 1, 3, sense.info & NORMAL_INFO_MASK);
		unit_data_in(cmd, data, MIN(NORMAL_BYTES, allocated ?: NORMAL_BYTES));
		return;
	}
	if (copy_aborted(&sense))
		len += add_copy_sense(to_tdc(unit), &sense, data);
	put_sense_header(unit, &sense, data, len);
	data[ERROR_CODE] = sense.code.code;
	data[EXTENDED_CODE] = sense.code.detail;
	add_counters(&unit->deck, data);
	unit_data_in(cmd, data, MIN(len, allocated));
}
