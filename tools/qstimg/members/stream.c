// SPDX-License-Identifier: GPL-2.0-only
/*
 * An image does not say how long a lost block was. It is taken to have the length of most
 * good blocks of its file, which is right for what tar, cpio and dd write.
 */
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "stream.h"

#define CHUNK_BYTES	16384

void stream_start(struct stream *stream, FILE *file, const char *name)
{
	*stream = (struct stream){ .file = file, .name = name };
}

void stream_start_scratch(struct stream *stream, enum scratch_use use)
{
	static FILE *files[NR_SCRATCH_USES];
	static char *name;
	/* /tmp is often in memory, and a tape file can have gigabytes. */
	const char *directory = getenv("TMPDIR") ?: access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";

	if (!name)
		name = text_of("a temporary file in %s (TMPDIR names another place)", directory);
	if (!files[use]) {
		char *path = text_of("%s/qstimg-XXXXXX", directory);
		int fd = mkostemp(path, O_CLOEXEC);

		if (fd >= 0 && !unlink(path))
			files[use] = fdopen(fd, "w+");
		if (!files[use])
			fail_errno("%s: cannot create", name);
		free(path);
	}
	if (fseeko(files[use], 0, SEEK_SET))
		fail_errno("%s: cannot write", name);
	stream_start(stream, files[use], name);
}

void stream_append(struct stream *stream, const void *data, size_t len)
{
	if (len && fwrite(data, len, 1, stream->file) != 1)
		fail_errno("%s: cannot write", stream->name);
	if (len && stream->stored_bytes < sizeof(stream->head))
		memcpy(stream->head + stream->stored_bytes, data,
		       MIN(len, sizeof(stream->head) - stream->stored_bytes));
	stream->stored_bytes += len;
}

void stream_truncate(struct stream *stream, uint64_t stored_bytes)
{
	if (fseeko(stream->file, stored_bytes, SEEK_SET))
		fail_errno("%s: cannot write", stream->name);
	stream->stored_bytes = stored_bytes;
}

static void add_run(struct stream *stream, struct bad_run run)
{
	run.stored_at = stream->stored_bytes;
	stream->runs = grow_array(stream->runs, stream->nr_runs, sizeof(*stream->runs));
	stream->runs[stream->nr_runs++] = run;
}

/* Boyer and Moore's majority vote. */
static void vote(struct stream *stream, uint32_t len)
{
	if (!stream->votes)
		stream->usual_bytes = len;
	if (stream->usual_bytes == len)
		stream->votes++;
	else
		stream->votes--;
}

void stream_add_record(struct stream *stream, const struct image_object *obj, const void *data,
		       bool filled)
{
	struct bad_run *last = stream->nr_runs ? &stream->runs[stream->nr_runs - 1] : NULL;
	bool after_run = last && last->block + last->count == stream->nr_blocks;

	if (!obj->bad) {
		vote(stream, obj->len);
		if (after_run)
			last->next_bytes = obj->len;
	} else if (after_run && last->stored_bytes == obj->len && last->filled == filled) {
		last->count++;
	} else {
		struct bad_run run = {
			.block = stream->nr_blocks, .count = 1, .stored_bytes = obj->len,
			.filled = filled,
		};

		add_run(stream, run);
	}
	stream->nr_blocks++;
	stream_append(stream, data, obj->len);
}

static uint32_t length_on_tape(const struct bad_run *run, uint32_t usual_bytes)
{
	/* A dropout can make two records of one block, of which only the first is bad. */
	bool split = run->count == 1 && run->stored_bytes &&
		     run->stored_bytes + run->next_bytes == usual_bytes;

	/* Even a record of unknown length takes a byte, so that it touches a member. */
	return MAX(1U, run->filled || split ? run->stored_bytes :
					      MAX(run->stored_bytes, usual_bytes));
}

void stream_complete(struct stream *stream)
{
	uint64_t added = 0;

	if (fflush(stream->file))
		fail_errno("%s: cannot write", stream->name);
	for (size_t i = 0; i < stream->nr_runs; i++) {
		struct bad_run *run = &stream->runs[i];

		run->offset = run->stored_at + added;
		run->bytes = length_on_tape(run, stream->usual_bytes);
		added += run->count * (run->bytes - run->stored_bytes);
	}
	stream->bytes = stream->stored_bytes + added;
}

void stream_free(struct stream *stream)
{
	free(stream->runs);
	stream->runs = NULL;
	stream->nr_runs = 0;
}

static uint64_t end_of(const struct bad_run *run)
{
	return run->offset + run->count * run->bytes;
}

