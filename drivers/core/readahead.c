// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading ahead of the program.
 *
 * The first read fetches only what it asks for. From then on the window is a
 * multiple of what the program has read, up to the ring's size. The thread
 * fills the window and then rests until little is left, so that a slow program
 * costs few long stops and not many short ones. It never goes past an event:
 * that waits at the end of its chunk until the program gets there.
 *
 * The program did not ask for these reads. If one fails where the program's own
 * might not have, the failure is dropped, and the program reads there itself.
 */
#include <linux/err.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/mm.h>
#include <linux/uaccess.h>

#include "core.h"

#define WINDOW_GROWTH	4
/* The thread starts again with this share of the window left, or enough to start the tape. */
#define LOW_MARK_SHARE	16
#define LOW_MARK_MS	1000
/* The program, and whatever halts the thread, waits for a whole transfer. */
#define TRANSFER_MS	250
#define MIN_TRANSFERS	4
/* Reading ahead begins after this many reads. */
#define NR_FIRST_READS	2
/* And after this much, where nothing could show that the ring is out of date. */
#define UNCONFIRMED_START_BYTES	SZ_1M
/* It stops when less than this share of the machine's memory is available. */
#define RESERVED_MEMORY_SHARE	32

static void record(struct qst_tape *tape, struct qst_chunk *chunk, struct qst_result result)
{
	chunk->len = result.done;
	chunk->event = result.event;
	chunk->length = result.length;
	chunk->end = tape->head;
}

static void fetch(struct qst_tape *tape, struct qst_chunk *chunk)
{
	record(tape, chunk, qst_cmd_read(tape, chunk->data, chunk->size));
	if (chunk->len)
		tape->stream.good_len = max(tape->stream.good_len, chunk->size);
}

static bool memory_is_short(u32 len)
{
	return si_mem_available() < totalram_pages() / RESERVED_MEMORY_SHARE + PFN_UP(len);
}

/* The thread's read into @chunk has failed. It began with the head at @start. */
static void judge_failure(struct qst_tape *tape, struct qst_chunk *chunk,
			  const struct qst_position *start)
{
	struct qst_stream *stream = &tape->stream;
	const struct qst_position *head = &tape->head;
	enum qst_event event = chunk->event;
	bool longer = chunk->size > READ_ONCE(stream->own_len);
	bool untried = longer && chunk->size > stream->good_len && !chunk->len;

	if (head->lost || event == QST_MOVED)
		return;
	if (qst_did_nothing(qst_result(event, 0))) {
		chunk->event = QST_OK;
		if (untried && event != QST_INTERRUPTED && event != QST_NO_MEMORY)
			stream->max_len = max(stream->good_len, READ_ONCE(stream->own_len));
		return;
	}
	if (!qst_has(tape, QST_GENERIC) || event == QST_FILEMARK || event == QST_SETMARK ||
	    event == QST_WRONG_LENGTH || (!untried && event != QST_BAD_RESIDUE))
		return;

	if (longer)
		stream->max_len = max(event == QST_BAD_RESIDUE ? 0 : stream->good_len,
				      READ_ONCE(stream->own_len));
	if (event == QST_END_OF_DATA || event == QST_END_OF_MEDIUM ||
	    (start->record != QST_UNKNOWN && qst_cmd_ask_record(tape) == start->record)) {
		tape->head = *start;
		tape->beyond = QST_BEYOND_UNKNOWN;
		chunk->event = QST_OK;
	} else {
		chunk->retry = !head->lost && qst_pos_is_known(start);
	}
}

static bool may_go_on(struct qst_stream *stream)
{
	return list_empty(&stream->ring) ||
	       !list_last_entry(&stream->ring, struct qst_chunk, link)->event;
}

static bool step(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_position start = tape->head;
	struct qst_chunk *chunk;
	u32 len;

	spin_lock(&stream->lock);
	len = stream->request_len;
	if (stream->max_len && qst_block_size(tape))
		len = qst_chunk_len(tape, min(len, stream->max_len));
	if (stream->halted || !may_go_on(stream) || stream->queued_bytes >= stream->window_bytes ||
	    !qst_chunk_fits(stream, len))
		return qst_stream_stop_running(tape);
	spin_unlock(&stream->lock);

	chunk = memory_is_short(len) ? NULL : qst_chunk_get_optional(tape, len);
	if (chunk)
		fetch(tape, chunk);
	if (chunk && chunk->event)
		judge_failure(tape, chunk, &start);
	if (chunk && !chunk->event && !chunk->len) {
		qst_chunk_put(tape, chunk);
		chunk = NULL;
	}
	if (chunk && !chunk->event)
		chunk = qst_chunk_shrink(tape, chunk);

	spin_lock(&stream->lock);
	if (!chunk)
		return qst_stream_stop_running(tape);
	qst_stream_add(stream, chunk);
	/* Decide now: once the program has taken the event, the ring no longer shows it. */
	if (chunk->event)
		return qst_stream_stop_running(tape);
	spin_unlock(&stream->lock);
	return true;
}

