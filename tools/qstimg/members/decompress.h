/* SPDX-License-Identifier: GPL-2.0-only */
/* Decompressing a tape file as far as its damage allows. */
#ifndef QSTIMG_MEMBERS_DECOMPRESS_H
#define QSTIMG_MEMBERS_DECOMPRESS_H

#include "stream.h"

/*
 * Decompress @packed, which compression_of() has given @method, into a temporary stream.
 * Stop soon after @max_bytes. Returns NULL, or why it ended early, which the caller frees.
 */
char *decompress(struct stream *plain, const struct stream *packed, const char *method,
		 uint64_t max_bytes);

/* bzip2_blocks.c: the same, but it goes on after bad records, which leave gaps in @plain. */
char *decompress_bzip2_blocks(struct stream *plain, const struct stream *packed,
			      uint64_t max_bytes);

#endif
