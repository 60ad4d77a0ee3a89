// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decide when a transfer uses the program's own pages.
 *
 * Where the program has to wait for the drive anyway, mapping its buffer is
 * cheaper than copying it. If the back end cannot map the pages, it does nothing,
 * and the caller copies as usual.
 */
#include <linux/mm.h>
#include <linux/sizes.h>

#include "drive/rate.h"
#include "buffer/direct.h"

#define MIN_MAPPED_BYTES	SZ_8K
/* Below this, overlapping the program with the drive saves more than the copy costs. */
#define MIN_UNBUFFERED_BYTES	SZ_32K

/* Each page may need a scatter-gather entry, and only best_transfer_bytes allows for that. */
bool qst_direct_possible(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return qst_has(tape, QST_MAPS_PAGES) &&
	       len >= MIN_MAPPED_BYTES && len <= tape->drive.traits.best_transfer_bytes &&
	       PAGE_ALIGNED((unsigned long)buf) && IS_ALIGNED(len, QST_DMA_ALIGN);
}

/* Should this transfer bypass the ring, to save the copy? */
bool qst_direct_preferred(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return len >= MIN_UNBUFFERED_BYTES && qst_direct_possible(tape, buf, len) &&
	       qst_rate_outruns_ring(tape);
}
