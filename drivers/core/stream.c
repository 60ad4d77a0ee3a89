// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ring of chunks between the program and the drive, and its thread.
 *
 * The ring holds data read ahead or data waiting to be written, never both.
 * Whoever produces adds at the tail and whoever consumes removes at the head,
 * each under stream->lock. A chunk's bytes are copied without the lock: those
 * below len belong to the consumer, and the rest to the producer.
 *
 * While stream->running is set, the thread has the drive and the head's state.
 * Only the holder of tape->lock, or the quiet timer with writes queued, sets
 * it. Only the thread clears it. Chunks are allocated one by one, so the ring
 * needs no large contiguous memory and costs nothing when it is empty.
 */
#include <linux/export.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "core.h"
#include "trace.h"

#define DEFAULT_LIMIT_BYTES	SZ_8M
#define MAX_SPARES		2
/* Longer than the stalls of a busy host, after which it pays to go on waiting. */
#define QUIET_JIFFIES		(5 * HZ)

static void free_chunks(struct list_head *list)
{
	struct qst_chunk *chunk, *next;

	list_for_each_entry_safe(chunk, next, list, link) {
		kvfree(chunk->data);
		kfree(chunk);
	}
}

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

struct qst_chunk *qst_chunk_get(struct qst_tape *tape, u32 size)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_chunk *chunk;

	spin_lock(&stream->lock);
	list_for_each_entry(chunk, &stream->spares, link) {
		if (chunk->size == size) {
			list_del(&chunk->link);
			stream->nr_spares--;
			spin_unlock(&stream->lock);
			*chunk = (struct qst_chunk){ .data = chunk->data, .size = size };
			return chunk;
		}
	}
	spin_unlock(&stream->lock);

	chunk = kzalloc(sizeof(*chunk), GFP_KERNEL);
	if (!chunk)
		return NULL;
	/* Zeroed, in case an adapter claims to have delivered more than it did. */
	chunk->data = kvzalloc(size, GFP_KERNEL | __GFP_NOWARN);
	if (!chunk->data) {
		kfree(chunk);
		return NULL;
	}
	chunk->size = size;
	return chunk;
}

void qst_chunk_put(struct qst_tape *tape, struct qst_chunk *chunk)
{
	struct qst_stream *stream = &tape->stream;
	LIST_HEAD(oldest);

	spin_lock(&stream->lock);
	list_add(&chunk->link, &stream->spares);
	if (stream->nr_spares < MAX_SPARES)
		stream->nr_spares++;
	else
		list_move(stream->spares.prev, &oldest);
	spin_unlock(&stream->lock);
	free_chunks(&oldest);
}

void qst_stream_add(struct qst_stream *stream, struct qst_chunk *chunk)
{
	lockdep_assert_held(&stream->lock);
	list_add_tail(&chunk->link, &stream->ring);
	stream->held_bytes += sizeof(*chunk) + chunk->size;
	stream->queued_bytes += chunk->len;
}

void qst_stream_remove(struct qst_tape *tape, struct qst_chunk *chunk)
{
	struct qst_stream *stream = &tape->stream;

	spin_lock(&stream->lock);
	list_del(&chunk->link);
	stream->held_bytes -= sizeof(*chunk) + chunk->size;
	stream->queued_bytes -= chunk->len - chunk->used;
	spin_unlock(&stream->lock);
	qst_chunk_put(tape, chunk);
}

static void trace_fill(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	trace_qst_ring(tape->index, READ_ONCE(stream->running), READ_ONCE(stream->queued_bytes),
		       READ_ONCE(stream->limit_bytes));
}

static void run(struct kthread_work *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, stream.work);
	struct qst_stream *stream = &tape->stream;
	bool more;

	do {
		more = stream->step(tape);
		trace_fill(tape);
		wake_up(&stream->wait);
		cond_resched();
	} while (more);
}

void qst_stream_start(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	lockdep_assert_held(&stream->lock);
	if (stream->running)
		return;
	stream->running = true;
	stream->nr_runs++;
	kthread_queue_work(stream->worker, &stream->work);
}

/* The thread gives the drive back, and drops the lock. Returns false, for a step. */
bool qst_stream_stop_running(struct qst_tape *tape)
	__releases(&tape->stream.lock)
{
	tape->stream.running = false;
	spin_unlock(&tape->stream.lock);
	return false;
}

static bool stopped(struct qst_stream *stream)
{
	bool running;

	spin_lock(&stream->lock);
	running = stream->running;
	spin_unlock(&stream->lock);
	return !running;
}

/* Wait until the thread has given the drive back. */
int qst_stream_wait(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	return wait_event_killable(stream->wait, stopped(stream)) ? -EINTR : 0;
}

static void gone_quiet(struct kthread_work *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, stream.quiet_work.work);
	struct qst_stream *stream = &tape->stream;
	LIST_HEAD(spares);

	spin_lock(&stream->lock);
	if (qst_behind_pending(tape)) {
		qst_stream_start(tape);
		kthread_queue_delayed_work(stream->worker, &stream->quiet_work, QUIET_JIFFIES);
	}
	list_splice_init(&stream->spares, &spares);
	stream->nr_spares = 0;
	spin_unlock(&stream->lock);
	free_chunks(&spares);
}

/* The program is still at work. */
void qst_stream_touch(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	if (time_in_range(jiffies, stream->touched, stream->touched + HZ / 10))
		return;
	stream->touched = jiffies;
	kthread_mod_delayed_work(stream->worker, &stream->quiet_work, QUIET_JIFFIES);
}

/* Throw away what the ring holds. The thread must have stopped. */
void qst_stream_clear(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	LIST_HEAD(chunks);

	spin_lock(&stream->lock);
	list_splice_init(&stream->ring, &chunks);
	stream->held_bytes = 0;
	stream->queued_bytes = 0;
	stream->filling = NULL;
	stream->step = NULL;
	spin_unlock(&stream->lock);
	free_chunks(&chunks);
}

/**
 * qst_interrupted() - should a back end give up the wait that it is in?
 * @drive: the drive
 *
 * Return: true if the program was killed, if the drive is being removed, or if
 * the operation is reading ahead for a program that now wants something else.
 */
bool qst_interrupted(struct qst_drive *drive)
{
	struct qst_tape *tape = to_tape(drive);
	struct task_struct *evictor = READ_ONCE(tape->evictor);

	if (current == tape->stream.worker->task)
		return READ_ONCE(tape->stream.halted);
	if (tape->uninterruptible)
		return false;
	if (evictor)
		return evictor != current;
	return fatal_signal_pending(current);
}
EXPORT_SYMBOL_GPL(qst_interrupted);

int qst_stream_init(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	spin_lock_init(&stream->lock);
	INIT_LIST_HEAD(&stream->ring);
	INIT_LIST_HEAD(&stream->spares);
	init_waitqueue_head(&stream->wait);
	kthread_init_work(&stream->work, run);
	kthread_init_delayed_work(&stream->quiet_work, gone_quiet);
	stream->limit_bytes = DEFAULT_LIMIT_BYTES;
	stream->worker = kthread_create_worker(0, "qst/%u", tape->index);
	if (IS_ERR(stream->worker))
		return PTR_ERR(stream->worker);
	/* A QIC-02 drive stops if the host is three milliseconds late. */
	set_user_nice(stream->worker->task, MIN_NICE);
	return 0;
}

void qst_stream_destroy(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;

	kthread_cancel_delayed_work_sync(&stream->quiet_work);
	kthread_destroy_worker(stream->worker);
	qst_stream_clear(tape);
	free_chunks(&stream->spares);
}
