// SPDX-License-Identifier: GPL-2.0-only
/*
 * Values that several commands show. Each put_*() function adds a value to the JSON
 * report, and most return it as text. Text that is not const is allocated. The names in the
 * JSON are an interface, and must not change.
 */
#include "qstctl.h"

#define SEC_PER_MINUTE	60
/* From here on, an age is given in minutes. */
#define MAX_AGE_SECONDS	120

static const struct flag_name capabilities[] = {
	{ QST_CAP_MODE_PAGES, "mode-pages" },
	{ QST_CAP_TESTS, "tests" },
	{ QST_CAP_PORT_TEST, "port-test" },
	{ QST_CAP_VERIFY, "verify" },
	{ QST_CAP_COPY, "copy" },
	{ QST_CAP_READ_REVERSE, "read-reverse" },
	{ QST_CAP_SPACE_SEQUENTIAL, "space-sequential" },
	{ QST_CAP_WRITE_PARTIAL, "write-partial" },
	{ QST_CAP_PARAMETERS, "parameters" },
	{ QST_CAP_UNLOAD_AT_END, "unload-at-end" },
	{ QST_CAP_RESERVE, "reserve" },
	{ QST_CAP_FIRMWARE, "firmware" },
	{ QST_CAP_PARTITIONS, "partitions" },
	{ QST_CAP_FLUSH, "flush" },
	{}
};

static const struct flag_name states[] = {
	{ QST_STATUS_READY, "ready" },
	{ QST_STATUS_EMPTY, "empty" },
	{ QST_STATUS_PROTECTED, "write-protected" },
	{ QST_STATUS_OPEN, "in-use" },
	{ QST_STATUS_WORKING, "working" },
	{ QST_STATUS_POSITION_LOST, "position-lost" },
	{ QST_STATUS_WRITE_FAILED, "write-failed" },
	{ QST_STATUS_END_OF_DATA, "end-of-data" },
	{ QST_STATUS_EARLY_WARNING, "early-warning" },
	{ QST_STATUS_WANTS_CLEANING, "wants-cleaning" },
	{ QST_STATUS_FAULT, "fault" },
	{}
};

static const struct {
	const char *name;
	const char *text;
} causes[] = {
	[QST_CAUSE_NONE]	= { "none", "the last block asked for" },
	[QST_CAUSE_OTHER]	= { "other", "an error" },
	[QST_CAUSE_FILEMARK]	= { "filemark", "a filemark" },
	[QST_CAUSE_END_OF_DATA]	= { "end-of-data", "the end of the data" },
	[QST_CAUSE_END_OF_TAPE]	= { "end-of-tape", "the end of the tape" },
	[QST_CAUSE_BEGINNING]	= { "beginning", "the beginning of the tape" },
	[QST_CAUSE_BAD_BLOCK]	= { "bad-block", "a bad block" },
	[QST_CAUSE_TAPE_ERROR]	= { "tape-error", "a tape error" },
	[QST_CAUSE_WRITE_ERROR]	= { "write-error", "a write error" },
	[QST_CAUSE_CARTRIDGE]	= { "cartridge", "a problem with the cartridge" },
	[QST_CAUSE_RESET]	= { "reset", "a reset" },
	[QST_CAUSE_TIMEOUT]	= { "timeout", "a timeout" },
	[QST_CAUSE_FAULT]	= { "fault", "a fault" },
	[QST_CAUSE_REFUSED]	= { "refused", "a command that the drive rejected" },
};

/* Returns NULL if none is set. */
static char *flags_text(const struct flag_name *names, uint64_t flags)
{
	char *text = NULL;

	for (; names->name; names++)
		if (flags & names->flag)
			text_append(&text, ", ", names->name);
	return text;
}

char *put_flags(struct json_object *to, const char *name, const struct flag_name *names,
		uint64_t flags)
{
	struct json_object *list = json_put_array(to, name);

	for (const struct flag_name *each = names; each->name; each++)
		if (flags & each->flag)
			json_put_text(list, NULL, each->name);
	return flags_text(names, flags);
}

