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
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "qstctl.h"

#define EXIT_USAGE	2

struct json_object *report;
static bool stdout_has_data;

/* Within attempt(): where fail() leads, and what it said. */
static jmp_buf *way_out;
static const char *failure;
static int failure_errno;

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

/*
 * Run @part with @object for its report. If it fails, the program goes on.
 * Returns NULL, or why it failed, which has not been printed.
 */
const char *attempt(void (*part)(struct drive *drive), struct drive *drive,
		    struct json_object *object)
{
	struct json_object *outer_report = report;
	jmp_buf here, *outer_way_out = way_out;

	report = object;
	way_out = &here;
	if (!setjmp(here)) {
		part(drive);
		failure = NULL;
	}
	report = outer_report;
	way_out = outer_way_out;
	return failure;
}

/* That of the last attempt() that failed. */
int attempt_errno(void)
{
	return failure_errno;
}

static void complain(int err, const char *message)
{
	struct json_object *error = json_put_object(report, "error");

	json_put_text(error, "errno", strerrorname_np(err));
	json_put_text(error, "text", message);
	failure = escape_text(message);
	failure_errno = err;
	if (way_out)
		longjmp(*way_out, 1);
	fflush(stdout);
	warnx("%s", failure);
}

void fail(int err, const char *format, ...)
{
	va_list args;
	char *message;

	va_start(args, format);
	message = vtext_of(format, args);
	va_end(args);
	complain(err, message);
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
