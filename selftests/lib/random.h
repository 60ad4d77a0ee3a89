/* SPDX-License-Identifier: GPL-2.0-only */
/* Each thread has its own seeded dice, so that neither disturbs the other's throws. */
#ifndef LIB_RANDOM_H
#define LIB_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PICK(...) ({							\
	const int64_t _values[] = { __VA_ARGS__ };			\
	_values[below(sizeof(_values) / sizeof(*_values))];		\
})

void dice_seed(uint64_t seed);
uint32_t below(uint32_t limit);
bool one_in(uint32_t odds);

/* Mostly next to 0, to @usual or to a power of two, and of either sign. */
int32_t odd_number(int32_t usual);

/* Change a few of the bytes. */
void mangle(void *bytes, size_t len);

#endif
