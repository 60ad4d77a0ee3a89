// SPDX-License-Identifier: GPL-2.0-only
/*
 * Acknowledging writes before the drive has them.
 *
 * The ring never holds more than is sure to fit on the tape: the reserve that
 * the drive has after its early warning or, where the room before the warning
 * is known, half of that room. So the allowance narrows as the end nears, and
 * the last writes go straight to the drive and meet the warning themselves.
 *
 * The thread stops when the ring is empty. While the tape is still moving, the
 * next write starts it again at once. Otherwise there is no hurry, and a run
 * waits for a full ring, unless the program proves faster than the tape. Each
 * time that it does, and the tape stops all the same, it must prove more.
 */
#include <linux/ktime.h>
#include <linux/minmax.h>
#include <linux/uaccess.h>

#include "core.h"

#define FIRST_LEAD_MS		3000
#define LEAD_GROWTH		4
#define MAX_LEAD_MS		(60 * 60 * 1000)
#define MIN_CHUNKS		4
#define TRUSTED_SHARE		8

static void measure_room(struct qst_tape *tape)
{
	const struct qst_medium *medium = &tape->drive.medium;
	const struct qst_position *head = &tape->head;
	struct qst_stream *stream = &tape->stream;
	u64 capacity = atomic64_read(&stream->capacity_bytes);
	s64 used = head->bytes;
	struct qst_room room = {};

	/* Where all blocks have one size, filemarks have it too. */
	if (medium->max_block && medium->min_block == medium->max_block &&
	    head->record != QST_UNKNOWN)
		used = head->record * medium->max_block;

	if (capacity && used != QST_UNKNOWN && !tape->partition)
		room.bytes = capacity - min_t(u64, used, capacity);
	else if (!READ_ONCE(stream->limit_bytes) || qst_cmd(tape, room, &room))
		room = (struct qst_room){};

	spin_lock(&stream->lock);
	stream->room_bytes = min_t(u64, room.bytes, S64_MAX);
	spin_unlock(&stream->lock);
	stream->measuring = room.bytes || room.valid_bytes;
	stream->trusted_bytes = min_not_zero(room.bytes / TRUSTED_SHARE, room.valid_bytes);
}

/* The head is somewhere else than where the room was measured. */
void qst_behind_forget_room(struct qst_tape *tape)
{
	tape->stream.room_bytes = 0;
	tape->stream.measuring = false;
}

/*
 * The head has written @len bytes. Gaps and rewrites use tape that no count of
 * bytes shows, so a measure of the room holds only for a part of it.
 */
void qst_behind_account(struct qst_tape *tape, u32 len)
{
	struct qst_stream *stream = &tape->stream;

	if (!stream->measuring || tape->near_end || tape->buffer == QST_SPOILT)
		return;
	spin_lock(&stream->lock);
	stream->room_bytes -= len;
	spin_unlock(&stream->lock);
	stream->trusted_bytes -= len;
	if (stream->trusted_bytes < 0)
		measure_room(tape);
}

/* The program starts to write, with @count bytes. */
void qst_behind_begin(struct qst_tape *tape, size_t count)
{
	tape->stream.own_len = qst_chunk_len(tape, count);
	tape->stream.lead_ms = FIRST_LEAD_MS;
	qst_pace_begin_writing(tape);
	qst_pace_begin_transfers(tape);
	measure_room(tape);
}

/*
 * Only a write shows that the drive will write here, and has not passed the
 * early warning, so the first goes straight to it. That costs a slow program a
 * reposition, which is spared where the user has vouched for the cartridge and
 * the head is where every drive can write. The ring needs the tape's speed to
 * tell when to start.
 */
bool qst_behind_takes_first(struct qst_tape *tape, size_t count)
{
	struct qst_stream *stream = &tape->stream;

	return atomic64_read(&stream->capacity_bytes) && stream->room_bytes / 2 >= (s64)count &&
	       qst_pace_speed(tape) && !tape->near_end && tape->buffer != QST_SPOILT &&
	       tape->edge != QST_EDGE_WARNED && tape->edge != QST_EDGE_TRAILER &&
	       (qst_pos_at_beginning(&tape->pos) || tape->beyond != QST_BEYOND_UNKNOWN);
}

