// SPDX-License-Identifier: LGPL-2.1-or-later
/* The words for a failure are kept for each thread, as errno is. The library has no other state. */
#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include "failure.h"
#include "libqst.h"

#define WORDS_BYTES	1024

static __thread struct {
	char words[WORDS_BYTES];
	bool has_reason;
} last;

int libqst_fail(int err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	errno = err;
	vsnprintf(last.words, sizeof(last.words), format, args);
	va_end(args);
	last.has_reason = true;
	errno = err;
	return -1;
}

int libqst_fail_errno(int err)
{
	libqst_fail(err, "%m");
	last.has_reason = false;
	return -1;
}

const char *qst_last_error(void)
{
	return last.words;
}

const char *qst_last_reason(void)
{
	return last.has_reason ? last.words : "";
}
