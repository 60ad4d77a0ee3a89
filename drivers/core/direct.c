// SPDX-License-Identifier: GPL-2.0-only
/*
 * When the drive is lent the program's own pages.
 *
 * Where the program has to wait for the drive anyway, mapping a transfer is
 * cheaper than copying it. If the back end cannot have the pages for any
 * reason, it does nothing, and the caller copies as usual.
 */
#include <linux/mm.h>
#include <linux/sizes.h>

#include "core.h"

#define MIN_MAPPED_BYTES	SZ_8K
/* Below this, overlapping the program with the drive saves more than the copy costs. */
#define MIN_UNBUFFERED_BYTES	SZ_32K

/* Pages that lie apart need a segment each, which only best_transfer_bytes allows for. */
bool qst_direct_suits(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return qst_has(tape, QST_MAPS_PAGES) &&
	       len >= MIN_MAPPED_BYTES && len <= tape->drive.traits.best_transfer_bytes &&
	       PAGE_ALIGNED((unsigned long)buf) && IS_ALIGNED(len, QST_DMA_ALIGN);
}

/* Should this transfer go round the ring, and spare the copy? */
bool qst_direct_preferred(struct qst_tape *tape, const void __user *buf, size_t len)
{
	return len >= MIN_UNBUFFERED_BYTES && qst_direct_suits(tape, buf, len) &&
	       qst_pace_outruns_ring(tape);
}
