/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_PATTERN_H
#define LIB_PATTERN_H

#define BLOCK_BYTES	512

/* Byte @i of test block @n. It starts with n, and is neither its own inverse nor reverse. */
static inline unsigned char pattern(unsigned int n, unsigned int i)
{
	return n + i % 251 + (i == 1 ? n >> 8 : 0);
}

#endif
