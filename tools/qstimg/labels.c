// SPDX-License-Identifier: GPL-2.0-only
/*
 * Standard labels: ANSI X3.27 (ECMA-13) in ASCII, and IBM's in EBCDIC. A label is the
 * first 80 bytes of a record; a fixed-block drive pads it to a whole block. Xerox CP-V has
 * labels of its own, which it calls sentinels.
 */
#include <ctype.h>
#include <string.h>

#include "content.h"

#define ID_BYTES		4
#define VOLUME_NAME_BYTES	6
#define FILE_NAME_BYTES		17
#define MAX_PADDED_BYTES	2048
#define MIN_SENTINEL_BYTES	12

char from_ebcdic(uint8_t code)
{
	/* Code page 037, in runs of consecutive codes. */
	static const struct {
		uint8_t first;
		const char *run;
	} runs[] = {
		{ 0x40, " " }, { 0x4b, ".<(+|&" }, { 0x5a, "!$*);" }, { 0x60, "-/" },
		{ 0x6b, ",%_>?" }, { 0x79, "`:#@'=\"" }, { 0x81, "abcdefghi" },
		{ 0x91, "jklmnopqr" }, { 0xa1, "~stuvwxyz" }, { 0xb0, "^" }, { 0xba, "[]" },
		{ 0xc0, "{ABCDEFGHI" }, { 0xd0, "}JKLMNOPQR" }, { 0xe0, "\\" },
		{ 0xe2, "STUVWXYZ" }, { 0xf0, "0123456789" },
	};
	static char table[256];

	if (!table[runs[0].first])
		for (size_t i = 0; i < ARRAY_SIZE(runs); i++)
			memcpy(table + runs[i].first, runs[i].run, strlen(runs[i].run));
	return table[code];
}

static bool has_label_id(const char *text)
{
	static const char *const ids[] = { "VOL", "HDR", "EOF", "EOV", "UVL", "UHL", "UTL" };

	for (size_t i = 0; i < ARRAY_SIZE(ids); i++)
		if (!strncmp(text, ids[i], 3))
			return isdigit(text[3]) || (text[0] == 'U' && isalnum(text[3]));
	return false;
}

static void trim(char *text, size_t len)
{
	while (len && text[len - 1] == ' ')
		len--;
	text[len] = '\0';
}

bool label_decode(struct label *label, const uint8_t *record, size_t len)
{
	size_t name_len = 0, nr_unprintable = 0;

	if (len < LABEL_BYTES)
		return false;
	label->ebcdic = !isascii(record[0]);
	for (size_t i = 0; i < LABEL_BYTES; i++) {
		uint8_t c = label->ebcdic ? from_ebcdic(record[i]) : record[i];

		label->text[i] = isprint(c) ? c : record[i] ? '?' : ' ';
		nr_unprintable += !isprint(c);
	}
	/* A tar archive may well begin with a member called VOL1. */
	if (!has_label_id(label->text) || (len > LABEL_BYTES && nr_unprintable > LABEL_BYTES / 2) ||
	    (len > MAX_PADDED_BYTES && nr_unprintable))
		return false;

	if (label->text[3] == '1' && label->text[0] != 'U')
		name_len = label->text[0] == 'V' ? VOLUME_NAME_BYTES : FILE_NAME_BYTES;
	memcpy(label->name, label->text + ID_BYTES, name_len);
	trim(label->name, name_len);
	trim(label->text, LABEL_BYTES);
	return true;
}

const char *cpv_sentinel(const uint8_t *record, size_t len)
{
	static const char *const ids[] = { ":LBL", ":ACN", ":BOF", ":EOF", ":EOV", ":EOR" };
	char id[ID_BYTES];

	if (len < MIN_SENTINEL_BYTES)
		return NULL;
	for (size_t i = 0; i < ID_BYTES; i++)
		id[i] = from_ebcdic(record[i]);
	for (size_t i = 0; i < ARRAY_SIZE(ids); i++)
		if (!memcmp(id, ids[i], ID_BYTES))
			return ids[i];
	return NULL;
}
