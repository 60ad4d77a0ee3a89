// SPDX-License-Identifier: GPL-2.0-only
/* The fields of ANSI (ECMA-13) and IBM labels, and of the sentinels of Xerox CP-V. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "../content.h"
#include "heading.h"

struct field {
	size_t at, len;
};

#define HDR1_NAME		((struct field){ 4, 17 })
#define HDR1_SEQUENCE		((struct field){ 31, 4 })
#define HDR1_CENTURY_AT		41
#define HDR1_YEAR		((struct field){ 42, 2 })
#define HDR1_DAY		((struct field){ 44, 3 })
#define HDR1_BLOCK_COUNT	((struct field){ 54, 6 })
#define HDR1_SYSTEM_AT		60
#define HDR2_FORMAT_AT		4
#define HDR2_BLOCK_LENGTH	((struct field){ 5, 5 })
#define HDR2_RECORD_LENGTH	((struct field){ 10, 5 })
#define HDR2_IBM_BLOCKING_AT	38
#define HDR2_ANSI_PREFIX	((struct field){ 50, 2 })
#define HDR2_IBM_LARGE_BLOCK	((struct field){ 70, 10 })
#define HDR4_VMS_NAME		((struct field){ 4, 63 })
#define FIRST_YEAR		1960
#define MAX_BLOCK_BYTES		(1 << 24)

#define CPV_WORD_BYTES		4
#define CPV_NAME		1
#define CPV_ORGANIZATION	9
#define CPV_RANDOM		3

/* A field that is blank or no number is 0. */
static uint64_t number_in(const char *text, struct field field)
{
	uint64_t value = 0;

	for (size_t at = field.at; at < field.at + field.len; at++) {
		if (isdigit(text[at]))
			value = value * 10 + text[at] - '0';
		else if (text[at] != ' ')
			return 0;
	}
	return value;
}

static void append_name(struct heading *heading, const char *text, struct field field)
{
	size_t used = strlen(heading->name), at = field.at, len = field.len;

	while (len && text[at + len - 1] == ' ')
		len--;
	snprintf(heading->name + used, sizeof(heading->name) - used, "%.*s", (int)len, text + at);
}

/* A blank century is the 1900s, but old systems went on writing it after them. */
static time_t date_in(const char *text)
{
	int year = 1900 + number_in(text, HDR1_YEAR);
	struct tm tm = { .tm_mday = number_in(text, HDR1_DAY) };

	if (isdigit(text[HDR1_CENTURY_AT]))
		year += 100 * (1 + text[HDR1_CENTURY_AT] - '0');
	else if (year < FIRST_YEAR)
		year += 100;
	tm.tm_year = year - 1900;
	return tm.tm_mday && tm.tm_mday <= 366 ? timegm(&tm) : 0;
}

static void take_hdr1(struct heading *heading, const char *text)
{
	/* A tape that is only initialized has a label of zeros, and no data set. */
	heading->has_header = strspn(text + strlen("HDR1"), "0") < LABEL_BYTES - strlen("HDR1");
	heading->name[0] = '\0';
	append_name(heading, text, HDR1_NAME);
	heading->sequence = number_in(text, HDR1_SEQUENCE);
	heading->created = date_in(text);
	heading->is_vms = !strncmp(text + HDR1_SYSTEM_AT, "DECFILE11", strlen("DECFILE11")) ||
			  !strncmp(text + HDR1_SYSTEM_AT, "DECVMS", strlen("DECVMS"));
}

static void take_hdr2(struct heading *heading, const char *text)
{
	struct record_layout *layout = &heading->layout;
	char blocking = layout->ebcdic ? text[HDR2_IBM_BLOCKING_AT] : ' ';

	heading->has_header = true;
	layout->format = text[HDR2_FORMAT_AT];
	layout->block_bytes = number_in(text, HDR2_BLOCK_LENGTH);
	layout->record_bytes = number_in(text, HDR2_RECORD_LENGTH);
	if (!layout->ebcdic)
		layout->prefix_bytes = number_in(text, HDR2_ANSI_PREFIX);
	else if (!layout->block_bytes)
		layout->block_bytes = MIN(number_in(text, HDR2_IBM_LARGE_BLOCK), MAX_BLOCK_BYTES);
	snprintf(heading->format_name, sizeof(heading->format_name), "%c%s",
		 isupper(layout->format) ? layout->format : 'U',
		 blocking == 'B' ? "B" : blocking == 'S' ? "S" : blocking == 'R' ? "BS" : "");
}

static void take_standard(struct heading *heading, const struct label *label)
{
	char text[LABEL_BYTES + 1];

	snprintf(text, sizeof(text), "%-*s", LABEL_BYTES, label->text);
	heading->layout.ebcdic = label->ebcdic;
	if (!strncmp(text, "HDR1", 4)) {
		take_hdr1(heading, text);
	} else if (!strncmp(text, "HDR2", 4)) {
		take_hdr2(heading, text);
	} else if (!strncmp(text, "HDR4", 4) && heading->is_vms) {
		append_name(heading, text, HDR4_VMS_NAME);
	} else if (!strncmp(text, "EO", 2)) {
		heading->has_trailer = true;
		heading->continues = text[2] == 'V';
		if (text[3] == '1')
			heading->nr_blocks = number_in(text, HDR1_BLOCK_COUNT);
	}
}

/* :BOF has a list of entries, each with a word of code, last flag, words used and words held. */
static void take_bof(struct heading *heading, const uint8_t *record, size_t len)
{
	bool last = false;

	heading->has_header = true;
	heading->layout = (struct record_layout){ RECORDS_CPV, .ebcdic = true };
	strcpy(heading->format_name, "CP-V");
	for (size_t at = CPV_WORD_BYTES; !last && at + 2 * CPV_WORD_BYTES <= len;
	     at += (1 + record[at + 3]) * CPV_WORD_BYTES) {
		const uint8_t *value = record + at + CPV_WORD_BYTES;

		last = record[at + 1];
		if (record[at] == CPV_NAME) {
			size_t name_bytes = MIN(value[0], record + len - value - 1);

			for (size_t i = 0; i < name_bytes; i++)
				heading->name[i] = from_ebcdic(value[1 + i]) ?: '?';
		} else if (record[at] == CPV_ORGANIZATION) {
			heading->layout.format = value[0] == CPV_RANDOM ? 'U' : RECORDS_CPV;
			heading->layout.key_bytes = value[1];
		}
	}
}

bool heading_add(struct heading *heading, const uint8_t *record, size_t len)
{
	const char *sentinel = cpv_sentinel(record, len);
	struct label label;

	if (!sentinel) {
		if (!label_decode(&label, record, len))
			return false;
		heading->is_padded |= len >= 512;
		take_standard(heading, &label);
	} else if (!strcmp(sentinel, ":BOF")) {
		take_bof(heading, record, len);
	} else if (!strcmp(sentinel, ":EOF") || !strcmp(sentinel, ":EOV")) {
		heading->has_trailer = true;
		heading->continues = sentinel[3] == 'V';
	}
	return true;
}