/* The caller holds stream->lock. */
static size_t allowance(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	u32 option = qst_block_size(tape) ? MT_ST_BUFFER_WRITES : MT_ST_ASYNC_WRITES;
	s64 sure = max_t(s64, stream->room_bytes / 2, tape->drive.traits.reserve_bytes);

	if (!qst_option(tape, option) || !tape->drive.medium.format.buffering)
		return 0;
	return min_t(s64, sure, READ_ONCE(stream->limit_bytes));
}

/* Fixed blocks are gathered, and a drive may refuse more at once than the program writes. */
static struct qst_result write_some(struct qst_tape *tape, u8 *data, u32 len)
{
	struct qst_stream *stream = &tape->stream;
	u32 own_len = qst_chunk_len(tape, stream->own_len);
	struct qst_result result;

	if (!qst_block_size(tape))
		return qst_cmd_write(tape, data, len);
	if (stream->max_len)
		len = min(len, qst_chunk_len(tape, stream->max_len));
	result = qst_cmd_write(tape, data, len);
	if (result.event != QST_REFUSED || len <= own_len)
		return result;
	stream->max_len = own_len;
	return qst_cmd_write(tape, data, own_len);
}

static bool step(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_result result;
	struct qst_chunk *chunk;
	bool finished;
	u32 len;

	spin_lock(&stream->lock);
	if (!stream->queued_bytes)
		return qst_stream_stop_running(tape);
	chunk = list_first_entry(&stream->ring, struct qst_chunk, link);
	len = chunk->len - chunk->used;
	spin_unlock(&stream->lock);

	result = len ? write_some(tape, chunk->data + chunk->used, len) : qst_result(QST_OK, 0);
	if (!result.event)
		qst_behind_account(tape, result.done);
	/* Measuring the room may itself have met a deferred error. */
	if (!result.event && tape->buffer == QST_SPOILT)
		result.event = QST_WRITE_ERROR;

	spin_lock(&stream->lock);
	chunk->used += result.done;
	stream->queued_bytes -= result.done;
	/* A drive may stop short to give the warning, but only the first time. */
	if (result.event == QST_EARLY_WARNING && (result.done || !stream->warned)) {
		stream->warned = true;
	} else if (result.event) {
		stream->failure = result.event;
		return qst_stream_stop_running(tape);
	}
	finished = chunk->used == chunk->len && chunk != stream->filling;
	spin_unlock(&stream->lock);
	if (finished)
		qst_stream_remove(tape, chunk);
	return true;
}

/* Is there queued data that the thread could write? */
bool qst_behind_pending(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	lockdep_assert_held(&stream->lock);
	return stream->step == step && stream->queued_bytes && !stream->failure;
}

/* The size of a new chunk for a write of @count. Fixed blocks are gathered. */
static u32 chunk_size(struct qst_tape *tape, size_t count)
{
	if (!qst_block_size(tape))
		return count;
	return qst_chunk_len(tape, READ_ONCE(tape->stream.limit_bytes) / MIN_CHUNKS);
}

/* True when @count more bytes fit, or never will. Starts the thread to make room. */
static bool room_in_ring(struct qst_tape *tape, size_t count)
{
	struct qst_stream *stream = &tape->stream;
	size_t more = count;
	bool done;

	spin_lock(&stream->lock);
	if (stream->filling)
		more -= min_t(size_t, count, stream->filling->size - stream->filling->len);
	done = !qst_behind_pending(tape) || stream->warned ||
	       (stream->queued_bytes + count <= allowance(tape) &&
		(!more || qst_chunk_fits(stream, max_t(size_t, more, chunk_size(tape, count)))));
	if (!done)
		qst_stream_start(tape);
	spin_unlock(&stream->lock);
	return done;
}

