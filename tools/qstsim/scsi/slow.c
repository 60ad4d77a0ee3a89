// SPDX-License-Identifier: GPL-2.0-only
/*
 * Slow commands. The time is added to the command's work, with or without
 * --timed, so an immediate command still returns at once and leaves the drive busy.
 */
#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>

#include <tools/lib/output.h>

#include "../loop.h"
#include "slow.h"

static bool take_number(const char **text, int base, uint32_t max, uint32_t *number)
{
	unsigned long long value;
	char *end;

	if (!isxdigit((unsigned char)**text))
		return false;
	value = strtoull(*text, &end, base);
	if (end == *text || value > max)
		return false;
	*text = end;
	*number = value;
	return true;
}

static bool take_char(const char **text, char wanted)
{
	if (**text != wanted)
		return false;
	++*text;
	return true;
}

static bool take_rule(const char **text, struct slow_rule *rule)
{
	uint32_t opcode;

	if (!take_number(text, 16, UINT8_MAX, &opcode) || !take_char(text, ':') ||
	    !take_number(text, 10, INT32_MAX, &rule->seconds))
		return false;
	rule->opcode = opcode;
	if (!take_char(text, ':'))
		return true;
	return take_number(text, 10, UINT32_MAX, &rule->nth) && rule->nth;
}

int slow_parse(struct slow *slow, const char *value)
{
	const char *text = value;

	if (!value)
		return 0;
	while (slow->nr_rules < SLOW_MAX_RULES &&
	       take_rule(&text, &slow->rules[slow->nr_rules++])) {
		if (!*text)
			return 0;
		if (!take_char(&text, ','))
			break;
	}
	print_message("--set slow=%s: the value must be up to %d of OPCODE:SECONDS[:NTH]", value,
		      SLOW_MAX_RULES);
	return -1;
}

uint64_t slow_delay_ns(struct slow *slow, uint8_t opcode)
{
	uint64_t seconds = 0;

	for (struct slow_rule *rule = slow->rules; rule < slow->rules + slow->nr_rules; rule++)
		if (rule->opcode == opcode && (!rule->nth || ++rule->nr_runs == rule->nth))
			seconds += rule->seconds;
	return seconds * NSEC_PER_SEC;
}
