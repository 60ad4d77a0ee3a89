// SPDX-License-Identifier: GPL-2.0-only
/* Counters, violations and the JSON report; see report.h. */
#include <fcntl.h>
#include <json-c/json.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <tools/lib/declare.h>
#include <tools/lib/output.h>
#include <tools/lib/staged.h>

#include "loop.h"
#include "report.h"

#define MAX_PRINTED_PER_RULE	5

struct counter {
	char *name;
	uint64_t value;
	struct counter *next;
};

static struct counter *counters, *rules;
static uint64_t nr_violations;
static const char *report_path;
static struct staged_file *report_file;
static struct stat old_report;

static struct counter *find_counter(struct counter **link, const char *name)
{
	for (; *link; link = &(*link)->next)
		if (!strcmp((*link)->name, name))
			return *link;

	*link = xcalloc(1, sizeof(**link));
	(*link)->name = strdup(name);
	if (!(*link)->name)
		fail_out_of_memory();
	return *link;
}

void report_count(const char *name, uint64_t n)
{
	find_counter(&counters, name)->value += n;
}

void report_violation(const char *rule, const char *fmt, ...)
{
	char text[256];
	va_list args;

	nr_violations++;
	if (++find_counter(&rules, rule)->value > MAX_PRINTED_PER_RULE)
		return;
	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	print_message("violation: %s: %s", rule, text);
}

uint64_t report_nr_violations(void)
{
	return nr_violations;
}

int report_open(const char *path)
{
	report_path = path;
	declare_output(path, "the report");
	stat(path, &old_report);
	report_file = staged_open(AT_FDCWD, path, STAGED_REPLACE | STAGED_FOLLOW);
	if (report_file)
		return 0;
	print_message("%s: %m", path);
	return -1;
}

/* COMMAND may have put an output of its own under the report's name. */
static bool name_was_taken(void)
{
	struct stat st;

	return !staged_is_direct(report_file) && !stat(report_path, &st) &&
	       (st.st_ino != old_report.st_ino || st.st_size != old_report.st_size ||
		memcmp(&st.st_mtim, &old_report.st_mtim, sizeof(st.st_mtim)));
}

static struct json_object *counters_to_json(const struct counter *counter)
{
	struct json_object *obj = json_object_new_object();

	for (; counter; counter = counter->next)
		json_object_object_add(obj, counter->name, json_object_new_uint64(counter->value));
	return obj;
}

int report_write(uint64_t elapsed_ns)
{
	double seconds = (double)elapsed_ns / NSEC_PER_SEC;
	struct json_object *obj;
	char text[32];

	if (!report_file)
		return 0;
	if (name_was_taken()) {
		print_message("%s: another program has written it, so the report is not saved",
			      report_path);
		staged_discard(report_file);
		return -1;
	}
	report_count(REPORT_REPOSITIONS, 0);
	report_count(REPORT_BYTES, 0);
	snprintf(text, sizeof(text), "%.6f", seconds);

	obj = counters_to_json(counters);
	json_object_object_add(obj, "seconds", json_object_new_double_s(seconds, text));
	json_object_object_add(obj, "violations", json_object_new_uint64(nr_violations));
	json_object_object_add(obj, "violated", counters_to_json(rules));
	fprintf(staged_stream(report_file), "%s\n",
		json_object_to_json_string_ext(obj, JSON_C_TO_STRING_SPACED));
	json_object_put(obj);

	if (staged_commit(report_file)) {
		print_message("%s: %m", report_path);
		return -1;
	}
	return 0;
}
