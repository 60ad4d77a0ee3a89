// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ring's memory.
 *
 * The allocator rounds sizes up to a power of two, which would waste a third of
 * the ring on tar's records, so small chunks are cut from shared segments. A
 * segment goes when its last chunk does. Empty ones are kept, within the
 * ring's size, until the drive has been quiet for a while.
 *
 * What is counted against the ring's size is memory, and not data.
 */
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "core.h"
#include "segment.h"

#define MAX_SHARED_BYTES	SZ_256K
#define MIN_SEGMENTS_IN_RING	32
#define MIN_CHUNKS_IN_SEGMENT	4

/* How much to transfer at once when @wanted bytes are to go. */
u32 qst_chunk_len(struct qst_tape *tape, size_t wanted)
{
	const struct qst_traits *traits = &tape->drive.traits;
	u32 block_size = qst_block_size(tape);
	u32 len;

	if (!block_size)
		return min_t(size_t, wanted, traits->max_transfer_bytes);
	len = min_t(size_t, wanted + block_size - 1, traits->best_transfer_bytes);
	return max(len - len % block_size, block_size);
}

/* The size of a segment that a chunk of @size may share, or 0 if it needs its own. */
static u32 shared_size(struct qst_stream *stream, u32 size)
{
	size_t most = min_t(size_t, READ_ONCE(stream->limit_bytes) / MIN_SEGMENTS_IN_RING,
			    MAX_SHARED_BYTES);
	u32 shared = most < PAGE_SIZE ? 0 : rounddown_pow_of_two(most);

	return size <= shared / MIN_CHUNKS_IN_SEGMENT ? shared : 0;
}

static u32 segment_size(struct qst_stream *stream, u32 size)
{
	return shared_size(stream, size) ?: kmalloc_size_roundup(ALIGN(size, QST_DMA_ALIGN));
}

/* A chunk touches no more pages than it must, since an adapter takes only so many. */
static u32 next_offset(const struct qst_segment *segment, u32 size)
{
	u32 offset = ALIGN(segment->used, QST_DMA_ALIGN);

	return offset_in_page(offset) + size > PAGE_ALIGN(size) ? PAGE_ALIGN(offset) : offset;
}

static bool fits_open_segment(struct qst_stream *stream, u32 size)
{
	struct qst_segment *segment = stream->open_segment;

	return segment && shared_size(stream, size) &&
	       next_offset(segment, size) + size <= segment->size;
}

/* Would one more chunk of @size leave the ring within its limit? */
bool qst_chunk_fits(struct qst_stream *stream, u32 size)
{
	size_t more = fits_open_segment(stream, size) ? 0 : segment_size(stream, size);

	lockdep_assert_held(&stream->lock);
	return stream->held_bytes + sizeof(struct qst_chunk) + more <=
	       READ_ONCE(stream->limit_bytes);
}

static struct qst_segment *find_spare(struct qst_stream *stream, u32 size)
{
	struct qst_segment *spare;

	list_for_each_entry(spare, &stream->spares, link) {
		if (spare->size == size) {
			list_del(&spare->link);
			stream->spare_bytes -= size;
			return spare;
		}
	}
	return NULL;
}

void qst_chunk_free_spares(struct qst_stream *stream)
{
	struct qst_segment *spare, *next;
	LIST_HEAD(spares);

	spin_lock(&stream->lock);
	list_splice_init(&stream->spares, &spares);
	stream->spare_bytes = 0;
	spin_unlock(&stream->lock);
	list_for_each_entry_safe(spare, next, &spares, link)
		qst_segment_free(spare);
}

static bool crowded(struct qst_stream *stream, u32 more)
{
	return stream->held_bytes + stream->spare_bytes + more > READ_ONCE(stream->limit_bytes);
}

/* A segment with room for a chunk of @size. Drops the lock if it has to allocate. */
static struct qst_segment *find_room(struct qst_tape *tape, u32 size, bool optional)
	__must_hold(&tape->stream.lock)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_segment *segment;
	u32 wanted;

	if (fits_open_segment(stream, size))
		return stream->open_segment;
	wanted = segment_size(stream, size);
	segment = find_spare(stream, wanted);
	if (!segment) {
		bool excess = crowded(stream, wanted);

		spin_unlock(&stream->lock);
		if (excess)
			qst_chunk_free_spares(stream);
		segment = qst_segment_new(wanted, tape->drive.traits.max_segments, optional);
		spin_lock(&stream->lock);
		if (!segment)
			return NULL;
	}
	segment->used = 0;
	stream->held_bytes += segment->size;
	if (shared_size(stream, size))
		stream->open_segment = segment;
	return segment;
}

