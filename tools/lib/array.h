/* SPDX-License-Identifier: GPL-2.0-only */
/* Fixed and growing arrays. */
#ifndef QST_LIB_ARRAY_H
#define QST_LIB_ARRAY_H

#include <stddef.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#endif

/*
 * Make room for element @nr, doubling the allocation when it is full. @array must
 * start as NULL and grow only by this call, one element at a time. Calls fail() if
 * there is no memory.
 */
void *grow_array(void *array, size_t nr, size_t element_size);

#endif
