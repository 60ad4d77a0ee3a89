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
 * it. Only the thread clears it.
 */
#include <linux/export.h>
#include <linux/ktime.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>

#include "core.h"
#include "trace.h"

#define DEFAULT_LIMIT_BYTES	SZ_8M
/* Longer than the stalls of a busy host, after which it pays to go on waiting. */
#define QUIET_JIFFIES		(5 * HZ)
#define QUICK_STEP_NS		(2 * NSEC_PER_MSEC)
#define BATCH_MS		8

void qst_stream_add(struct qst_stream *stream, struct qst_chunk *chunk)
{
	lockdep_assert_held(&stream->lock);
	list_add_tail(&chunk->link, &stream->ring);
	stream->queued_bytes += chunk->len;
}

void qst_stream_remove(struct qst_tape *tape, struct qst_chunk *chunk)
{
	struct qst_stream *stream = &tape->stream;

	spin_lock(&stream->lock);
	list_del(&chunk->link);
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
	u64 now_ns = ktime_get_ns();

	qst_pace_begin_run(tape, now_ns);
	while (stream->step(tape)) {
		u64 before_ns = now_ns;

		now_ns = ktime_get_ns();
		WRITE_ONCE(stream->quick, now_ns - before_ns < QUICK_STEP_NS);
		qst_pace_sample(tape, now_ns);
		trace_fill(tape);
		wake_up(&stream->step_wait);
		cond_resched();
	}
	trace_fill(tape);
	wake_up(&stream->step_wait);
	wake_up(&stream->stop_wait);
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

	return wait_event_killable(stream->stop_wait, stopped(stream)) ? -EINTR : 0;
}

/* Wait for the thread to make @ready true. A quick drive first does a batch of steps. */
int qst_stream_await(struct qst_tape *tape, bool (*ready)(struct qst_tape *tape, size_t count),
		     size_t count)
{
	struct qst_stream *stream = &tape->stream;

	if (ready(tape, count))
		return 0;
	if (READ_ONCE(stream->quick) &&
	    wait_event_killable_timeout(stream->stop_wait, stopped(stream),
					msecs_to_jiffies(BATCH_MS)) < 0)
		return -EINTR;
	return wait_event_killable(stream->step_wait, ready(tape, count)) ? -EINTR : 0;
}

/* See to it that gone_quiet() runs, without putting it off. */
void qst_stream_tidy_later(struct qst_stream *stream)
{
	kthread_queue_delayed_work(stream->worker, &stream->quiet_work, QUIET_JIFFIES);
}

/* The chunk that the program was filling is all written. Only its lock keeps it from adding. */
static void drop_filling(struct qst_tape *tape)
{
	struct qst_stream *stream = &tape->stream;
	struct qst_chunk *chunk = NULL;

	if (!mutex_trylock(&tape->lock)) {
		qst_stream_tidy_later(stream);
		return;
	}
	spin_lock(&stream->lock);
	if (!stream->queued_bytes)
		swap(chunk, stream->filling);
	spin_unlock(&stream->lock);
	if (chunk)
		qst_stream_remove(tape, chunk);
	mutex_unlock(&tape->lock);
}

static void gone_quiet(struct kthread_work *work)
{
	struct qst_tape *tape = container_of(work, struct qst_tape, stream.quiet_work.work);
	struct qst_stream *stream = &tape->stream;
	bool spent;

	spin_lock(&stream->lock);
	spent = stream->filling && !stream->queued_bytes;
	if (qst_behind_pending(tape)) {
		qst_stream_start(tape);
		qst_stream_tidy_later(stream);
	}
	spin_unlock(&stream->lock);
	if (spent)
		drop_filling(tape);
	qst_chunk_free_spares(stream);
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
	struct qst_chunk *chunk, *next;
	LIST_HEAD(chunks);

	spin_lock(&stream->lock);
	list_splice_init(&stream->ring, &chunks);
	stream->queued_bytes = 0;
	stream->filling = NULL;
	stream->step = NULL;
	stream->failure = QST_OK;
	stream->warned = false;
	spin_unlock(&stream->lock);
	list_for_each_entry_safe(chunk, next, &chunks, link)
		qst_chunk_put(tape, chunk);
}

/* Is the ring empty, and the thread at rest? */
bool qst_stream_idle(struct qst_stream *stream)
{
	bool idle;

	spin_lock(&stream->lock);
	idle = !stream->running && list_empty(&stream->ring);
	spin_unlock(&stream->lock);
	return idle;
}

void qst_stream_forget_cartridge(struct qst_tape *tape)
{
	tape->stream.good_len = 0;
	tape->stream.max_len = 0;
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
	init_waitqueue_head(&stream->step_wait);
	init_waitqueue_head(&stream->stop_wait);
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

	qst_stream_clear(tape);
	kthread_cancel_delayed_work_sync(&stream->quiet_work);
	kthread_destroy_worker(stream->worker);
	qst_chunk_free_spares(stream);
}
