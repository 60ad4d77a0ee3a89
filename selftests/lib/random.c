// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include <selftests/lib/oracle/step.h>

#include "random.h"

/* Lengths and codes stand at the front of most structures. */
#define HEADER_BYTES	16

static __thread uint64_t state;

void dice_seed(uint64_t seed)
{
	state = seed * 0x9e3779b97f4a7c15;
}

uint32_t below(uint32_t limit)
{
	return random_below(&state, limit);
}

bool one_in(uint32_t odds)
{
	return !below(odds);
}

int32_t odd_number(int32_t usual)
{
	uint32_t kind = below(5), number = below(3) - 1;

	if (kind == 1)
		number += usual;
	else if (kind == 2)
		number += 1U << PICK(7, 8, 15, 16, 23, 24, 31);
	else if (kind == 3)
		number = below(usual);
	else if (kind == 4)
		number = below(UINT32_MAX);
	return one_in(4) ? -number : number;
}

void mangle(void *bytes, size_t len)
{
	for (int nr = len ? 1 + below(3) : 0; nr; nr--) {
		size_t at = below(len > HEADER_BYTES && one_in(2) ? HEADER_BYTES : len);
		uint8_t *byte = bytes + at;
		uint32_t kind = below(8);

		if (kind < 3)
			*byte ^= 1 << below(8);
		else if (kind < 7)
			*byte = odd_number(len);
		else
			memset(byte, PICK(0, 0xff), len - at < 4 ? len - at : 4);
	}
}
