// SPDX-License-Identifier: GPL-2.0-only
/* libarchive's callbacks for a stream. It sees offsets that count from the reader's start. */
#include <sys/param.h>

#include "reader.h"

static la_ssize_t read_next(struct archive *archive, void *context, const void **buf)
{
	struct reader *reader = context;
	size_t len = stream_read(reader->stream, reader->next, reader->buf,
				 MIN(sizeof(reader->buf), reader->end - reader->next));

	reader->next += len;
	*buf = reader->buf;
	return len;
}

static la_int64_t seek_to(struct archive *archive, void *context, la_int64_t offset, int whence)
{
	struct reader *reader = context;
	uint64_t base = whence == SEEK_SET ? reader->start :
			whence == SEEK_CUR ? reader->next :
					     reader->end;

	if (offset < (int64_t)(reader->start - base) || offset > (int64_t)(reader->end - base))
		return ARCHIVE_FATAL;
	reader->next = base + offset;
	return reader->next - reader->start;
}

struct reader *reader_new(const struct stream *stream, uint64_t start, uint64_t end)
{
	struct reader *reader = xrealloc(NULL, sizeof(*reader));

	reader->archive = archive_read_new();
	if (!reader->archive)
		fail(ENOMEM, "out of memory");
	reader->stream = stream;
	reader->start = start;
	reader->next = start;
	reader->end = end;
	return reader;
}

bool reader_open(struct reader *reader)
{
	archive_read_set_read_callback(reader->archive, read_next);
	archive_read_set_seek_callback(reader->archive, seek_to);
	archive_read_set_callback_data(reader->archive, reader);
	return archive_read_open1(reader->archive) == ARCHIVE_OK;
}

void reader_free(struct reader *reader)
{
	archive_read_free(reader->archive);
	free(reader);
}

uint64_t reader_offset(const struct reader *reader)
{
	return reader->start + archive_filter_bytes(reader->archive, 0);
}

const char *reader_error(const struct reader *reader)
{
	return archive_error_string(reader->archive) ?: "the archive is damaged";
}
