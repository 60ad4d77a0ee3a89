/* SPDX-License-Identifier: GPL-2.0-only */
/* Allocation that ends the program when it fails. */
#ifndef QST_FLUX_MEMORY_H
#define QST_FLUX_MEMORY_H

#include "../qstimg.h"

static inline void *present(void *memory)
{
	if (!memory)
		fail(ENOMEM, "out of memory");
	return memory;
}

static inline void *zeroed(size_t nr, size_t size)
{
	return present(calloc(nr ?: 1, size));
}

/* Make room for element @nr of an array that has only ever grown by this call. */
static inline void *grown(void *array, size_t nr, size_t size)
{
	return nr & (nr - 1) ? array : present(reallocarray(array, nr ? 2 * nr : 1, size));
}

#endif
