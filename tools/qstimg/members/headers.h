/* SPDX-License-Identifier: GPL-2.0-only */
/* Finding the headers of archives, which libarchive cannot do after damage. */
#ifndef QSTIMG_MEMBERS_HEADERS_H
#define QSTIMG_MEMBERS_HEADERS_H

#include "stream.h"

/* A set of these is searched for. */
enum header_kind {
	HEADER_TAR	= 1 << 0,
	HEADER_CPIO	= 1 << 1,
	HEADER_ZIP	= 1 << 2,
};

/* Which of @kinds begins at @offset, or 0. */
unsigned int header_at(const struct stream *stream, uint64_t offset, unsigned int kinds);

/* The first header of @kinds that begins from @start up to @end, or NO_OFFSET. */
uint64_t header_find(const struct stream *stream, uint64_t start, uint64_t end,
		     unsigned int kinds);

/* Set @stream->swapped if it has more tar or cpio headers that way. */
void header_choose_byte_order(struct stream *stream);

/* Get the sum of a member's bytes from a header of cpio's "crc" format, if it is one. */
bool header_cpio_sum(const struct stream *stream, uint64_t offset, uint32_t *sum);

/* Whether the data at @data_at is the rest of a member from the last of GNU tar's volumes. */
bool header_tar_is_continuation(const struct stream *stream, uint64_t data_at);

#endif
