/* SPDX-License-Identifier: GPL-2.0-only */
/* The QST_* environment variables that lengthen or narrow a run. */
#ifndef LIB_ENVIRONMENT_H
#define LIB_ENVIRONMENT_H

#include <fnmatch.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static inline long env_number(const char *variable, long fallback)
{
	const char *text = getenv(variable);

	return text && *text ? strtol(text, NULL, 0) : fallback;
}

/* @variable holds a shell pattern. If it is not set, every name matches. */
static inline bool env_matches(const char *variable, const char *name)
{
	return !fnmatch(getenv(variable) ?: "*", name, FNM_EXTMATCH);
}

/* The debug kernel is many times slower, so tests repeat less there. */
static inline bool on_debug_kernel(void)
{
	return !strcmp(getenv("QST_KERNEL") ?: "", "debug");
}

#endif
