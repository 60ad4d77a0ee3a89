// SPDX-License-Identifier: GPL-2.0-only
/* The options and defaults of MTSETDRVBUFFER, and the four modes that hold them. */
#include <linux/bitfield.h>

#include "core.h"

#define ALL_OPTIONS		GENMASK(15, 0)
#define DEFAULT_MODE_OPTIONS	(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD)

/* The value of MT_ST_SET_CLN. Sense bytes below 18 are the standard's own. */
#define CLEANING_BYTE		GENMASK(7, 0)
#define CLEANING_MASK		GENMASK(15, 8)
#define CLEANING_VALUE		GENMASK(23, 16)
#define FIRST_VENDOR_SENSE	18
#define SENSE_BYTES		96

/* The value of MT_ST_DEF_COMPRESSION. */
#define COMPRESSION_STATE	GENMASK(7, 0)
#define COMPRESSION_UNCHANGED	0xff
#define COMPRESSION_ALGORITHM	GENMASK(15, 8)

#define LONG_TIMEOUT_FLAG	(MT_ST_SET_LONG_TIMEOUT & ~MT_ST_OPTIONS)

void qst_init_options(struct qst_tape *tape)
{
	const struct qst_traits *traits = &tape->drive.traits;
	struct qst_mode *mode;

	for (mode = tape->modes; mode < tape->modes + QST_NR_MODES; mode++) {
		mode->tape = tape;
		mode->options = DEFAULT_MODE_OPTIONS;
		mode->defaults = QST_NO_WISHES;
	}
	tape->mode = tape->modes;
	tape->mode->defined = true;
	if (traits->prefers_variable)
		tape->mode->defaults.block_size = 0;
	tape->drive.config.options = traits->options;
	tape->chosen = QST_NO_WISHES;
	tape->density_sent = QST_UNKNOWN;
	tape->default_buffering = QST_UNKNOWN;
}

static int change_flags(struct qst_tape *tape, u32 clear, u32 set)
{
	struct qst_config *settings = &tape->drive.config;
	u32 options = ((settings->options | tape->mode->options) & ~clear) | (set & ALL_OPTIONS);

	if (!qst_has(tape, QST_PARTITIONS))
		options &= ~MT_ST_CAN_PARTITIONS;
	tape->mode->options = options & QST_MODE_OPTIONS;
	settings->options = options & ~QST_MODE_OPTIONS;
	/* What was read ahead was read without SILI. */
	return set & MT_ST_SILI && !qst_block_size(tape) ? qst_step_back_if_easy(tape) : 0;
}

static int set_cleaning(struct qst_tape *tape, u32 value)
{
	struct qst_config *settings = &tape->drive.config;
	u8 byte = FIELD_GET(CLEANING_BYTE, value);

	if (byte && (byte < FIRST_VENDOR_SENSE || byte >= SENSE_BYTES))
		return -EINVAL;
	settings->cleaning_byte = byte;
	settings->cleaning_mask = FIELD_GET(CLEANING_MASK, value);
	settings->cleaning_value = FIELD_GET(CLEANING_VALUE, value);
	return 0;
}

/*
 * A new default is tried at once if there is a cartridge. It stands even if
 * this one refuses it, since it is meant for the next ones too.
 */
static void set_format_default(struct qst_tape *tape, int *by_default, int *chosen, int value)
{
	*by_default = value;
	if (value == QST_UNKNOWN || !qst_is_ready(tape))
		return;
	*chosen = QST_UNKNOWN;
	qst_apply_format(tape);
}

static void set_compression_default(struct qst_tape *tape, u32 value)
{
	u8 algorithm = FIELD_GET(COMPRESSION_ALGORITHM, value);

	if (algorithm)
		tape->compression_algorithm = algorithm;
	if (FIELD_GET(COMPRESSION_STATE, value) == COMPRESSION_UNCHANGED)
		return;
	tape->mode->defaults.compression = value & 1;
	if (qst_is_ready(tape))
		qst_set_compression(tape, value);
}

static int set_default(struct qst_tape *tape, u32 request)
{
	struct qst_wishes *defaults = &tape->mode->defaults;
	u32 value = request & MT_ST_CLEAR_DEFAULT;
	bool clear = value == MT_ST_CLEAR_DEFAULT;

	switch (request & ~MT_ST_CLEAR_DEFAULT) {
	case MT_ST_DEF_DENSITY:
		set_format_default(tape, &defaults->density, &tape->chosen.density,
				   clear ? QST_UNKNOWN : (u8)value);
		return 0;
	case MT_ST_DEF_DRVBUFFER:
		tape->default_buffering = clear ? QST_UNKNOWN : (int)(value & 7);
		if (!clear && qst_is_ready(tape))
			qst_set_buffering(tape, value);
		return 0;
	case MT_ST_DEF_COMPRESSION:
		if (clear)
			defaults->compression = QST_UNKNOWN;
		else
			set_compression_default(tape, value);
		return 0;
	default:
		return -EINVAL;
	}
}

int qst_set_options(struct qst_tape *tape, u32 request)
{
	struct qst_config *settings = &tape->drive.config;
	struct qst_mode *mode = tape->mode;
	u32 value = request & ~MT_ST_OPTIONS;

	if (!mode->defined) {
		mode->options = tape->modes[0].options;
		mode->defaults = tape->modes[0].defaults;
		mode->defined = true;
	}

	switch (request & MT_ST_OPTIONS) {
	case MT_ST_BOOLEANS:
		return change_flags(tape, ALL_OPTIONS, value);
	case MT_ST_SETBOOLEANS:
		return change_flags(tape, 0, value);
	case MT_ST_CLEARBOOLEANS:
		return change_flags(tape, value, 0);
	case MT_ST_WRITE_THRESHOLD:	/* has no effect in st either */
		return 0;
	case MT_ST_DEF_BLKSIZE:
		set_format_default(tape, &mode->defaults.block_size, &tape->chosen.block_size,
				   value == ~MT_ST_OPTIONS ? QST_UNKNOWN : (int)value);
		return 0;
	case MT_ST_DEF_OPTIONS:
		return set_default(tape, request);
	case MT_ST_TIMEOUTS:
		if (value & LONG_TIMEOUT_FLAG)
			settings->long_timeout_s = value & (LONG_TIMEOUT_FLAG - 1);
		else
			settings->timeout_s = value & (LONG_TIMEOUT_FLAG - 1);
		return 0;
	case MT_ST_SET_CLN:
		return set_cleaning(tape, value);
	default:
		return -EIO;
	}
}
