// SPDX-License-Identifier: GPL-2.0-only
/* Catch fail(), so that report and selftest can continue after one of their parts fails. */
#include <setjmp.h>

#include "qstctl.h"

struct handler {
	jmp_buf env;
};

static struct handler *handler;
static const char *failure_message;
static int failure_errno;

static void catch_failure(int err, const char *message)
{
	failure_message = message;
	failure_errno = err;
	longjmp(handler->env, 1);
}

/*
 * Run @part with @object as its report. Returns NULL if it succeeds, or else its
 * error message, which has not been printed. Calls may be nested.
 */
const char *attempt(void (*part)(struct drive *drive), struct drive *drive,
		    struct json_object *object)
{
	struct json_object *outer_report = report;
	struct handler here, *outer_handler = handler;

	report = object;
	handler = &here;
	failure_hook = catch_failure;
	if (!setjmp(here.env)) {
		part(drive);
		failure_message = NULL;
	}
	report = outer_report;
	handler = outer_handler;
	if (!handler)
		failure_hook = NULL;
	return failure_message;
}

/* The errno of the last attempt() that failed. */
int attempt_errno(void)
{
	return failure_errno;
}
