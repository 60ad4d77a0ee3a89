/* SPDX-License-Identifier: GPL-2.0-only */
/* Names and amounts as people write them. */
#ifndef QST_SPELLING_H
#define QST_SPELLING_H

#include <stdbool.h>
#include <stdint.h>

/* Equal but for letter case, and for hyphens, underscores and blanks within. */
bool same_name(const char *a, const char *b);

/*
 * A whole number of @unit, which may be "": 16, 0x10 or 10h, and then the unit
 * if wished. Sizes and times convert, so 10k is 10240 "bytes" or 10 "KiB".
 * k, M, G and T are powers of 1024, with or without B or iB.
 */
bool parse_amount(const char *text, const char *unit, int64_t *value);

#endif
