// SPDX-License-Identifier: GPL-2.0-only
/* The fields of a line from trace_pipe. A field that is missing reads as empty. */
#include <ctype.h>
#include <string.h>

#include "trace.h"

static bool starts_with(const char *text, const char *word, char next)
{
	return !strncmp(text, word, strlen(word)) && text[strlen(word)] == next;
}

static const char *find_field(const char *record, const char *field)
{
	for (const char *at = strchr(record, ' '); at; at = strchr(at + 1, ' '))
		if (starts_with(at + 1, field, '='))
			return at + 1 + strlen(field) + 1;
	return "";
}

bool record_is(const char *record, const char *tracepoint)
{
	return starts_with(record, tracepoint, ':');
}

bool record_has(const char *record, const char *field, const char *value)
{
	const char *found = find_field(record, field);

	return starts_with(found, value, ' ') || !strcmp(found, value);
}

uint64_t record_number(const char *record, const char *field)
{
	return strtoull(find_field(record, field), NULL, 10);
}

/* Decode a field of hex digits. Returns how many bytes it has, up to @size. */
size_t record_bytes(const char *record, const char *field, uint8_t *bytes, size_t size)
{
	const char *hex = find_field(record, field);
	size_t len = 0;

	for (; len < size && isxdigit(hex[0]) && isxdigit(hex[1]); hex += 2)
		bytes[len++] = strtoul((char []){ hex[0], hex[1], '\0' }, NULL, 16);
	return len;
}
