/* SPDX-License-Identifier: GPL-2.0-only */
/* The ring between the program and the drive. stream.c has its rules. */
#ifndef QST_STREAM_H
#define QST_STREAM_H

#include <linux/kthread.h>
#include <linux/list.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "drive.h"

struct qst_tape;

/**
 * struct qst_chunk - one variable block, or a run of fixed ones
 * @link: in the ring
 * @data: the bytes
 * @size: how many are allocated
 * @len: how many are filled
 * @used: how many of those have been passed on
 * @event: in reading, what the drive met after them
 * @length: what the drive gave with @event
 * @end: in reading, where @event left the head
 */
struct qst_chunk {
	struct list_head link;
	u8 *data;
	u32 size;
	u32 len;
	u32 used;
	enum qst_event event;
	u32 length;
	struct qst_position end;
};

/**
 * struct qst_stream - the ring and its thread
 * @lock: guards the lists and everything down to @halted
 * @ring: chunks, oldest first
 * @spares: emptied chunks, kept while the tape is busy
 * @nr_spares: how many
 * @held_bytes: the memory that @ring takes
 * @queued_bytes: the data in @ring that has not been passed on
 * @step: does the thread's next piece of work; returns false once it has
 *	called qst_stream_stop_running()
 * @running: the thread has the drive
 * @halted: read-ahead is to stop now
 * @wait: the program waits here for the thread
 * @worker: the thread
 * @work: a run of steps
 * @quiet_work: starts a run, or frees the spares, when the program goes quiet
 * @touched: when @quiet_work was last put off, in jiffies
 * @limit_bytes: the most memory that @ring may take
 * @nr_runs: how often the thread has started
 * @read_bytes: reading: what the program has read since it last did anything else
 * @window_bytes: reading: how far ahead to go
 * @request_len: reading: how much to ask of the drive at a time
 * @filling: writing: the last chunk, to which the program may still add
 * @start_bytes: writing: how much must be queued before a run starts
 * @capacity_bytes: writing: the cartridge's capacity as the user states it, or 0
 * @room_bytes: writing: what is sure to fit between the head and the early warning
 * @trusted_bytes: writing: how much may be written before that is measured again
 * @failure: writing: what stopped the thread with data still queued
 * @warned: writing: the thread has met the early warning
 */
struct qst_stream {
	spinlock_t lock;	/* see above */
	struct list_head ring;
	struct list_head spares;
	unsigned int nr_spares;
	size_t held_bytes;
	size_t queued_bytes;
	bool (*step)(struct qst_tape *tape);
	bool running;
	bool halted;

	wait_queue_head_t wait;
	struct kthread_worker *worker;
	struct kthread_work work;
	struct kthread_delayed_work quiet_work;
	unsigned long touched;
	size_t limit_bytes;
	unsigned long nr_runs;

	u64 read_bytes;
	size_t window_bytes;
	u32 request_len;

	struct qst_chunk *filling;
	size_t start_bytes;
	atomic64_t capacity_bytes;
	s64 room_bytes;
	s64 trusted_bytes;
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

/* stream.c */
int qst_stream_init(struct qst_tape *tape);
void qst_stream_destroy(struct qst_tape *tape);
u32 qst_chunk_len(struct qst_tape *tape, size_t wanted);
struct qst_chunk *qst_chunk_get(struct qst_tape *tape, u32 size);
void qst_chunk_put(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_stream_add(struct qst_stream *stream, struct qst_chunk *chunk);
void qst_stream_remove(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_stream_start(struct qst_tape *tape);
bool qst_stream_stop_running(struct qst_tape *tape);
int qst_stream_wait(struct qst_tape *tape);
void qst_stream_touch(struct qst_tape *tape);
void qst_stream_clear(struct qst_tape *tape);

/* readahead.c */
struct qst_chunk *qst_ahead_next(struct qst_tape *tape, size_t wanted);
void qst_ahead_take(struct qst_tape *tape, struct qst_chunk *chunk, u32 len);
void qst_ahead_take_event(struct qst_tape *tape, struct qst_chunk *chunk);
void qst_ahead_continue(struct qst_tape *tape, size_t asked, size_t got);
int qst_ahead_halt(struct qst_tape *tape);
struct qst_chunk *qst_ahead_peek(struct qst_tape *tape);
void qst_ahead_end_block(struct qst_tape *tape);
struct qst_lead qst_ahead_lead(struct qst_tape *tape);

/* writebehind.c */
void qst_behind_begin(struct qst_tape *tape);
void qst_behind_account(struct qst_tape *tape, u32 len);
ssize_t qst_behind_queue(struct qst_tape *tape, const char __user *buf, size_t count);
int qst_behind_drain(struct qst_tape *tape);
bool qst_behind_pending(struct qst_tape *tape);

#endif