/* The oldest chunk, if the thread has left one. */
struct qst_chunk *qst_ahead_peek(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_chunk *chunk = NULL;

	spin_lock(&stream->lock);
	if (stream->step == step)
		chunk = list_first_entry_or_null(&stream->ring, struct qst_chunk, link);
	spin_unlock(&stream->lock);
	return chunk;
}

static bool nothing_to_wait_for(struct qst_tape *tape, size_t wanted)
{
	struct qst_stream *stream = &tape->stream;
	bool done;

	spin_lock(&stream->lock);
	done = !stream->running || !list_empty(&stream->ring);
	spin_unlock(&stream->lock);
	return done;
}

/* Put what the program has read for itself in the empty ring. */
static void add_first(struct qst_stream *stream, struct qst_chunk *chunk)
{
	spin_lock(&stream->lock);
	stream->step = step;
	qst_stream_add(stream, chunk);
	spin_unlock(&stream->lock);
}

/* The chunk at the program's position, read now if it has not been read ahead. */
struct qst_chunk *qst_ahead_next(struct qst_tape *tape, size_t wanted)
{
	struct qst_chunk *chunk;

	if (qst_stream_await(tape, nothing_to_wait_for, wanted))
		return ERR_PTR(-EINTR);
	chunk = qst_ahead_peek(tape);
	if (chunk)
		return chunk;

	chunk = qst_chunk_get(tape, qst_chunk_len(tape, wanted));
	if (!chunk)
		return ERR_PTR(-ENOMEM);
	fetch(tape, chunk);
	add_first(&tape->stream, chunk);
	return chunk;
}

/*
 * If nothing is read ahead, read straight into a large buffer of the program's.
 * Returns how much it has had, or 0 if it is to go on with qst_ahead_next(). An
 * event is left in the ring, to be met as any other is.
 */
u32 qst_ahead_direct(struct qst_tape *tape, char __user *buf, size_t count)
{
	u32 len = qst_chunk_len(tape, count), done;
	struct qst_result result;
	struct qst_chunk *chunk;

	if (len > count || !qst_direct_suits(tape, buf, len) || !qst_stream_idle(&tape->stream))
		return 0;
	chunk = qst_chunk_get(tape, len);
	if (!chunk)
		return 0;
	result = qst_cmd_read_user(tape, buf, len);
	done = result.done;
	qst_pos_pass_data(&tape->pos, qst_block_size(tape), done);
	if (!result.event || result.event == QST_NO_MEMORY) {
		qst_chunk_put(tape, chunk);
		return done;
	}
	if (result.event == QST_BAD_BLOCK)
		result.length -= copy_from_user(chunk->data, buf + done, result.length);
	result.done = 0;
	record(tape, chunk, result);
	add_first(&tape->stream, chunk);
	return done;
}

/* The program has had @len more bytes of @chunk. A block counts as soon as it is begun. */
void qst_ahead_take(struct qst_tape *tape, struct qst_chunk *chunk, u32 len)
{
	struct qst_stream *stream = &tape->stream;
	u32 block_size = qst_block_size(tape);
	u32 begun = len;

	if (block_size)
		begun = roundup(chunk->used + len, block_size) - roundup(chunk->used, block_size);
	qst_pos_pass_data(&tape->pos, block_size, begun);

	spin_lock(&stream->lock);
	chunk->used += len;
	stream->queued_bytes -= len;
	spin_unlock(&stream->lock);
	if (chunk->used == chunk->len && !chunk->event)
		qst_stream_remove(tape, chunk);
}

/* The program has met the event at the end of @chunk. */
void qst_ahead_take_event(struct qst_tape *tape, struct qst_chunk *chunk)
{
	tape->pos = chunk->end;
	qst_stream_remove(tape, chunk);
}

/* Drop the rest of a fixed block that the program has begun. */
void qst_ahead_end_block(struct qst_tape *tape)
{
	struct qst_chunk *chunk = qst_ahead_peek(tape);
	u32 block_size = qst_block_size(tape);

	if (chunk && block_size && chunk->used % block_size)
		qst_ahead_take(tape, chunk, block_size - chunk->used % block_size);
}

