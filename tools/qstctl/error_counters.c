// SPDX-License-Identifier: GPL-2.0-only
/*
 * The drive's own error counters: log pages 02h and 03h, and the counter that some vendors
 * keep in their sense data. Every length from the drive is checked.
 */
#include <string.h>

#include "qstctl.h"

#define LOG_HEADER_BYTES	4
#define PARAMETER_HEADER_BYTES	4
#define PARAMETER_LENGTH	3
#define SENSE_FORMAT		0x7e
#define SENSE_FIXED		0x70

/* The names are in the JSON, and must not change. */
struct parameter {
	uint16_t code;
	const char *name;
	const char *text;
};

/* SCSI-2 8.3.2.2 */
static const struct parameter standard_parameters[] = {
	{ 0x0000, "corrected-at-once", "errors corrected without delay" },
	{ 0x0001, "corrected-with-delay", "errors corrected with a delay" },
	{ 0x0002, "retries", "rewrites or rereads" },
	{ 0x0003, "corrected", "errors corrected in all" },
	{ 0x0004, "correction-runs", "runs of the correction algorithm" },
	{ 0x0005, "bytes", "bytes processed" },
	{ 0x0006, "uncorrected", "errors not corrected" },
	{}
};

/* "Error Counter Page (Read)" */
static const struct parameter ctt8000_parameters[] = {
	{ 0x0000, "corrected-at-once", "errors corrected by ECC" },
	{ 0x0001, "retries", "read retries" },
	{ 0x8020, "corrected-even-tracks", "errors corrected by ECC on even tracks" },
	{ 0x8021, "corrected-odd-tracks", "errors corrected by ECC on odd tracks" },
	{ 0x8022, "retries-even-tracks", "read retries on even tracks" },
	{ 0x8023, "retries-odd-tracks", "read retries on odd tracks" },
	{}
};

/* By the value of the quirk "sense-layout". */
static const struct sense_counter {
	const char *layout;
	unsigned int first_byte, nr_bytes;
	const char *name;
	const char *text;
} sense_counters[] = {
	{ "retry-count", 12, 2, "retries", "rewrites or rereads" },
	{ "emulex", 9, 2, "retries", "rewrites or rereads" },
	{ "exabyte", 16, 3, "data-errors", "blocks rewritten or corrected" },
};

static void show_count(const char **label, uint64_t value, const char *text)
{
	print_text(FIELD "%-10" PRIu64 " %s\n", *label, value, text);
	*label = "";
}

static void show_parameter(struct json_object *entry, const char **label,
			   const struct parameter *known, const uint8_t *raw)
{
	unsigned int code = big_endian(raw, sizeof(uint16_t)), len = raw[PARAMETER_LENGTH];
	const uint8_t *bytes = raw + PARAMETER_HEADER_BYTES;
	uint64_t value = big_endian(bytes, len);
	bool is_count = len && len <= sizeof(value) && value <= INT64_MAX;
	const char *text, *hex;

	while (known->name && known->code != code)
		known++;
	text = known->text ?: text_of("parameter 0x%04x", code);
	json_put_int(entry, "code", code);
	json_put_text(entry, "name", known->name);
	json_put_count(entry, "count", is_count ? (int64_t)value : -1);
	hex = put_hex(entry, "raw", bytes, len);
	if (is_count)
		show_count(label, value, text);
	else
		print_text(FIELD "%s: %s\n", *label, text, hex);
	*label = "";
}

static void show_page(const char *member, const char *label, const struct parameter *known,
		      const uint8_t *page, size_t len)
{
	struct json_object *list;
	size_t next;

	if (!len) {
		json_put_null(report, member);
		return;
	}
	list = json_put_array(report, member);
	for (size_t at = LOG_HEADER_BYTES; at + PARAMETER_HEADER_BYTES <= len; at = next) {
		next = at + PARAMETER_HEADER_BYTES + page[at + PARAMETER_LENGTH];
		if (next <= len)
			show_parameter(json_put_object(list, NULL), &label, known, &page[at]);
	}
}

/* Returns NULL if the drive keeps no counter in its sense data. */
static const struct sense_counter *find_sense_counter(struct drive *drive)
{
	struct qst_quirk quirk;
	char *names = quirk.value_names, *layout = NULL;

	if (qst_drive_get_quirk(drive->handle, "sense-layout", &quirk))
		return NULL;
	for (int64_t value = 0; value <= quirk.value; value++)
		layout = strsep(&names, " ");
	for (size_t i = 0; layout && i < ARRAY_SIZE(sense_counters); i++)
		if (!strcmp(layout, sense_counters[i].layout))
			return &sense_counters[i];
	return NULL;
}

static void show_sense_counter(struct drive *drive, const struct qst_health *health)
{
	const struct sense_counter *counter = NULL;
	const char *label = "Soft errors:";
	struct json_object *entry;
	uint64_t value;

	if ((health->sense[0] & SENSE_FORMAT) == SENSE_FIXED)
		counter = find_sense_counter(drive);
	if (!counter || health->sense_len < counter->first_byte + counter->nr_bytes) {
		json_put_null(report, "sense_counter");
		return;
	}
	value = big_endian(&health->sense[counter->first_byte], counter->nr_bytes);
	entry = json_put_object(report, "sense_counter");
	json_put_text(entry, "name", counter->name);
	json_put_int(entry, "count", value);
	show_count(&label, value, counter->text);
}

void show_error_counters(struct drive *drive, const struct qst_health *health)
{
	const struct parameter *known = strcmp(drive->info.profile, "ctt8000") ?
					standard_parameters : ctt8000_parameters;

	show_page("write_error_log", "Write log:", known, health->write_log, health->write_log_len);
	show_page("read_error_log", "Read log:", known, health->read_log, health->read_log_len);
	show_sense_counter(drive, health);
}
