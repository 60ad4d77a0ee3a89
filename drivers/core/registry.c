// SPDX-License-Identifier: GPL-2.0-only
/* The table of drives by number, and the references to them. */
#include <linux/slab.h>

#include "registry.h"

static DEFINE_XARRAY_ALLOC(tapes);

static void free_tape(struct kref *ref)
{
	struct qst_tape *tape = container_of(ref, struct qst_tape, ref);

	mutex_destroy(&tape->lock);
	kvfree(tape);
}

void qst_registry_put(struct qst_tape *tape)
{
	kref_put(&tape->ref, free_tape);
}

/* Get a reference to the first drive whose number is from *@index to @last. */
struct qst_tape *qst_registry_get_from(unsigned long *index, unsigned long last)
{
	struct qst_tape *tape;

	xa_lock(&tapes);
	tape = xa_find(&tapes, index, last, XA_PRESENT);
	if (tape)
		kref_get(&tape->ref);
	xa_unlock(&tapes);
	return tape;
}

struct qst_tape *qst_registry_get(u32 index)
{
	unsigned long first = index;

	return qst_registry_get_from(&first, index);
}

/* Give @tape the lowest free number. Lookups do not find it until it is published. */
int qst_registry_reserve(struct qst_tape *tape)
{
	return xa_alloc(&tapes, &tape->index, NULL, XA_LIMIT(0, QST_MAX_DRIVES - 1), GFP_KERNEL);
}

/* The slot is reserved, so this cannot fail. */
void qst_registry_publish(struct qst_tape *tape)
{
	xa_store(&tapes, tape->index, tape, GFP_KERNEL);
}

void qst_registry_remove(struct qst_tape *tape)
{
	xa_erase(&tapes, tape->index);
}
