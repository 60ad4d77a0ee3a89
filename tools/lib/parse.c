// SPDX-License-Identifier: GPL-2.0-only
/* An amount is converted exactly or rejected. It is never rounded, truncated or read as octal. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "array.h"
#include "output.h"
#include "parse.h"
#include "text.h"

#define SEPARATORS	"-_ "
#define HEX_DIGITS	"0123456789abcdefABCDEF"

enum dimension { SIZE, TIME };

static const struct unit_scale {
	const char *names[5];
	enum dimension dimension;
	int64_t factor;
} unit_scales[] = {
	{ { "b", "byte", "bytes" }, SIZE, 1 },
	{ { "k", "kb", "kib", "kbytes" }, SIZE, 1LL << 10 },
	{ { "m", "mb", "mib", "mbytes" }, SIZE, 1LL << 20 },
	{ { "g", "gb", "gib", "gbytes" }, SIZE, 1LL << 30 },
	{ { "t", "tb", "tib", "tbytes" }, SIZE, 1LL << 40 },
	{ { "ms", "msec", "millisecond", "milliseconds" }, TIME, 1 },
	{ { "s", "sec", "second", "seconds" }, TIME, 1000 },
	{ { "min", "minute", "minutes" }, TIME, 60 * 1000 },
	{ { "hour", "hours" }, TIME, 60 * 60 * 1000 },
};

bool same_name(const char *a, const char *b)
{
	while (*a && tolower((unsigned char)*a) == tolower((unsigned char)*b)) {
		a += 1 + strspn(a + 1, SEPARATORS);
		b += 1 + strspn(b + 1, SEPARATORS);
	}
	return !*a && !*b;
}

unsigned int keyword_argument(const char *text, const char *what, const char * const *words,
			      unsigned int count)
{
	char *names = NULL;

	for (unsigned int i = 0; i < count; i++) {
		if (same_name(text, words[i]))
			return i;
		text_append(&names, i + 1 < count ? ", " : " or ", words[i]);
	}
	fail_usage("%s %s, not '%s'", what, names, text);
}

static const struct unit_scale *find_scale(const char *unit)
{
	for (size_t i = 0; i < ARRAY_SIZE(unit_scales); i++)
		for (const char * const *name = unit_scales[i].names; *name; name++)
			if (same_name(unit, *name))
				return &unit_scales[i];
	return NULL;
}

static bool is_singular(const char *word, const char *unit)
{
	size_t len = strlen(word);

	return !strncasecmp(word, unit, len) && !strcmp(unit + len, "s");
}

static bool convert_unit(int64_t *value, const char *from_unit, const char *to_unit)
{
	const struct unit_scale *from = find_scale(from_unit), *to = find_scale(to_unit);

	if (!*from_unit || same_name(from_unit, to_unit) || is_singular(from_unit, to_unit))
		return true;
	if (!from || !to || from->dimension != to->dimension ||
	    __builtin_mul_overflow(*value, from->factor, value) || *value % to->factor)
		return false;
	*value /= to->factor;
	return true;
}

bool parse_amount(const char *text, const char *unit, int64_t *value)
{
	const char *digits = text + (*text == '-');
	size_t nr_hex = strspn(digits, HEX_DIGITS);
	bool has_h_suffix = nr_hex && !strcasecmp(digits + nr_hex, "h");
	char *end;

	if (!has_h_suffix && !isdigit((unsigned char)*digits))
		return false;
	errno = 0;
	*value = strtoll(text, &end, has_h_suffix || !strncasecmp(digits, "0x", 2) ? 16 : 10);
	return !errno && (has_h_suffix || convert_unit(value, end + strspn(end, " "), unit));
}
