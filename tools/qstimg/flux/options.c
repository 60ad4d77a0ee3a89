// SPDX-License-Identifier: GPL-2.0-only
/* Reading the options of decode and encode. */
#include <string.h>

#include <tools/lib/parse.h>

#include "../qstimg.h"
#include "capture.h"
#include "options.h"

#define MIN_RATE_HZ	1e6
#define MAX_RATE_HZ	1e11

double option_real(const char *name, const char *unit, double min, double max, double fallback)
{
	const char *text = option_text(name);
	double value;
	char *rest;

	if (!text)
		return fallback;
	value = strtod(text, &rest);
	if (rest == text || (*rest && strcasecmp(rest + (*rest == ' '), unit)) ||
	    !(value >= min && value <= max))
		fail_usage("--%s must be from %g to %g %s, not '%s'", name, min, max, unit, text);
	return value;
}

int option_choice(const char *name, const char *const *choices, unsigned int count)
{
	const char *text = option_text(name);
	char what[64];

	if (!text)
		return -1;
	snprintf(what, sizeof(what), "--%s must be", name);
	return keyword_argument(text, what, choices, count);
}

enum qic_format option_recording(enum qic_format fallback)
{
	static const char *const names[] = { "qic-11", "qic-24", "qic-120", "qic-150" };
	int choice = option_choice("recording", names, ARRAY_SIZE(names));

	return choice < 0 ? fallback : (enum qic_format)(QIC_11 + choice);
}

double option_speed_ips(double fallback)
{
	return option_real("speed", "ips", 1, 200, fallback);
}

double option_rate_hz(double fallback)
{
	const char *text = option_text("rate");
	double rate = text ? parse_rate_hz(text) : fallback;

	if (text && (rate < MIN_RATE_HZ || rate > MAX_RATE_HZ))
		fail_usage("--rate must be from 1MHz to 100GHz, not '%s'", text);
	return rate;
}
