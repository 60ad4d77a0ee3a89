// SPDX-License-Identifier: GPL-2.0-only
/*
 * The settings that make ssc, and the drives built on it, ask for attention.
 * Each replaces the earlier value, at power-on or while the drive runs.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "ssc.h"

#define ALERT		"alert="
#define CLEANING	"cleaning="

static bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

static bool parse_alerts(const char *text, uint64_t *alerts)
{
	char *end;

	if (!strcmp(text, "none"))
		return true;
	for (; isdigit((unsigned char)*text); text = end + 1) {
		unsigned long flag = strtoul(text, &end, strncmp(text, "0x", 2) ? 10 : 16);

		if (!flag || flag > LOG_NR_ALERTS)
			return false;
		*alerts |= 1ULL << (flag - 1);
		if (*end != ',')
			return !*end;
	}
	return false;
}

static const char *set_alerts(struct ssc *ssc, const char *value)
{
	uint64_t alerts = 0;

	if (!parse_alerts(value, &alerts))
		return "the value must be flags from 1 to 64, with commas between them, or none";
	ssc->alerts = alerts;
	ssc->design.tape_alert = true;
	return NULL;
}

static const char *set_cleaning(struct ssc *ssc, const char *value)
{
	if (!strcmp(value, "no"))
		ssc->cleaning = SSC_CLEAN;
	else if (!strcmp(value, "sense"))
		ssc->cleaning = SSC_CLEANING_IN_SENSE;
	else if (!strcmp(value, "yes"))
		ssc->cleaning = SSC_CLEANING_REPORTED;
	else
		return "the value must be no|yes|sense";
	return NULL;
}

bool ssc_owns_setting(const char *setting)
{
	return starts_with(setting, ALERT) || starts_with(setting, CLEANING);
}

const char *ssc_set(struct target *target, const char *setting)
{
	struct ssc *ssc = (struct ssc *)target;

	if (starts_with(setting, ALERT))
		return set_alerts(ssc, setting + strlen(ALERT));
	if (starts_with(setting, CLEANING))
		return set_cleaning(ssc, setting + strlen(CLEANING));
	return SIM_SETTINGS_FIXED;
}
