/* SPDX-License-Identifier: GPL-2.0-only */
/* The ring between the program and the drive. stream.c has its rules. */
#ifndef QST_STREAM_H
#define QST_STREAM_H

#include <linux/kthread.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "backend.h"

struct qst_segment;
struct qst_tape;

/**
 * struct qst_chunk - one variable block, or a run of fixed ones
 * @link: in the ring
 * @segment: the allocation that it is part of
 * @data: the bytes
 * @size: how many are allocated
 * @len: how many are filled
 * @used: how many of those have been passed on
 * @event: in reading, what the drive met after them
 * @length: what the drive gave with @event
 * @retry: @event may be the fault of reading ahead, so the program is to read here itself
 * @end: in reading, where @event left the head
 */
struct qst_chunk {
	struct list_head link;
	struct qst_segment *segment;
	u8 *data;
	u32 size;
	u32 len;
	u32 used;
	enum qst_event event;
	u32 length;
	bool retry;
	struct qst_position end;
};

/**
 * struct qst_pace - what is known of the tape's motion
 * @bytes_per_s: its speed as last measured, or 0
 * @sample_ns: the thread's: when the present measurement began
 * @sample_bytes: the thread's: what the drive had transferred by then
 * @settled: the thread's: this run has got past the drive's buffer
 * @stop_ns: the head's: when the drive will have written all that it was given
 * @lap_began: the program's: when a ring's worth began to pass, in jiffies
 * @lap_bytes: the program's: what the drive had transferred by then
 * @glimpse: the program's: the lap is its first, and a short one
 * @outruns: the program's: the last ring's worth passed too quickly to matter
 */
struct qst_pace {
	u32 bytes_per_s;
	u64 sample_ns;
	u64 sample_bytes;
	bool settled;
	u64 stop_ns;
	unsigned long lap_began;
	u64 lap_bytes;
	bool glimpse;
	bool outruns;
};

/**
 * struct qst_stream - the ring and its thread
 * @lock: guards the lists and everything down to @halted
 * @ring: chunks, oldest first
 * @open_segment: where the next small chunk is cut from
 * @spares: emptied segments, kept while the tape is busy
 * @spare_bytes: the memory that they take
 * @set_aside_bytes: the memory of chunks that wait to be recovered
 * @held_bytes: the memory that chunks take
 * @queued_bytes: the data in @ring that has not been passed on
 * @step: does the thread's next piece of work; returns false once it has
 *	called qst_stream_stop_running()
 * @running: the thread has the drive
 * @halted: read-ahead is to stop now
 * @step_wait: the program waits here for the thread's next step
 * @stop_wait: and here for it to stop
 * @quick: its last step took so little time that waking for each would be wasteful
 * @worker: the thread
 * @work: a run of steps
 * @quiet_work: starts a run, or frees the spares, when the program goes quiet
 * @touched: when @quiet_work was last put off, in jiffies
 * @limit_bytes: the most memory that @ring may take
 * @nr_runs: how often the thread has started
 * @nr_underruns: the drive's count, when it was last traced
 * @pace: see pace.c
 * @own_len: the length of a transfer that the program has made itself
 * @good_len: the longest transfer that has succeeded on this cartridge
 * @max_len: after a longer one has failed, the length to keep to; or else 0
 * @nr_reads: reading: how many the program has made since it last did anything else
 * @paused: reading: the thread was stopped only for a moment
 * @read_bytes: reading: what those reads have given
 * @window_bytes: reading: how far ahead to go
 * @request_len: reading: how much to ask of the drive at a time
 * @filling: writing: the last chunk, to which the program may still add
 * @waiting_ns: writing: since when data has waited for a run to start
 * @lead_ms: writing: how much tape must be queued before a stopped tape is started
 * @capacity_bytes: writing: the cartridge's capacity as the user states it, or 0
 * @room_bytes: writing: what is sure to fit between the head and the early warning
 * @trusted_bytes: writing: how much may be written before that is measured again
 * @measuring: writing: the room is known, or may yet come to be
 * @failure: writing: what stopped the thread with data still queued
 * @warned: writing: the thread has met the early warning
 */
struct qst_stream {
	spinlock_t lock;	/* see above */
	struct list_head ring;
	struct qst_segment *open_segment;
	struct list_head spares;
	size_t spare_bytes;
	size_t set_aside_bytes;
	size_t held_bytes;
	size_t queued_bytes;
	bool (*step)(struct qst_tape *tape);
	bool running;
	bool halted;

	wait_queue_head_t step_wait;
	wait_queue_head_t stop_wait;
	bool quick;
	struct kthread_worker *worker;
	struct kthread_work work;
	struct kthread_delayed_work quiet_work;
	unsigned long touched;
	size_t limit_bytes;
	unsigned long nr_runs;
	u64 nr_underruns;
	struct qst_pace pace;

