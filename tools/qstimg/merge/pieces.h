/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Split blocks. A drive that loses the signal within a block may deliver the rest as a
 * record of its own, and report no error for it. Such a piece is made a bad record, so that
 * it gives way to the whole block, and is never taken for one.
 */
#ifndef QSTIMG_MERGE_PIECES_H
#define QSTIMG_MERGE_PIECES_H

#include "index.h"

/* Find the short records next to a bad one, in a file whose blocks are all of one length. */
void mark_pieces_by_length(struct index *index);
/* Find the records of each span that are part of a longer record of the other. */
void mark_pieces_by_content(const struct span spans[2]);

#endif
