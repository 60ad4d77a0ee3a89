// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sense of a family's drive, and the notices that are no errors. A count of
 * retries in sense starts again whenever reading or writing begins.
 */
#include "../commands.h"
#include "drive.h"

#define STANDARD_BYTES		18
#define ARCHIVE_BYTES		14
#define ARCHIVE_RETRIES		12
#define EMULEX_BYTES		11
#define EMULEX_CODE		8
#define EMULEX_RETRIES		9
#define EXABYTE_BYTES		29
#define EXABYTE_RETRIES		16
#define EXABYTE_FLAGS		21
#define EXABYTE_CLEANING	0x08

static const struct sense_code standard_cleaning = { KEY_NO_SENSE, 0x00, 0x17 };
static const struct sense_code ibm_cleaning = { KEY_NO_SENSE, 0x82, 0x82 };

/* The error classes and codes that controllers of that time had in common. */
static const uint8_t emulex_codes[NR_CONDITIONS] = {
	[COND_BECOMING_READY]	= 0x04,
	[COND_NO_CARTRIDGE]	= 0x09,
	[COND_UNLOADED]		= 0x09,
	[COND_REMOVED]		= 0x09,
	[COND_EARLY_WARNING]	= 0x0a,
	[COND_OVERFLOW]		= 0x0a,
	[COND_BAD_BLOCK]	= 0x11,
	[COND_WRITE_ERROR]	= 0x11,
	[COND_PROTECTED]	= 0x17,
	[COND_FILEMARK]		= 0x1c,
	[COND_WAS_RESET]	= 0x30,
	[COND_WAS_CHANGED]	= 0x30,
	[COND_APPEND]		= 0x33,
	[COND_END_OF_DATA]	= 0x34,
};

#define EMULEX_INVALID_COMMAND	0x20

static uint8_t emulex_code(const struct outcome *sense)
{
	return emulex_codes[sense->what] ?:
	       sense->code.key == KEY_ILLEGAL ? EMULEX_INVALID_COMMAND : 0;
}

/* Returns the length of the sense. */
static size_t add_vendor_bytes(struct unit *unit, const struct outcome *sense, uint8_t *data)
{
	const struct family_row *row = to_family(unit)->row;
	uint64_t retries = unit->deck.run.soft_errors;

	switch (row->sense) {
	case SENSE_ARCHIVE:
		put_be(data + ARCHIVE_RETRIES, 2, MIN(retries, UINT16_MAX));
		return ARCHIVE_BYTES;
	case SENSE_EMULEX:
		data[EMULEX_CODE] = emulex_code(sense);
		put_be(data + EMULEX_RETRIES, 2, MIN(retries, UINT16_MAX));
		return EMULEX_BYTES;
	case SENSE_EXABYTE:
		put_be(data + EXABYTE_RETRIES, 3, retries);
		data[EXABYTE_FLAGS] = to_ssc(unit)->cleaning ? EXABYTE_CLEANING : 0;
		return EXABYTE_BYTES;
	default:
		return row->design.level > 1 ? STANDARD_BYTES : SENSE_HEADER_BYTES;
	}
}

void family_request_sense(struct unit *unit, struct target_cmd *cmd)
{
	const struct family_row *row = to_family(unit)->row;
	struct outcome sense = unit_fetch_sense(unit);
	uint8_t data[EXABYTE_BYTES] = {};
	size_t len = add_vendor_bytes(unit, &sense, data);

	if (!sense.what && to_ssc(unit)->cleaning && row->sense != SENSE_EXABYTE)
		sense.code = row->sense == SENSE_IBM ? ibm_cleaning : standard_cleaning;
	if (row->design.level > 1)
		put_standard_sense(unit, &sense, data, len);
	else
		put_sense_header(unit, &sense, data, len);
	unit_data_in(cmd, data, MIN(len, cmd->cdb[4]));
}

/* Called after each command, which has been carried out unless it has failed. */
void family_add_notices(struct unit *unit, uint8_t opcode)
{
	bool transfers = opcode == OP_READ || opcode == OP_WRITE || opcode == OP_WRITE_FILEMARKS;
	struct family_drive *family = to_family(unit);
	const struct deck *deck = &unit->deck;
	struct ssc *ssc = to_ssc(unit);

	if (family->row->sense == SENSE_IBM && ssc->cleaning == SSC_CLEANING_REPORTED &&
	    transfers && !unit->result.what) {
		unit_fail_code(unit, ibm_cleaning.key, ibm_cleaning.code, ibm_cleaning.detail);
		ssc->cleaning = SSC_CLEANING_IN_SENSE;
	}
	if (!family->threshold_met && deck->read.soft_errors + deck->written.soft_errors &&
	    unit_is_set(unit, "rlec", "yes")) {
		odd_set(&unit->target, "attention=6/5b/01");
		family->threshold_met = true;
	}
}
