/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SIZE_H
#define QST_SIZE_H

#include <stdbool.h>
#include <stdint.h>

/* A number, decimal or 0x.., times a power of 1024 if it ends in k, M, G or T. */
bool parse_size(const char *text, uint64_t *value);

#endif
