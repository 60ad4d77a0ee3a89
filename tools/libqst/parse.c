// SPDX-License-Identifier: LGPL-2.1-or-later
/* The rules of qst_setting_parse(), for a program's own names and numbers. */
#include <errno.h>

#include "amount.h"
#include "failure.h"
#include "libqst.h"

int qst_same_name(const char *a, const char *b)
{
	return libqst_same_name(a, b);
}

int qst_parse_amount(const char *text, const char *unit, int64_t *value)
{
	int64_t number;

	if (!libqst_parse_amount(text, unit, &number))
		return libqst_fail(EINVAL, "%s is not a whole number%s%s", text,
				   unit[0] ? " of " : "", unit);
	*value = number;
	return 0;
}