char *state_text(uint32_t flags)
{
	return flags_text(states, flags);
}

char *put_state(struct json_object *to, uint32_t flags)
{
	return put_flags(to, "state", states, flags);
}

static void append_number(char **text, const char *name, int64_t number)
{
	char *item = text_of("%s %" PRId64, name, number);

	text_append(text, ", ", item);
	free(item);
}

char *place_text(const struct qst_place *place)
{
	char *text = NULL;

	if (place->partition)
		append_number(&text, "partition", place->partition);
	if (place->file >= 0)
		append_number(&text, "file", place->file);
	if (place->block >= 0)
		append_number(&text, "block", place->block);
	if (place->record >= 0 && (place->file < 0 || place->block < 0))
		append_number(&text, "record", place->record);
	return text ?: text_of("an unknown position");
}

void put_place(struct json_object *to, const char *name, const struct qst_place *place)
{
	struct json_object *object = json_put_object(to, name);

	json_put_int(object, "partition", place->partition);
	json_put_count(object, "file", place->file);
	json_put_count(object, "block", place->block);
	json_put_count(object, "record", place->record);
}

char *put_position(struct json_object *to, const char *name, const struct qst_place *place)
{
	put_place(to, name, place);
	return place_text(place);
}

char *put_hex(struct json_object *to, const char *name, const uint8_t *raw, size_t len)
{
	char *hex = format_hex(xrealloc(NULL, 3 * len + 1), raw, len);

	json_put_text(to, name, hex);
	return hex;
}

const char *put_cause(struct json_object *to, const char *name, uint32_t cause)
{
	if (cause >= ARRAY_SIZE(causes))
		cause = QST_CAUSE_OTHER;
	json_put_text(to, name, causes[cause].name);
	return causes[cause].text;
}

/* Say where a pass over blocks has stopped. Fail if any was bad, or a given count was not met. */
void report_stop(struct drive *drive, uint32_t cause, int64_t nr_bad, int64_t nr_left,
		 const char *verb)
{
	const char *words = put_cause(report, "stopped_by", cause);

	print_text("Stopped at %s.\n", words);
	if (nr_bad)
		fail(EIO, "%s: the tape has bad blocks", drive->info.name);
	if (request.nr_args && nr_left > 0)
		fail(ENODATA, "%s: reached %s with %" PRId64 " blocks left to %s",
		     drive->info.name, words, nr_left, verb);
}

/* Returns the capabilities. */
const char *put_info(struct json_object *to, const struct qst_info *info)
{
	json_put_text(to, "transport", info->transport);
	json_put_text(to, "profile", info->profile);
	json_put_int(to, "unit", info->unit);
	json_put_text(to, "vendor", info->vendor);
	json_put_text(to, "product", info->product);
	json_put_text(to, "revision", info->revision);
	json_put_int(to, "max_transfer_bytes", info->max_transfer_bytes);
	return put_flags(to, "capabilities", capabilities, info->capabilities) ?: "none";
}

char *age_text(uint64_t age_ms)
{
	uint64_t seconds = age_ms / MSEC_PER_SEC;

	if (!seconds)
		return text_of("%" PRIu64 " ms", age_ms);
	if (seconds < MAX_AGE_SECONDS)
		return text_of("%" PRIu64 " s", seconds);
	return text_of("%" PRIu64 " min", seconds / SEC_PER_MINUTE);
}

uint64_t big_endian(const uint8_t *bytes, size_t len)
{
	uint64_t value = 0;

	while (len--)
		value = value << CHAR_BIT | *bytes++;
	return value;
}

const char *model_name(const struct qst_info *info)
{
	char *text = NULL;

	if (info->vendor[0])
		text_append(&text, " ", info->vendor);
	if (info->product[0])
		text_append(&text, " ", info->product);
	return text ?: info->profile;
}