	u32 own_len;
	u32 good_len;
	u32 max_len;

	unsigned long nr_reads;
	bool paused;
	u64 read_bytes;
	size_t window_bytes;
	u32 request_len;

	struct qst_chunk *filling;
	u64 waiting_ns;
	u32 lead_ms;
	atomic64_t capacity_bytes;
	s64 room_bytes;
	s64 trusted_bytes;
	bool measuring;
	enum qst_event failure;
	bool warned;
};

/**
 * struct qst_lead - how far the head is in front of the program
 * @nr_blocks: blocks, good or bad
 * @nr_marks: 1 if a mark follows them
 * @setmark: that mark is a setmark
 * @uncertain: an error followed them that may have moved the tape any distance
 */
struct qst_lead {
	u32 nr_blocks;
	u32 nr_marks;
	bool setmark;
	bool uncertain;
};

static inline bool qst_has_lead(struct qst_lead lead)
{
	return lead.nr_blocks || lead.nr_marks || lead.uncertain;
}

/* chunk.c */
u32 qst_chunk_len(struct qst_tape *tape, size_t wanted);
bool qst_chunk_fits(struct qst_stream *stream, u32 size);
struct qst_chunk *qst_chunk_get(struct qst_tape *tape, u32 size);
struct qst_chunk *qst_chunk_get_optional(struct qst_tape *tape, u32 size);
void qst_chunk_set_aside(struct qst_stream *stream, struct qst_chunk *chunk);
void qst_chunk_put(struct qst_tape *tape, struct qst_chunk *chunk);
struct qst_chunk *qst_chunk_shrink(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_chunk_free_spares(struct qst_stream *stream);

/* direct.c */
bool qst_direct_suits(struct qst_tape *tape, const void __user *buf, size_t len);
bool qst_direct_preferred(struct qst_tape *tape, const void __user *buf, size_t len);

/* pace.c */
u32 qst_pace_speed(struct qst_tape *tape);
u64 qst_pace_bytes(struct qst_tape *tape, u32 ms);
void qst_pace_begin_run(struct qst_tape *tape, u64 now_ns);
void qst_pace_sample(struct qst_tape *tape, u64 now_ns);
void qst_pace_begin_writing(struct qst_tape *tape);
void qst_pace_wrote(struct qst_tape *tape, u64 start_ns, u32 len);
bool qst_pace_coasting(struct qst_tape *tape, u64 now_ns);
void qst_pace_begin_transfers(struct qst_tape *tape);
bool qst_pace_outruns_ring(struct qst_tape *tape);

/* stream.c */
int qst_stream_init(struct qst_tape *tape);
void qst_stream_destroy(struct qst_tape *tape);
void qst_stream_add(struct qst_stream *stream, struct qst_chunk *chunk);
void qst_stream_remove(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_stream_start(struct qst_tape *tape);
bool qst_stream_stop_running(struct qst_tape *tape) __releases(&tape->stream.lock);
int qst_stream_wait(struct qst_tape *tape);
int qst_stream_await(struct qst_tape *tape, bool (*ready)(struct qst_tape *tape, size_t count),
		     size_t count);
void qst_stream_tidy_later(struct qst_stream *stream);
void qst_stream_touch(struct qst_tape *tape);
void qst_stream_clear(struct qst_tape *tape);
bool qst_stream_idle(struct qst_stream *stream);
void qst_stream_forget_cartridge(struct qst_tape *tape);

/* readahead.c */
void qst_ahead_begin(struct qst_tape *tape);
bool qst_ahead_is_starting(struct qst_tape *tape);
struct qst_chunk *qst_ahead_next(struct qst_tape *tape, size_t wanted);
u32 qst_ahead_direct(struct qst_tape *tape, char __user *buf, size_t count);
void qst_ahead_take(struct qst_tape *tape, struct qst_chunk *chunk, u32 len);
void qst_ahead_take_event(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_ahead_continue(struct qst_tape *tape, const char __user *buf, size_t asked, size_t got);
int qst_ahead_halt(struct qst_tape *tape);
int qst_ahead_pause(struct qst_tape *tape);
struct qst_chunk *qst_ahead_peek(struct qst_tape *tape);
void qst_ahead_end_block(struct qst_tape *tape);
struct qst_lead qst_ahead_lead(struct qst_tape *tape);

/* writebehind.c */
void qst_behind_begin(struct qst_tape *tape, size_t count);
void qst_behind_forget_room(struct qst_tape *tape);
bool qst_behind_takes_first(struct qst_tape *tape, size_t count);
void qst_behind_account(struct qst_tape *tape, u32 len);
ssize_t qst_behind_queue(struct qst_tape *tape, const char __user *buf, size_t count);
int qst_behind_drain(struct qst_tape *tape);
bool qst_behind_pending(struct qst_tape *tape);

#endif
