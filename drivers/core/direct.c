// SPDX-License-Identifier: GPL-2.0-only
/*
 * Lending the program's own pages to the drive.
 *
 * Where the program has to wait for the drive anyway, a large transfer is
 * cheaper to map than to copy. A back end sees an ordinary vmalloc address. If
 * the pages cannot be had for any reason, the caller copies as usual.
 */
#include <linux/highmem.h>
#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "core.h"

#define MIN_DIRECT_BYTES	SZ_32K

/* Pages that lie apart need a segment each, which only best_transfer_bytes allows for. */
bool qst_direct_suits(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return len >= MIN_DIRECT_BYTES && len <= tape->drive.traits.best_transfer_bytes &&
	       PAGE_ALIGNED((unsigned long)buf) && IS_ALIGNED(len, QST_DMA_ALIGN);
}

/* Should this transfer go round the ring, and spare the copy? */
bool qst_direct_preferred(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return qst_direct_suits(tape, buf, len) && qst_pace_outruns_ring(tape);
}

/* Returns true if @map->data now stands for the program's @buf. */
bool qst_direct_map(struct qst_tape *tape, struct qst_mapping *map, const void __user *buf,
		    size_t len, bool reading)
{
	int nr_pinned;

	if (!qst_direct_suits(tape, buf, len))
		return false;
	map->reading = reading;
	map->nr_pages = DIV_ROUND_UP(len, PAGE_SIZE);
	map->pages = kmalloc_array(map->nr_pages, sizeof(*map->pages), GFP_KERNEL);
	if (!map->pages)
		return false;
	nr_pinned = pin_user_pages_fast((unsigned long)buf, map->nr_pages,
					reading ? FOLL_WRITE : 0, map->pages);
	if (nr_pinned == map->nr_pages) {
		map->data = vm_map_ram(map->pages, map->nr_pages, NUMA_NO_NODE);
		if (map->data)
			return true;
	}
	if (nr_pinned > 0)
		unpin_user_pages(map->pages, nr_pinned);
	kfree(map->pages);
	return false;
}

void qst_direct_unmap(struct qst_mapping *map)
{
	if (map->reading)
		flush_kernel_vmap_range(map->data, map->nr_pages * PAGE_SIZE);
	vm_unmap_ram(map->data, map->nr_pages);
	unpin_user_pages_dirty_lock(map->pages, map->nr_pages, map->reading);
	kfree(map->pages);
}
