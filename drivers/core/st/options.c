// SPDX-License-Identifier: GPL-2.0-only
/* The options and defaults of MTSETDRVBUFFER, and the four modes that hold them. */
#include <linux/bitfield.h>

#include "st/format.h"
#include "st/medium.h"
#include "st/options.h"
#include "st/stepback.h"

#define ALL_OPTIONS		GENMASK(15, 0)
/* The options that each mode has for itself. The others belong to the drive. */
#define MODE_OPTIONS		(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD | \
				 MT_ST_DEF_WRITES | MT_ST_SYSV)
#define DEFAULT_MODE_OPTIONS	(MT_ST_BUFFER_WRITES | MT_ST_ASYNC_WRITES | MT_ST_READ_AHEAD)

/* The value of MT_ST_SET_CLN. The standard defines the sense bytes below 18. */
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

static void update_options(struct qst_tape *tape)
{
	tape->options = tape->drive.config.options | tape->mode->options;
}

void qst_options_select_mode(struct qst_tape *tape, unsigned int mode)
{
	tape->mode = &tape->modes[mode];
	update_options(tape);
}

/* Take over each default in which the drive's traits differ from the @old ones. */
void qst_options_follow_traits(struct qst_tape *tape, const struct qst_traits *old)
{
	const struct qst_traits *traits = &tape->drive.traits;
	struct qst_config *config = &tape->drive.config;
	u32 changed = traits->options ^ old->options;

	config->options = (config->options & ~changed) | (traits->options & changed);
	update_options(tape);
	if (traits->prefers_variable != old->prefers_variable)
		tape->modes[0].defaults.block_size = traits->prefers_variable ? 0 : QST_UNKNOWN;
	if ((traits->flags ^ old->flags) & QST_UNBUFFERED)
		tape->format.default_buffering = qst_has(tape, QST_UNBUFFERED) ? 0 : QST_UNKNOWN;
}

void qst_options_init(struct qst_tape *tape)
{
	struct qst_mode *mode;

	for (mode = tape->modes; mode < tape->modes + QST_NR_MODES; mode++) {
		mode->tape = tape;
		mode->options = DEFAULT_MODE_OPTIONS;
		mode->defaults = QST_NO_REQUEST;
	}
	qst_options_select_mode(tape, 0);
	tape->mode->defined = true;
	tape->format.requested = QST_NO_REQUEST;
	tape->format.density_sent = QST_UNKNOWN;
	tape->format.default_buffering = QST_UNKNOWN;
	qst_options_follow_traits(tape, &(struct qst_traits){});
}

static int change_flags(struct qst_tape *tape, u32 clear, u32 set)
{
	struct qst_config *config = &tape->drive.config;
	u32 options = (tape->options & ~clear) | (set & ALL_OPTIONS);

	if (!qst_has(tape, QST_PARTITIONS))
		options &= ~MT_ST_CAN_PARTITIONS;
	tape->mode->options = options & MODE_OPTIONS;
	config->options = options & ~MODE_OPTIONS;
	update_options(tape);
	/* The data in the ring was read without SILI. */
	return set & MT_ST_SILI && !qst_block_size(tape) ? qst_stepback_if_easy(tape) : 0;
}

static int set_cleaning(struct qst_tape *tape, u32 value)
{
	struct qst_config *config = &tape->drive.config;
	u8 byte = FIELD_GET(CLEANING_BYTE, value);

	if (byte && (byte < FIRST_VENDOR_SENSE || byte >= SENSE_BYTES))
		return -EINVAL;
	config->cleaning_byte = byte;
	config->cleaning_mask = FIELD_GET(CLEANING_MASK, value);
	config->cleaning_value = FIELD_GET(CLEANING_VALUE, value);
	return 0;
}

/*
 * A new default is applied at once if there is a cartridge. It is kept even if the
 * drive rejects it now, since it is meant for later cartridges too.
 */
static void set_format_default(struct qst_tape *tape, int *by_default, int *requested, int value)
{
	*by_default = value;
	if (value == QST_UNKNOWN || !qst_medium_is_ready(tape))
		return;
	*requested = QST_UNKNOWN;
	qst_format_apply_defaults(tape);
}

static void set_compression_default(struct qst_tape *tape, u32 value)
{
	u8 algorithm = FIELD_GET(COMPRESSION_ALGORITHM, value);

	if (algorithm)
		tape->format.compression_algorithm = algorithm;
	if (FIELD_GET(COMPRESSION_STATE, value) == COMPRESSION_UNCHANGED)
		return;
	tape->mode->defaults.compression = value & 1;
	if (qst_medium_is_ready(tape))
		qst_format_set_compression(tape, value);
}

static int set_default(struct qst_tape *tape, u32 request)
{
	struct qst_requested_format *defaults = &tape->mode->defaults;
	u32 value = request & MT_ST_CLEAR_DEFAULT;
	bool clear = value == MT_ST_CLEAR_DEFAULT;

	switch (request & ~MT_ST_CLEAR_DEFAULT) {
	case MT_ST_DEF_DENSITY:
		set_format_default(tape, &defaults->density, &tape->format.requested.density,
				   clear ? QST_UNKNOWN : (u8)value);
		return 0;
	case MT_ST_DEF_DRVBUFFER:
		tape->format.default_buffering = clear ? QST_UNKNOWN : (int)(value & 7);
		if (!clear && qst_medium_is_ready(tape))
			qst_format_set_buffering(tape, value);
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

int qst_options_set(struct qst_tape *tape, u32 request)
{
	struct qst_config *config = &tape->drive.config;
	struct qst_mode *mode = tape->mode;
	u32 value = request & ~MT_ST_OPTIONS;

	if (!mode->defined) {
		mode->options = tape->modes[0].options;
		mode->defaults = tape->modes[0].defaults;
		mode->defined = true;
		update_options(tape);
	}

	switch (request & MT_ST_OPTIONS) {
	case MT_ST_BOOLEANS:
		return change_flags(tape, ALL_OPTIONS, value);
	case MT_ST_SETBOOLEANS:
		return change_flags(tape, 0, value);
	case MT_ST_CLEARBOOLEANS:
		return change_flags(tape, value, 0);
	case MT_ST_WRITE_THRESHOLD:	/* st ignores it too */
		return 0;
	case MT_ST_DEF_BLKSIZE:
		set_format_default(tape, &mode->defaults.block_size,
				   &tape->format.requested.block_size,
				   value == ~MT_ST_OPTIONS ? QST_UNKNOWN : (int)value);
		return 0;
	case MT_ST_DEF_OPTIONS:
		return set_default(tape, request);
	case MT_ST_TIMEOUTS:
		if (value & LONG_TIMEOUT_FLAG)
			config->long_timeout_s = value & (LONG_TIMEOUT_FLAG - 1);
		else
			config->timeout_s = value & (LONG_TIMEOUT_FLAG - 1);
		return 0;
	case MT_ST_SET_CLN:
		return set_cleaning(tape, value);
	default:
		return -EIO;
	}
}
