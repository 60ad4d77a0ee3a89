// SPDX-License-Identifier: GPL-2.0-only
/*
 * The allocations that the ring's chunks are cut from.
 *
 * An adapter takes a transfer in only so many runs of contiguous memory. A segment that
 * has more pages than that is built from runs that are long enough, so that a write
 * which has been acknowledged cannot fail for where its pages lie.
 */
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "segment.h"

static void free_runs(struct qst_segment *segment)
{
	u32 i;

	if (segment->data)
		vunmap(segment->data);
	for (i = 0; i < DIV_ROUND_UP(segment->size, PAGE_SIZE) && segment->pages[i]; i++)
		__free_page(segment->pages[i]);
	kfree(segment->pages);
}

static void allocate_runs(struct qst_segment *segment, u32 max_runs, gfp_t gfp)
{
	u32 nr_pages = DIV_ROUND_UP(segment->size, PAGE_SIZE), i = 0;
	unsigned int order = order_base_2(DIV_ROUND_UP(nr_pages, max_runs));

	segment->pages = kcalloc(nr_pages, sizeof(*segment->pages), gfp);
	if (!segment->pages)
		return;
	while (i < nr_pages) {
		struct page *page = alloc_pages(gfp | __GFP_ZERO, order);
		struct page *end;

		if (!page)
			return;
		split_page(page, order);
		for (end = page + (1 << order); page < end; page++) {
			if (i < nr_pages)
				segment->pages[i++] = page;
			else
				__free_page(page);
		}
	}
	segment->data = vmap(segment->pages, nr_pages, VM_MAP, PAGE_KERNEL);
}

void qst_segment_free(struct qst_segment *segment)
{
	if (segment->pages)
		free_runs(segment);
	else
		kvfree(segment->data);
	kfree(segment);
}

/*
 * A segment of @size in at most @max_runs runs, or in any number if that is 0. It is
 * zeroed, in case an adapter claims to have delivered more than it did. If @optional,
 * the allocator does not go to any lengths for it.
 */
struct qst_segment *qst_segment_new(u32 size, u32 max_runs, bool optional)
{
	gfp_t gfp = GFP_KERNEL | __GFP_NOWARN;
	struct qst_segment *segment = kzalloc(sizeof(*segment), gfp);

	if (!segment)
		return NULL;
	segment->size = size;
	if (!max_runs || DIV_ROUND_UP(size, PAGE_SIZE) <= max_runs)
		segment->data = kvzalloc(size, gfp | (optional ? __GFP_NORETRY : 0));
	else
		allocate_runs(segment, max_runs,
			      gfp | (optional ? __GFP_NORETRY : __GFP_RETRY_MAYFAIL));
	if (segment->data)
		return segment;
	qst_segment_free(segment);
	return NULL;
}
