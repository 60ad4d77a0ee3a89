// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the user sees, and how the program ends. With --json, standard output is
 * one object whatever happens. Warnings and errors go to standard error too.
 */
#include <err.h>
#include <stdarg.h>
#include <string.h>

#include <tools/lib/terminal.h>

#include "qstimg.h"

#define JSON_STYLE	(JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE)
#define MAX_WARNINGS	1000

struct json_object *report;
static bool array_open, array_filled;

void *allocate(void *old, size_t size)
{
	void *memory = realloc(old, size ?: 1);

	if (!memory)
		fail(ENOMEM, "out of memory");
	return memory;
}

const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

void say(const char *format, ...)
{
	va_list args;

	if (json_wanted)
		return;
	progress_clear();
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
}

/* Frees @message. */
static void tell(char *message)
{
	char *safe = escape_text(message);

	progress_clear();
	fflush(stdout);
	warnx("%s", safe);
	free(safe);
	free(message);
}

void caution(const char *format, ...)
{
	va_list args;
	static unsigned int nr_reported;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	if (json_wanted && nr_reported++ < MAX_WARNINGS)
		json_put_text(json_object_object_get(report, "warnings") ?:
			      json_put_array(report, "warnings"), NULL, message);
	tell(message);
}

static const char *json_text(struct json_object *object, int style)
{
	const char *text = json_object_to_json_string_ext(object, style);

	if (!text)
		errx(STATUS_FAILED, "out of memory");
	return text;
}

void report_array(const char *name)
{
	array_open = json_wanted;
	if (array_open)
		printf("{\n  \"%s\": [", name);
}

void report_element(struct json_object *element)
{
	if (array_open)
		printf("%s\n    %s", array_filled ? "," : "", json_text(element, JSON_STYLE));
	array_filled = true;
	json_object_put(element);
}

void finish(enum status status)
{
	progress_clear();
	/* The report's own opening brace has been printed already. */
	if (array_open)
		printf("\n  ]%s%s\n", json_object_object_length(report) ? "," : "",
		       json_text(report, JSON_STYLE | JSON_C_TO_STRING_PRETTY) + 1);
	else if (json_wanted)
		json_print(stdout, report);
	if (fflush(stdout) || ferror(stdout))
		err(status ?: STATUS_FAILED, "standard output");
	exit(status);
}

static void complain(int err, char *message)
{
	struct json_object *error = json_put_object(report, "error");

	json_put_text(error, "errno", strerrorname_np(err));
	json_put_text(error, "text", message);
	tell(message);
}

void fail(int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(err, vtext_of(format, args));
	va_end(args);
	finish(STATUS_FAILED);
}

void misuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(EINVAL, vtext_of(format, args));
	va_end(args);
	fputs("See 'qstimg --help'.\n", stderr);
	finish(STATUS_USAGE);
}
