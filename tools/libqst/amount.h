/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Names and numbers as a user types them. The locale plays no part. */
#ifndef LIBQST_AMOUNT_H
#define LIBQST_AMOUNT_H

#include <stdbool.h>
#include <stdint.h>

/* Compare without regard to case, or to hyphens, underscores and spaces after the first letter. */
bool libqst_same_name(const char *a, const char *b);

/* Parse a whole number of @unit, which may be "". */
bool libqst_parse_amount(const char *text, const char *unit, int64_t *value);

#endif
