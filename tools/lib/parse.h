/* SPDX-License-Identifier: GPL-2.0-only */
/* Tolerant parsing of the names and amounts that users type. */
#ifndef QST_PARSE_H
#define QST_PARSE_H

#include <stdbool.h>
#include <stdint.h>

/* Compare two names, ignoring case and any hyphens, underscores or blanks inside them. */
bool same_name(const char *a, const char *b);

/*
 * Return the index of @text among the @count @words. If it is not one of them, fail
 * with a usage error that starts with @what and lists them.
 */
unsigned int keyword_argument(const char *text, const char *what, const char * const *words,
			      unsigned int count);

/*
 * Parse a whole number of @unit, which may be "". The forms are 16, 0x10 and 10h; the
 * first two may be followed by a unit. Sizes and times are converted, so 10k is 10240
 * "bytes" or 10 "KiB". k, M, G and T are powers of 1024, with or without B or iB.
 */
bool parse_amount(const char *text, const char *unit, int64_t *value);

#endif
