// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the user sees, and how the program ends. With --json, standard output is
 * one object whatever happens. Errors always go to standard error as well.
 *
 * The kernel escapes what a drive says. Errors and questions are escaped here,
 * since they repeat the user's own words. The program is short-lived, and frees
 * no text.
 */
#include <err.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "qstctl.h"

#define EXIT_USAGE	2

struct json_object *report;
static bool stdout_has_data;

/* *@list starts as NULL. */
void append(char **list, const char *separator, const char *item)
{
	char *old = *list;

	*list = text_of("%s%s%s", old ?: "", old ? separator : "", item);
	free(old);
}

void *allocate(void *old, size_t size)
{
	void *memory = realloc(old, size ?: 1);

	if (!memory)
		fail(ENOMEM, "out of memory");
	return memory;
}

void say(const char *format, ...)
{
	va_list args;

	if (request.json)
		return;
	va_start(args, format);
	vfprintf(stdout_has_data ? stderr : stdout, format, args);
	va_end(args);
}

void say_to_stderr(void)
{
	stdout_has_data = true;
}

void finish(int status)
{
	if (request.json)
		json_print(stdout, report);
	if (fflush(stdout) || ferror(stdout))
		err(status ?: EXIT_FAILURE, "standard output");
	exit(status);
}

static void complain(int err, const char *message)
{
	struct json_object *error = json_put_object(report, "error");

	json_put_text(error, "errno", strerrorname_np(err));
	json_put_text(error, "text", message);
	fflush(stdout);
	warnx("%s", escape_text(message));
}

void fail(int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(err, vtext_of(format, args));
	va_end(args);
	finish(EXIT_FAILURE);
}

void misuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(EINVAL, vtext_of(format, args));
	va_end(args);
	fputs("See 'qstctl --help'.\n", stderr);
	finish(EXIT_USAGE);
}

/* Returns only if the user agrees to what the text says will happen. */
void confirm(const char *format, ...)
{
	enum answer answer;
	va_list args;
	char *danger;

	if (request.yes)
		return;
	va_start(args, format);
	danger = escape_text(vtext_of(format, args));
	va_end(args);
	answer = ask_yes_no(text_of("qstctl: %s. Go on?", danger));
	if (answer == ANSWER_NO_TERMINAL)
		fail(ECANCELED, "%s; give --yes to go on", danger);
	if (answer == ANSWER_NO)
		fail(ECANCELED, "cancelled; nothing was done");
}

/* A signal that comes meanwhile acts when they are let go, or not at all. */
void hold_signals(bool held)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(held ? SIG_BLOCK : SIG_UNBLOCK, &all, NULL);
}
