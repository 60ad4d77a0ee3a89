/* SPDX-License-Identifier: GPL-2.0-only */
/* The ring between the program and the drive, and the two policies that use it. */
#ifndef QST_BUFFER_TYPES_H
#define QST_BUFFER_TYPES_H

#include <linux/wait.h>

#include "alloc/types.h"

struct qst_tape;

/**
 * enum qst_ring_state - what the ring is used for
 * @QST_RING_IDLE: it is empty, and the thread is stopped
 * @QST_RING_READING: it holds data that was read ahead, if it holds any
 * @QST_RING_WRITING: it holds acknowledged writes, if it holds any
 * @QST_RING_FAILED: a write failed, and the data that it holds will not be written
 */
enum qst_ring_state {
	QST_RING_IDLE,
	QST_RING_READING,
	QST_RING_WRITING,
	QST_RING_FAILED,
};

/**
 * struct qst_ring - a queue of chunks, with a thread. Only buffer/ring.c writes it.
 * @state: what the ring is used for
 * @chunks: the queue, oldest first
 * @queued_bytes: the data in @chunks that has not been consumed
 * @filling: the last chunk, if the program may still add writes to it
 * @early_warning: the thread has met the early warning
 * @held: the holder of &qst_tape.lock is using the drive, although writes may be queued
 * @step: does one transfer for the thread. It returns false when it has called
 *	qst_ring_end_run().
 * @work: one run of the thread, which calls @step until it returns false
 * @step_wait: woken after each step
 * @stop_wait: woken at the end of a run
 * @quick_steps: the last step was so short that waking the program for each is wasteful
 * @touched: when &qst_pool.idle_work was last postponed, in jiffies
 * @nr_runs: how often the thread has started
 *
 * The members down to @step are under &qst_pool.lock.
 */
struct qst_ring {
	enum qst_ring_state state;
	struct list_head chunks;
	size_t queued_bytes;
	struct qst_chunk *filling;
	bool early_warning;
	bool held;
	bool (*step)(struct qst_tape *tape);
	struct kthread_work work;
	wait_queue_head_t step_wait;
	wait_queue_head_t stop_wait;
	bool quick_steps;
	unsigned long touched;
	unsigned long nr_runs;
};

/**
 * struct qst_transfer_sizes - the transfer lengths that have worked on this cartridge
 * @program: the length that the program itself uses
 * @longest_good: the longest transfer that has succeeded
 * @limit: the length to keep to since a longer transfer failed, or 0
 */
struct qst_transfer_sizes {
	u32 program;
	u32 longest_good;
	u32 limit;
};

/**
 * struct qst_readahead - how far to read ahead
 * @nr_reads: how many reads the program has made in a row
 * @read_bytes: how much those reads returned
 * @window_bytes: how much the thread may read ahead; under &qst_pool.lock
 * @request_len: how much the thread reads with one command; under &qst_pool.lock
 * @restart: the next read starts the thread, however full the ring is
 */
struct qst_readahead {
	unsigned long nr_reads;
	u64 read_bytes;
	size_t window_bytes;
	u32 request_len;
	bool restart;
};

/**
 * struct qst_writebehind - how much to acknowledge early, and when to start the tape
 * @waiting_ns: since when queued data has waited for the thread to start
 * @start_ms: how many milliseconds of tape must be queued to start a stopped tape
 * @capacity_bytes: the capacity of a cartridge as the user states it, or 0
 * @room_bytes: what is sure to fit before the early warning; under &qst_pool.lock
 * @valid_bytes: how much may be written before the room is measured again
 * @measuring: the room is known, or may become known
 */
struct qst_writebehind {
	u64 waiting_ns;
	u32 start_ms;
	atomic64_t capacity_bytes;
	s64 room_bytes;
	s64 valid_bytes;
	bool measuring;
};

#endif