/* The program has added @len bytes while the thread rests. The caller holds stream->lock. */
static bool worth_starting(struct qst_tape *tape, u32 len)
{
	struct qst_stream *stream = &tape->stream;
	u64 now_ns = ktime_get_ns(), waited_ms;

	if (qst_pace_coasting(tape, now_ns))
		return true;
	if (stream->queued_bytes == len)
		stream->waiting_ns = now_ns;
	waited_ms = min_t(u64, div_u64(now_ns - stream->waiting_ns, NSEC_PER_MSEC), U32_MAX);
	if (!qst_pace_speed(tape) ||
	    stream->queued_bytes < qst_pace_bytes(tape, max_t(u32, waited_ms, stream->lead_ms)))
		return false;
	stream->lead_ms = min(stream->lead_ms * LEAD_GROWTH, (u32)MAX_LEAD_MS);
	return true;
}

/* Copy one variable block, or as many fixed ones as fit the last chunk. */
static ssize_t append(struct qst_tape *tape, const char __user *buf, size_t count)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_chunk *chunk = stream->filling;
	bool fresh = !chunk;
	u32 len;

	if (fresh) {
		chunk = qst_chunk_get(tape, chunk_size(tape, count));
		if (!chunk)
			return -ENOMEM;
	}
	len = min_t(size_t, count, chunk->size - chunk->len);
	if (copy_from_user(chunk->data + chunk->len, buf, len)) {
		if (fresh)
			qst_chunk_put(tape, chunk);
		return -EFAULT;
	}

	spin_lock(&stream->lock);
	stream->step = step;
	if (fresh)
		qst_stream_add(stream, chunk);
	chunk->len += len;
	stream->queued_bytes += len;
	stream->filling = chunk->len < chunk->size ? chunk : NULL;
	if (!stream->running && !stream->failure && worth_starting(tape, len))
		qst_stream_start(tape);
	spin_unlock(&stream->lock);
	return len;
}

/**
 * qst_behind_queue() - take a write into the ring, if that is safe
 * @tape: the tape
 * @buf: the program's data
 * @count: its length
 *
 * Return: how much was taken; 0 if the caller must drain the ring and write
 * the data itself; or an error.
 */
ssize_t qst_behind_queue(struct qst_tape *tape, const char __user *buf, size_t count)
{
	struct qst_stream *stream = &tape->stream;
	size_t total = 0;
	bool safe;

	if (qst_direct_preferred(tape, buf, qst_chunk_len(tape, count)))
		return 0;
	if (qst_stream_await(tape, room_in_ring, count))
		return -EINTR;
	spin_lock(&stream->lock);
	safe = !stream->failure && !stream->warned && count <= allowance(tape);
	spin_unlock(&stream->lock);
	if (!safe)
		return 0;

	while (total < count) {
		ssize_t len = append(tape, buf + total, count - total);

		if (len == -ENOMEM && !total)
			return 0;
		if (len < 0)
			return total ?: len;
		qst_pos_pass_data(&tape->pos, qst_block_size(tape), len);
		total += len;
	}
	qst_stream_touch(tape);
	return total;
}

/*
 * Give the drive all that is queued. Returns 0 once the ring is empty, and the
 * head's state tells how that went.
 */
int qst_behind_drain(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	int err;

	if (stream->step != step)
		return 0;
	spin_lock(&stream->lock);
	if (qst_behind_pending(tape))
		qst_stream_start(tape);
	spin_unlock(&stream->lock);
	err = qst_stream_wait(tape);
	if (err)
		return err;

	if (stream->failure) {
		qst_log(tape, "%zu bytes that were acknowledged never reached the drive",
			stream->queued_bytes);
		qst_spoil(tape);
		qst_rescue_ring(tape);
	} else if (stream->warned) {
		tape->edge = QST_EDGE_WARNED;
	}
	qst_stream_clear(tape);
	tape->pos = tape->head;
	return 0;
}