static bool may_read_ahead(struct qst_tape *tape)
{
	/* With SILI a drive cuts a long block short in silence, so only the program may ask. */
	return qst_option(tape, MT_ST_READ_AHEAD) &&
	       (qst_block_size(tape) || !qst_option(tape, MT_ST_SILI)) &&
	       (!qst_has(tape, QST_UNVERIFIABLE) ||
		tape->stream.read_bytes >= UNCONFIRMED_START_BYTES);
}

/* The program starts to read. */
void qst_ahead_begin(struct qst_tape *tape)
{
	tape->stream.nr_reads = 0;
	tape->stream.read_bytes = 0;
}

/* Is the read that has just been made one of those that come before the thread starts? */
bool qst_ahead_is_starting(struct qst_tape *tape)
{
	return tape->stream.nr_reads < NR_FIRST_READS && may_read_ahead(tape) &&
	       READ_ONCE(tape->stream.limit_bytes) && qst_stream_idle(&tape->stream);
}

static u32 request_len(struct qst_tape *tape, size_t window, size_t asked)
{
	u64 share = window / MIN_TRANSFERS ?: 1;
	size_t len = min_not_zero(share, qst_pace_bytes(tape, TRANSFER_MS));

	/* A power of two fills its memory. */
	return qst_chunk_len(tape, qst_block_size(tape) ? rounddown_pow_of_two(len) : asked);
}

static size_t low_mark(struct qst_tape *tape, size_t window)
{
	return clamp_t(u64, qst_pace_bytes(tape, LOW_MARK_MS), window / LOW_MARK_SHARE, window / 2);
}

/* The program has read @got bytes of @asked: widen the window, and keep it filled. */
void qst_ahead_continue(struct qst_tape *tape, const char __user *buf, size_t asked, size_t got)
{
	struct qst_stream *stream = &tape->stream;
	size_t limit = READ_ONCE(stream->limit_bytes);
	size_t window = min_t(u64, stream->read_bytes * WINDOW_GROWTH, limit);

	if (!may_read_ahead(tape) || qst_direct_preferred(tape, buf, qst_chunk_len(tape, asked)))
		window = 0;
	stream->nr_reads++;
	stream->read_bytes += got;
	WRITE_ONCE(stream->own_len, qst_chunk_len(tape, asked));
	qst_stream_touch(tape);

	spin_lock(&stream->lock);
	stream->window_bytes = window;
	stream->request_len = request_len(tape, window, asked);
	if (window && !stream->running && may_go_on(stream) &&
	    (stream->paused ||
	     (stream->queued_bytes <= low_mark(tape, window) && stream->held_bytes <= limit / 2))) {
		stream->step = step;
		stream->halted = false;
		qst_stream_start(tape);
	}
	stream->paused = false;
	spin_unlock(&stream->lock);
}

/* Take the drive from the thread. What it has read stays in the ring. */
int qst_ahead_halt(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	int err;

	if (stream->step != step)
		return 0;
	WRITE_ONCE(stream->halted, true);
	err = qst_stream_wait(tape);
	if (!err)
		WRITE_ONCE(stream->halted, false);
	return err;
}

/* Likewise, but the program's next read starts it again, before the tape stops. */
int qst_ahead_pause(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	stream->paused |= stream->step == step && READ_ONCE(stream->running);
	return qst_ahead_halt(tape);
}

/* The thread must have been halted. */
struct qst_lead qst_ahead_lead(struct qst_tape *tape)
{
	const struct qst_position *head = &tape->head;
	u32 block_size = qst_block_size(tape);
	struct qst_lead lead = {};
	struct qst_chunk *chunk;

	if (tape->stream.step != step)
		return lead;
	list_for_each_entry(chunk, &tape->stream.ring, link) {
		u32 len = chunk->len - chunk->used;

		lead.nr_blocks += block_size ? len / block_size : len > 0;
		switch (chunk->event) {
		case QST_OK:
		case QST_END_OF_DATA:
			break;
		case QST_FILEMARK:
		case QST_SETMARK:
			lead.nr_marks++;
			lead.setmark = chunk->event == QST_SETMARK;
			break;
		case QST_WRONG_LENGTH:
			lead.nr_blocks++;
			break;
		case QST_BAD_BLOCK:
			lead.nr_blocks++;
			lead.uncertain = !qst_has(tape, QST_SKIPS_BAD_BLOCKS) &&
					 (head->record == QST_UNKNOWN ||
					  head->record != tape->pos.record + lead.nr_blocks);
			break;
		default:
			lead.uncertain = true;
		}
		lead.uncertain |= chunk->retry;
	}
	return lead;
}
