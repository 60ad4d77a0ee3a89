/* SPDX-License-Identifier: GPL-2.0-only */
/* Giving libarchive a part of a stream to read. */
#ifndef QSTIMG_MEMBERS_READER_H
#define QSTIMG_MEMBERS_READER_H

#include <archive.h>
#include <archive_entry.h>

#include "stream.h"

#define READER_BYTES	65536

struct reader {
	struct archive *archive;
	const struct stream *stream;
	uint64_t start, end, next;
	uint8_t buf[READER_BYTES];
};

/* The caller enables formats and filters in ->archive, and then calls reader_open(). */
struct reader *reader_new(const struct stream *stream, uint64_t start, uint64_t end);
bool reader_open(struct reader *reader);
void reader_free(struct reader *reader);

/* The offset in the stream of the first byte that libarchive has not consumed. */
uint64_t reader_offset(const struct reader *reader);
/* libarchive's reason for its last failure. */
const char *reader_error(const struct reader *reader);

#endif
