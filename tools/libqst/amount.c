// SPDX-License-Identifier: LGPL-2.1-or-later
/* A number is converted exactly or not at all, and a leading 0 does not make it octal. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "amount.h"
#include "libqst.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"
#define MAX_SPELLINGS	4

enum quantity { BYTES, MILLISECONDS };

static const struct unit {
	enum quantity quantity;
	int64_t factor;
	const char *spellings[MAX_SPELLINGS];
} units[] = {
	{ BYTES, 1, { "b", "byte", "bytes" } },
	{ BYTES, 1LL << 10, { "k", "kb", "kib", "kbytes" } },
	{ BYTES, 1LL << 20, { "m", "mb", "mib", "mbytes" } },
	{ BYTES, 1LL << 30, { "g", "gb", "gib", "gbytes" } },
	{ BYTES, 1LL << 40, { "t", "tb", "tib", "tbytes" } },
	{ MILLISECONDS, 1, { "ms", "msec", "millisecond", "milliseconds" } },
	{ MILLISECONDS, 1000, { "s", "sec", "second", "seconds" } },
	{ MILLISECONDS, 60 * 1000, { "min", "minute", "minutes" } },
	{ MILLISECONDS, 60 * 60 * 1000, { "hour", "hours" } },
	{}
};

static char lower(char c)
{
	return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static const char *next_letter(const char *name)
{
	return name + 1 + strspn(name + 1, "-_ ");
}

bool libqst_same_name(const char *a, const char *b)
{
	for (; *a && *b; a = next_letter(a), b = next_letter(b))
		if (lower(*a) != lower(*b))
			return false;
	return *a == *b;
}

static const struct unit *find_unit(const char *name)
{
	for (const struct unit *unit = units; unit->factor; unit++)
		for (int i = 0; i < MAX_SPELLINGS && unit->spellings[i]; i++)
			if (libqst_same_name(name, unit->spellings[i]))
				return unit;
	return NULL;
}

static bool convert(int64_t *value, const char *typed, const char *wanted)
{
	const struct unit *from = find_unit(typed), *to = find_unit(wanted);
	char plural[QST_NAME_BYTES + 2];

	snprintf(plural, sizeof(plural), "%.*ss", QST_NAME_BYTES, typed);
	if (!typed[0] || libqst_same_name(typed, wanted) || libqst_same_name(plural, wanted))
		return true;
	if (!from || !to || from->quantity != to->quantity)
		return false;
	if (__builtin_mul_overflow(*value, from->factor, value) || *value % to->factor)
		return false;
	*value /= to->factor;
	return true;
}

bool libqst_parse_amount(const char *text, const char *unit, int64_t *value)
{
	const char *digits = text[0] == '-' ? text + 1 : text;
	const char *after_hex = digits + strspn(digits, HEX_DIGITS);
	char *rest;

	errno = 0;
	if (after_hex > digits && lower(after_hex[0]) == 'h' && !after_hex[1]) {
		*value = strtoll(text, NULL, 16);
		return !errno;
	}
	if (!strspn(digits, DIGITS))
		return false;
	*value = strtoll(text, &rest, digits[0] == '0' && lower(digits[1]) == 'x' ? 16 : 10);
	return !errno && convert(value, rest + strspn(rest, " "), unit);
}
