/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_SEGMENT_H
#define QST_SEGMENT_H

#include <linux/list.h>
#include <linux/types.h>

/**
 * struct qst_segment - one allocation of the ring's
 * @link: among the spares
 * @data: the memory
 * @pages: its pages, if it was built from runs
 * @size: its length
 * @used: how much has been given to chunks
 * @nr_chunks: how many of those are left
 * @set_aside: they wait to be recovered, and no longer count against the ring
 */
struct qst_segment {
	struct list_head link;
	u8 *data;
	struct page **pages;
	u32 size;
	u32 used;
	u32 nr_chunks;
	bool set_aside;
};

struct qst_segment *qst_segment_new(u32 size, u32 max_runs, bool optional);
void qst_segment_free(struct qst_segment *segment);

#endif
