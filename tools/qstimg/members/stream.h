/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The bytes of one tape file, for random access. A bad record that is empty or short reads
 * as if zeros made up its length, so that what follows it keeps its offset.
 */
#ifndef QSTIMG_MEMBERS_STREAM_H
#define QSTIMG_MEMBERS_STREAM_H

#include <stdio.h>

#include "../ranges.h"

#define NO_OFFSET	UINT64_MAX
#define STREAM_HEAD_BYTES 1024

/**
 * struct bad_run - consecutive bad records of one length
 * @block: the number of the first
 * @count: how many there are
 * @stored_at: where the first begins in the stream's file
 * @offset: where it begins in the stream
 * @stored_bytes: what the file holds of each
 * @bytes: what each takes in the stream
 * @next_bytes: the length of the good record after them, or 0
 * @filled: the user has given their length, with --fill
 */
struct bad_run {
	uint64_t block, count, stored_at, offset;
	uint32_t stored_bytes, bytes, next_bytes;
	bool filled;
};

/**
 * struct stream - a tape file, or what it decompresses to
 * @file: the data of its records, end to end
 * @name: the file's name, for messages
 * @stored_bytes: the length of that data
 * @head: a copy of its start, which saves system calls on a tape of many tiny files
 * @bytes: the length of the stream, after stream_complete()
 * @runs: its bad records
 * @nr_runs: the length of @runs
 * @nr_blocks: the records so far
 * @usual_bytes: the length of most good records
 * @votes: by how many records that length leads
 * @swapped: reading swaps each pair of bytes
 * @packed: the stream that this one was decompressed from, or NULL
 * @suspect_from: from here on, the bytes depend on a bad record of @packed
 */
struct stream {
	FILE *file;
	const char *name;
	uint64_t stored_bytes;
	uint8_t head[STREAM_HEAD_BYTES];
	uint64_t bytes;
	struct bad_run *runs;
	size_t nr_runs;
	uint64_t nr_blocks;
	uint32_t usual_bytes;
	uint64_t votes;
	bool swapped;
	const struct stream *packed;
	uint64_t suspect_from;
};

/* Start an empty stream in @file, which must be empty and open for reading and writing. */
void stream_start(struct stream *stream, FILE *file, const char *name);
/* The same in a temporary file. There is one for each use, and it is emptied here. */
enum scratch_use { SCRATCH_TAPE_FILE, SCRATCH_DECOMPRESSED, NR_SCRATCH_USES };
void stream_start_scratch(struct stream *stream, enum scratch_use use);

void stream_append(struct stream *stream, const void *data, size_t len);
void stream_add_record(struct stream *stream, const struct image_object *obj, const void *data,
		       bool filled);
/* Drop what was appended after @stored_bytes. */
void stream_truncate(struct stream *stream, uint64_t stored_bytes);
/*
 * Append a gap of unknown length, caused by the bad records that touch @from between @start
 * and @end. Returns false if there are none.
 */
bool stream_add_gap(struct stream *stream, const struct stream *from, uint64_t start,
		    uint64_t end);
/* Call this after the last record, and before reading. */
void stream_complete(struct stream *stream);
/* Leaves the file open. */
void stream_free(struct stream *stream);

/* Returns less than @len only at the end of the stream. */
size_t stream_read(const struct stream *stream, uint64_t offset, void *buf, size_t len);
bool stream_is_zero(const struct stream *stream, uint64_t start, uint64_t end);

/* The first offset from @start up to @end that a bad record touches, or NO_OFFSET. */
uint64_t stream_first_bad(const struct stream *stream, uint64_t start, uint64_t end);
/* Add to @to the bad records that touch those bytes, as blocks of the tape file @file. */
void stream_bad_blocks(const struct stream *stream, uint64_t start, uint64_t end,
		       struct ranges *to, uint64_t file);

#endif
