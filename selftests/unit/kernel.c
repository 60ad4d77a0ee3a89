// SPDX-License-Identifier: GPL-2.0-only
/* The functions of kernel.h. */
#include <stdlib.h>

#include "kernel.h"

struct task_struct *current;
bool out_of_memory;

static bool warnings_allowed, warned;

bool warn_if(bool condition, const char *file, int line)
{
	if (condition && !warnings_allowed) {
		fprintf(stderr, "# WARNING at %s:%d\n", file, line);
		abort();
	}
	warned |= condition;
	return condition;
}

void allow_warnings(void)
{
	warnings_allowed = true;
	warned = false;
}

/* Returns whether there was a warning since allow_warnings(). */
bool forbid_warnings(void)
{
	warnings_allowed = false;
	return warned;
}

void *xa_load(struct xarray *array, unsigned long index)
{
	return index < array->size ? array->entries[index] : NULL;
}

void xa_store(struct xarray *array, unsigned long index, void *entry, int flags)
{
	if (out_of_memory)
		return;
	if (index >= array->size) {
		array->entries = reallocarray(array->entries, index + 1, sizeof(entry));
		while (array->size <= index)
			array->entries[array->size++] = NULL;
	}
	array->entries[index] = entry;
}

/*
 * Advance @from to the first entry at or after it, and copy it to @index.
 * Returns NULL if there is none.
 */
void *xa_next(struct xarray *array, unsigned long *from, unsigned long *index)
{
	while (*from < array->size && !array->entries[*from])
		++*from;
	*index = *from;
	return xa_load(array, *index);
}

void xa_destroy(struct xarray *array)
{
	free(array->entries);
	xa_init(array);
}
