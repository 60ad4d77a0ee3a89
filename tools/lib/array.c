// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>

#include "array.h"
#include "output.h"

void *grow_array(void *array, size_t nr, size_t element_size)
{
	/* The capacity is a power of two, so the array is full only if @nr is 0 or one of those. */
	if (nr & (nr - 1))
		return array;
	array = reallocarray(array, nr ? 2 * nr : 1, element_size);
	if (!array)
		fail(ENOMEM, "out of memory");
	return array;
}
