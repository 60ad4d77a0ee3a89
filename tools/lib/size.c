// SPDX-License-Identifier: GPL-2.0-only
/* Parse a size from the command line. Signs, blanks and overflow are rejected. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "size.h"

bool parse_size(const char *text, uint64_t *value)
{
	static const char units[] = "kmgt";
	unsigned int shift = 0;
	uint64_t n;
	char *end;

	if (!isdigit((unsigned char)*text))
		return false;
	errno = 0;
	n = strtoull(text, &end, strncmp(text, "0x", 2) ? 10 : 16);
	if (errno)
		return false;
	if (*end) {
		const char *unit = strchr(units, tolower((unsigned char)*end));

		if (!unit || end[1])
			return false;
		shift = 10 * (unit - units + 1);
	}
	if (n > UINT64_MAX >> shift)
		return false;
	*value = n << shift;
	return true;
}