static struct qst_chunk *get(struct qst_tape *tape, u32 size, bool optional)
{
	struct qst_chunk *chunk = kzalloc(sizeof(*chunk), GFP_KERNEL);
	struct qst_stream *stream = &tape->stream;
	struct qst_segment *segment;

	if (!chunk)
		return NULL;
	spin_lock(&stream->lock);
	segment = find_room(tape, size, optional);
	if (segment) {
		u32 offset = next_offset(segment, size);

		chunk->segment = segment;
		chunk->data = segment->data + offset;
		chunk->size = size;
		segment->used = offset + size;
		segment->nr_chunks++;
		stream->held_bytes += sizeof(*chunk);
	}
	spin_unlock(&stream->lock);
	if (segment)
		return chunk;
	kfree(chunk);
	return NULL;
}

struct qst_chunk *qst_chunk_get(struct qst_tape *tape, u32 size)
{
	return get(tape, size, false);
}

/* For work that the program has not asked for, and that must not make memory short. */
struct qst_chunk *qst_chunk_get_optional(struct qst_tape *tape, u32 size)
{
	return get(tape, size, true);
}

static size_t footprint(const struct qst_segment *segment)
{
	return segment->size + segment->nr_chunks * sizeof(struct qst_chunk);
}

/* @chunk has left the ring for an unknown time, so the ring may have that memory again. */
void qst_chunk_set_aside(struct qst_stream *stream, struct qst_chunk *chunk)
{
	struct qst_segment *segment = chunk->segment;

	lockdep_assert_held(&stream->lock);
	if (segment->set_aside)
		return;
	segment->set_aside = true;
	stream->held_bytes -= footprint(segment);
	stream->set_aside_bytes += footprint(segment);
	if (segment == stream->open_segment)
		stream->open_segment = NULL;
}

void qst_chunk_put(struct qst_tape *tape, struct qst_chunk *chunk)
{
	struct qst_segment *segment = chunk->segment;
	struct qst_stream *stream = &tape->stream;
	bool excess = false;
	size_t *account;

	kfree(chunk);
	spin_lock(&stream->lock);
	account = segment->set_aside ? &stream->set_aside_bytes : &stream->held_bytes;
	*account -= sizeof(*chunk);
	if (!--segment->nr_chunks) {
		if (segment == stream->open_segment)
			stream->open_segment = NULL;
		/* One spare is kept even with no ring. There are more if it was made smaller. */
		excess = segment->set_aside || (stream->spare_bytes && crowded(stream, 0));
		segment->set_aside = false;
		list_add(&segment->link, &stream->spares);
		*account -= segment->size;
		stream->spare_bytes += segment->size;
		qst_stream_tidy_later(stream);
	}
	spin_unlock(&stream->lock);
	if (excess)
		qst_chunk_free_spares(stream);
}

/* A short block must not hold on to a large buffer. @chunk is the newest, and is replaced. */
struct qst_chunk *qst_chunk_shrink(struct qst_tape *tape, struct qst_chunk *chunk)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_segment *segment = chunk->segment;
	struct qst_chunk *small;
	bool last;

	if (chunk->len == chunk->size)
		return chunk;
	spin_lock(&stream->lock);
	last = segment == stream->open_segment &&
	       chunk->data + chunk->size == segment->data + segment->used;
	if (last) {
		segment->used -= chunk->size - chunk->len;
		chunk->size = chunk->len;
	}
	spin_unlock(&stream->lock);
	if (chunk->len > chunk->size / 2)
		return chunk;

	small = qst_chunk_get_optional(tape, chunk->len);
	if (!small)
		return chunk;
	memcpy(small->data, chunk->data, chunk->len);
	small->len = chunk->len;
	qst_chunk_put(tape, chunk);
	return small;
}