/* The index of the first run that ends after @offset. */
static size_t find_run(const struct stream *stream, uint64_t offset)
{
	size_t low = 0, high = stream->nr_runs;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (end_of(&stream->runs[middle]) <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

bool stream_add_gap(struct stream *stream, const struct stream *from, uint64_t start,
		    uint64_t end)
{
	size_t first = find_run(from, start), i;

	for (i = first; i < from->nr_runs && from->runs[i].offset < end; i++) {
		const struct bad_run *cause = &from->runs[i];

		if (!stream->nr_runs || stream->runs[stream->nr_runs - 1].block != cause->block ||
		    stream->runs[stream->nr_runs - 1].stored_at != stream->stored_bytes)
			add_run(stream, (struct bad_run){ cause->block, cause->count });
	}
	return i > first;
}

static size_t read_stored(const struct stream *stream, uint64_t at, void *buf, size_t len)
{
	ssize_t got;

	if (at + len <= sizeof(stream->head)) {
		memcpy(buf, stream->head + at, len);
		return len;
	}
	got = pread(fileno(stream->file), buf, len, at);
	if (got <= 0)
		fail(got ? errno : EIO, "%s: cannot read: %s", stream->name,
		     got ? strerror(errno) : "it has been truncated");
	return got;
}

/* Read up to the next place where stored bytes and added zeros meet. */
static size_t read_piece(const struct stream *stream, uint64_t offset, void *buf, size_t len)
{
	size_t i = find_run(stream, offset);
	const struct bad_run *run;
	uint64_t nth, within;

	if (i == stream->nr_runs)
		return read_stored(stream, stream->stored_bytes - (stream->bytes - offset), buf,
				   len);
	run = &stream->runs[i];
	if (offset < run->offset)
		return read_stored(stream, run->stored_at - (run->offset - offset), buf,
				   MIN(len, run->offset - offset));
	nth = (offset - run->offset) / run->bytes;
	within = (offset - run->offset) % run->bytes;
	if (within < run->stored_bytes)
		return read_stored(stream, run->stored_at + nth * run->stored_bytes + within, buf,
				   MIN(len, run->stored_bytes - within));
	len = MIN(len, run->bytes - within);
	memset(buf, 0, len);
	return len;
}

static void read_all(const struct stream *stream, uint64_t offset, uint8_t *buf, size_t len)
{
	for (size_t done = 0; done < len;)
		done += read_piece(stream, offset + done, buf + done, len - done);
}

size_t stream_read(const struct stream *stream, uint64_t offset, void *buf, size_t len)
{
	uint8_t *bytes = buf;
	size_t i = offset % 2;

	len = offset < stream->bytes ? MIN(len, stream->bytes - offset) : 0;
	read_all(stream, offset, bytes, len);
	if (!stream->swapped || !len)
		return len;
	if (i)
		read_all(stream, offset - 1, bytes, 1);
	for (; i + 1 < len; i += 2) {
		uint8_t first = bytes[i];

		bytes[i] = bytes[i + 1];
		bytes[i + 1] = first;
	}
	if (i < len && offset + len < stream->bytes)
		read_all(stream, offset + len, bytes + i, 1);
	return len;
}

bool stream_is_zero(const struct stream *stream, uint64_t start, uint64_t end)
{
	uint8_t buf[CHUNK_BYTES];

	end = MIN(end, stream->bytes);
	while (start < end) {
		size_t len = stream_read(stream, start, buf, MIN(sizeof(buf), end - start));

		if (buf[0] || memcmp(buf, buf + 1, len - 1))
			return false;
		start += len;
	}
	return true;
}

uint64_t stream_first_bad(const struct stream *stream, uint64_t start, uint64_t end)
{
	size_t i = find_run(stream, start);
	uint64_t first = stream->packed	     ? stream->suspect_from :
			 i < stream->nr_runs ? stream->runs[i].offset :
					       NO_OFFSET;

	first = MAX(first, start);
	return first < end ? first : NO_OFFSET;
}

void stream_bad_blocks(const struct stream *stream, uint64_t start, uint64_t end,
		       struct ranges *to, uint64_t file)
{
	if (stream_first_bad(stream, start, end) == NO_OFFSET)
		return;
	if (stream->packed) {
		ranges_add_run(to, file, stream->packed->runs->block, stream->packed->runs->count);
		return;
	}
	for (size_t i = find_run(stream, start);
	     i < stream->nr_runs && stream->runs[i].offset < end; i++) {
		const struct bad_run *run = &stream->runs[i];
		uint64_t first = (MAX(start, run->offset) - run->offset) / run->bytes;
		uint64_t last = (MIN(end, end_of(run)) - 1 - run->offset) / run->bytes;

		ranges_add_run(to, file, run->block + first, last - first + 1);
	}
}
