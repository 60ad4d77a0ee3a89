// SPDX-License-Identifier: GPL-2.0-only
/* What qstsim would give the models: a clock with timers, settings and a report. */
#include <stdlib.h>
#include <string.h>

#include <tools/qstsim/loop.h>
#include <tools/qstsim/report.h>

#include "initiator.h"
#include "stubs.h"

#define START_NS	(1000 * NSEC_PER_SEC)

struct counter {
	const char *name;
	uint64_t value;
};

static struct counter counters[600], rules[16];
static struct loop_timer *timers[SIM_MAX_DRIVES];
static uint64_t now_ns = START_NS;

uint64_t loop_now_ns(void)
{
	return now_ns;
}

void loop_timer_cancel(struct loop_timer *timer)
{
	for (size_t i = 0; i < ARRAY_SIZE(timers); i++)
		if (timers[i] == timer)
			timers[i] = NULL;
}

void loop_timer_set(struct loop_timer *timer, uint64_t when_ns)
{
	struct loop_timer **slot = timers;

	loop_timer_cancel(timer);
	while (*slot)
		slot++;
	timer->when_ns = when_ns;
	*slot = timer;
}

void wait_until(uint64_t when_ns)
{
	for (size_t i = 0; i < ARRAY_SIZE(timers); i++) {
		while (timers[i] && timers[i]->when_ns <= when_ns) {
			struct loop_timer *timer = timers[i];

			if (timer->when_ns > now_ns)
				now_ns = timer->when_ns;
			timers[i] = NULL;
			timer->fn(timer->ctx);
		}
	}
	if (when_ns > now_ns)
		now_ns = when_ns;
}

void wait_ms(uint64_t ms)
{
	wait_until(now_ns + ms * NSEC_PER_MSEC);
}

uint64_t elapsed_ms(void)
{
	return (now_ns - START_NS) / NSEC_PER_MSEC;
}

static uint64_t *find(struct counter *counter, const char *name)
{
	while (counter->name && strcmp(counter->name, name))
		counter++;
	counter->name = name;
	return &counter->value;
}

void report_count(const char *name, uint64_t n)
{
	*find(counters, name) += n;
}

uint64_t counted(const char *name)
{
	return *find(counters, name);
}

void report_violation(const char *rule, const char *fmt, ...)
{
	++*find(rules, rule);
}

uint64_t violated(const char *rule)
{
	uint64_t count = *find(rules, rule);

	*find(rules, rule) = 0;
	return count;
}

uint64_t report_nr_violations(void)
{
	uint64_t count = 0;

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		count += rules[i].value;
	return count;
}

const char *drive_setting(const struct sim_drive *drive, const char *name, const char *fallback)
{
	size_t len = strlen(name);

	for (unsigned int i = 0; i < drive->nr_settings; i++)
		if (!strncmp(drive->settings[i], name, len) && drive->settings[i][len] == '=')
			return drive->settings[i] + len + 1;
	return fallback;
}

uint64_t drive_setting_number(const struct sim_drive *drive, const char *name, uint64_t fallback)
{
	const char *value = drive_setting(drive, name, NULL);

	return value ? strtoull(value, NULL, 0) : fallback;
}
