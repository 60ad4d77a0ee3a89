// SPDX-License-Identifier: GPL-2.0-only
/* The tools take names and amounts just as libqst does for a setting. */
#include <qst/libqst.h>

#include "output.h"
#include "parse.h"
#include "text.h"

bool same_name(const char *a, const char *b)
{
	return qst_same_name(a, b);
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

bool parse_amount(const char *text, const char *unit, int64_t *value)
{
	return !qst_parse_amount(text, unit, value);
}
