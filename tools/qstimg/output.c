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

struct json_object *report;

static char *vtext_of(const char *format, va_list args)
{
	char *text;

	if (vasprintf(&text, format, args) < 0)
		err(STATUS_FAILED, NULL);
	return text;
}

char *text_of(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = vtext_of(format, args);
	va_end(args);
	return text;
}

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
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
}

/* Frees @message. */
static void tell(char *message)
{
	char *safe = escape_text(message);

	fflush(stdout);
	warnx("%s", safe);
	free(safe);
	free(message);
}

void caution(const char *format, ...)
{
	va_list args;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	if (json_wanted)
		json_put_text(json_object_object_get(report, "warnings") ?:
			      json_put_array(report, "warnings"), NULL, message);
	tell(message);
}

void finish(enum status status)
{
	if (json_wanted)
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
