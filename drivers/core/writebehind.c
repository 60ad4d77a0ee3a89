// SPDX-License-Identifier: GPL-2.0-only
/*
 * Acknowledging writes before the drive has them.
 *
 * The ring never holds more than is sure to fit on the tape: the reserve that
 * the drive has after its early warning or, where the room before the warning
 * is known, half of that room. So the allowance narrows as the end nears, and
 * the last writes go straight to the drive and meet the warning themselves.
 *
 * The thread starts when enough is queued, and stops when the ring is empty.
 * Each such stop shows that the program is slower than the tape, so the next
 * run waits for more.
 */
#include <linux/minmax.h>
#include <linux/sizes.h>
#include <linux/uaccess.h>

#include "core.h"

#define FIRST_START_BYTES	SZ_256K
#define START_GROWTH		8
#define TRUSTED_SHARE		8

static void measure_room(struct qst_tape *tape)
{
	const struct qst_medium *medium = &tape->drive.medium;
	const struct qst_position *head = &tape->drive.head;
	struct qst_stream *stream = &tape->stream;
	u64 capacity = atomic64_read(&stream->capacity_bytes);
	s64 used = head->bytes;
	u64 room = 0;

	/* Where all blocks have one size, filemarks have it too. */
	if (medium->max_block && medium->min_block == medium->max_block &&
	    head->record != QST_UNKNOWN)
		used = head->record * medium->max_block;

	if (capacity && used != QST_UNKNOWN && !tape->drive.partition)
		room = capacity - min_t(u64, used, capacity);
	else if (!READ_ONCE(stream->limit_bytes) || qst_cmd(tape, room, &room))
		room = 0;
	room = min_t(u64, room, S64_MAX);

	spin_lock(&stream->lock);
	stream->room_bytes = room;
	spin_unlock(&stream->lock);
	stream->trusted_bytes = room / TRUSTED_SHARE;
}

/*
 * The head has written @len bytes. Gaps and rewrites use tape that no count of
 * bytes shows, so a measure of the room holds only for a part of it.
 */
void qst_behind_account(struct qst_tape *tape, u32 len)
{
	struct qst_stream *stream = &tape->stream;

	if (stream->room_bytes <= 0 || tape->buffer == QST_SPOILT)
		return;
	spin_lock(&stream->lock);
	stream->room_bytes -= len;
	spin_unlock(&stream->lock);
	stream->trusted_bytes -= len;
	if (stream->trusted_bytes < 0)
		measure_room(tape);
}

/* The program starts to write. */
void qst_behind_begin(struct qst_tape *tape)
{
	tape->stream.start_bytes = FIRST_START_BYTES;
	measure_room(tape);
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

static bool step(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_result result;
	struct qst_chunk *chunk;
	bool finished;
	u32 len;

	spin_lock(&stream->lock);
	if (!stream->queued_bytes) {
		if (stream->start_bytes < READ_ONCE(stream->limit_bytes))
			stream->start_bytes *= START_GROWTH;
		return qst_stream_stop_running(tape);
	}
	chunk = list_first_entry(&stream->ring, struct qst_chunk, link);
	len = chunk->len - chunk->used;
	spin_unlock(&stream->lock);

	result = len ? qst_cmd_write(tape, chunk->data + chunk->used, len) : qst_result(QST_OK, 0);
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

/* True when @count more bytes fit, or never will. Starts the thread to make room. */
static bool room_in_ring(struct qst_tape *tape, size_t count)
{
	struct qst_stream *stream = &tape->stream;
	bool done;

	spin_lock(&stream->lock);
	done = !qst_behind_pending(tape) || stream->warned ||
	       (stream->queued_bytes + count <= allowance(tape) &&
		stream->held_bytes + count <= READ_ONCE(stream->limit_bytes));
	if (!done)
		qst_stream_start(tape);
	spin_unlock(&stream->lock);
	return done;
}

/* Copy one variable block, or as many fixed ones as fit the last chunk. */
static ssize_t append(struct qst_tape *tape, const char __user *buf, size_t count)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_chunk *chunk = stream->filling;
	bool fresh = !chunk;
	u32 len;

	if (fresh) {
		chunk = qst_chunk_get(tape, qst_block_size(tape) ?
					    qst_chunk_len(tape, S32_MAX) : count);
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
	if (stream->queued_bytes >= stream->start_bytes && !stream->failure)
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

	if (wait_event_killable(stream->wait, room_in_ring(tape, count)))
		return -EINTR;
	spin_lock(&stream->lock);
	safe = !stream->failure && !stream->warned && count <= allowance(tape);
	spin_unlock(&stream->lock);
	if (!safe)
		return 0;

	while (total < count) {
		ssize_t len = append(tape, buf + total, count - total);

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
	size_t start_bytes;
	int err;

	if (stream->step != step)
		return 0;
	spin_lock(&stream->lock);
	start_bytes = stream->start_bytes;
	if (qst_behind_pending(tape))
		qst_stream_start(tape);
	spin_unlock(&stream->lock);
	err = qst_stream_wait(tape);
	if (err)
		return err;

	stream->start_bytes = start_bytes;
	if (stream->failure) {
		qst_log(tape, "%zu bytes that were acknowledged never reached the drive",
			stream->queued_bytes);
		qst_spoil(tape);
		qst_rescue_ring(tape);
	} else if (stream->warned) {
		tape->edge = QST_EDGE_WARNED;
	}
	qst_stream_clear(tape);
	stream->failure = QST_OK;
	stream->warned = false;
	tape->pos = tape->drive.head;
	return 0;
}
