// SPDX-License-Identifier: GPL-2.0-only
/*
 * How fast the tape goes, and whether it is still going.
 *
 * No drive says when it is about to stop, so this is reckoned from what it was
 * given and its speed: the profile's at first, and then what long runs of the
 * thread show. A wrong guess costs time or a reposition, and never data.
 */
#include <linux/jiffies.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "core.h"

#define SAMPLE_NS		(2ULL * NSEC_PER_SEC)
/* A tape takes longer than this to come up to speed. */
#define START_NS		(100 * NSEC_PER_MSEC)
/* No buffer is trusted to last longer. */
#define MAX_COAST_NS		NSEC_PER_SEC
#define REPOSITION_JIFFIES	HZ
#define MIN_LAP_BYTES		SZ_8M
#define GLIMPSE_SHARE		8

static u64 bytes_moved(struct qst_tape *tape)
{
	return atomic64_read(&tape->stats.bytes[QST_TRAFFIC_READ]) +
	       atomic64_read(&tape->stats.bytes[QST_TRAFFIC_WRITE]);
}

/* The tape's speed in bytes a second, or 0 if that is not known yet. */
u32 qst_pace_speed(struct qst_tape *tape)
{
	return READ_ONCE(tape->stream.pace.bytes_per_s) ?: tape->drive.traits.bytes_per_s;
}

/* How many bytes pass the head in @ms. */
u64 qst_pace_bytes(struct qst_tape *tape, u32 ms)
{
	return div_u64(mul_u32_u32(qst_pace_speed(tape), ms), MSEC_PER_SEC);
}

/* The thread has started at @now_ns. */
void qst_pace_begin_run(struct qst_tape *tape, u64 now_ns)
{
	tape->stream.pace.sample_ns = now_ns;
	tape->stream.pace.settled = false;
}

/* It has kept the drive busy until @now_ns. The first sample shows only the drive's buffer. */
void qst_pace_sample(struct qst_tape *tape, u64 now_ns)
{
	struct qst_pace *pace = &tape->stream.pace;
	u64 span_ns = now_ns - pace->sample_ns, moved, speed;

	if (span_ns < SAMPLE_NS)
		return;
	moved = bytes_moved(tape);
	speed = mul_u64_u64_div_u64(moved - pace->sample_bytes, NSEC_PER_SEC, span_ns);
	if (pace->settled)
		WRITE_ONCE(pace->bytes_per_s, min_t(u64, speed, U32_MAX));
	pace->sample_ns = now_ns;
	pace->sample_bytes = moved;
	pace->settled = true;
}

/* The next write will start the tape. */
void qst_pace_begin_writing(struct qst_tape *tape)
{
	tape->stream.pace.stop_ns = 0;
}

/* The drive has taken @len bytes, in a command that began at @start_ns. */
void qst_pace_wrote(struct qst_tape *tape, u64 start_ns, u32 len)
{
	struct qst_pace *pace = &tape->stream.pace;
	u32 speed = qst_pace_speed(tape);
	u64 now_ns = ktime_get_ns();
	u64 stop_ns = max(pace->stop_ns, start_ns);

	if (speed)
		stop_ns += div_u64((u64)len * NSEC_PER_SEC, speed);
	/* With no speed to go by, the program has a while to get ahead of the tape. */
	if (!pace->stop_ns)
		stop_ns = max(stop_ns, now_ns + (speed ? START_NS : MAX_COAST_NS));
	pace->stop_ns = min(stop_ns, now_ns + MAX_COAST_NS);
}

/* Is the drive still writing what it was given? The thread must have stopped. */
bool qst_pace_coasting(struct qst_tape *tape, u64 now_ns)
{
	return now_ns < tape->stream.pace.stop_ns;
}

static void begin_lap(struct qst_tape *tape, bool glimpse)
{
	struct qst_pace *pace = &tape->stream.pace;

	pace->lap_began = jiffies;
	pace->lap_bytes = bytes_moved(tape);
	pace->glimpse = glimpse;
}

/*
 * The program starts to read or write. Its first lap is short, so that a fast drive
 * is soon known as one. A slow drive's buffer can pass that test too, which
 * costs the ring one second here, but would cut short each of its later runs.
 */
void qst_pace_begin_transfers(struct qst_tape *tape)
{
	struct qst_pace *pace = &tape->stream.pace;

	if (pace->outruns && jiffies - pace->lap_began <= REPOSITION_JIFFIES)
		return;
	pace->outruns = false;
	begin_lap(tape, true);
}

/* Does a whole ring pass in less time than a reposition takes? Then it can bridge nothing. */
bool qst_pace_outruns_ring(struct qst_tape *tape)
{
	size_t lap = max_t(size_t, READ_ONCE(tape->stream.limit_bytes), MIN_LAP_BYTES);
	struct qst_pace *pace = &tape->stream.pace;
	unsigned int share = pace->glimpse ? GLIMPSE_SHARE : 1;
	bool late = jiffies - pace->lap_began > REPOSITION_JIFFIES / share;

	if (late || bytes_moved(tape) - pace->lap_bytes >= lap / share) {
		pace->outruns = !late;
		begin_lap(tape, false);
	}
	return pace->outruns;
}
