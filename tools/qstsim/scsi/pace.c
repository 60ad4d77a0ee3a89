// SPDX-License-Identifier: GPL-2.0-only
/*
 * Streaming, as arithmetic on two clocks: the drive's and the tape's.
 *
 * Read-ahead is simulated only here, as an amount of tape. The cartridge is
 * read only when the host asks, so a fault fires at the record that the host
 * has reached.
 */
#include <sys/param.h>

#include "../loop.h"
#include "../report.h"
#include "pace.h"

static uint64_t span_ns(uint64_t bytes, uint32_t bytes_per_s)
{
	return bytes / bytes_per_s * NSEC_PER_SEC +
	       bytes % bytes_per_s * NSEC_PER_SEC / bytes_per_s;
}

uint64_t pace_span_ns(const struct pace *pace, uint64_t tape_bytes)
{
	return span_ns(tape_bytes, pace->speed.bytes_per_s);
}

void pace_spend_ms(struct pace *pace, uint64_t ms)
{
	if (pace->timed)
		pace->clock_ns += ms * NSEC_PER_MSEC;
}

void pace_spend_bytes(struct pace *pace, uint64_t bytes, uint32_t bytes_per_s)
{
	if (pace->timed)
		pace->clock_ns += span_ns(bytes, bytes_per_s);
}

void pace_start(struct pace *pace)
{
	const struct speed *speed = &pace->speed;
	uint64_t from_ns = pace->clock_ns;

	if (!pace->timed || pace->running)
		return;
	pace->running = true;
	if (pace->starved) {
		if (from_ns <= pace->tape_ns + speed->reinstruct_us * NSEC_PER_USEC) {
			pace->tape_ns = MAX(pace->tape_ns, from_ns);
			return;
		}
		from_ns = MAX(from_ns, pace->tape_ns + speed->reposition_ms * NSEC_PER_MSEC);
		pace->repositions++;
		report_count(REPORT_REPOSITIONS, 1);
	}
	pace->tape_ns = from_ns + speed->start_ms * NSEC_PER_MSEC;
}

void pace_starve(struct pace *pace)
{
	pace->running = false;
	pace->starved = true;
}

void pace_halt(struct pace *pace)
{
	pace->running = false;
	pace->starved = false;
	pace->ahead_ns = 0;
}

static void read_ahead(struct pace *pace, uint64_t buffer_ns)
{
	uint64_t room_ns = buffer_ns - MIN(buffer_ns, pace->ahead_ns);
	uint64_t run_ns;

	if (!pace->running || pace->clock_ns <= pace->tape_ns)
		return;
	run_ns = pace->clock_ns - pace->tape_ns;
	if (run_ns > room_ns) {
		run_ns = room_ns;
		pace_starve(pace);
	}
	pace->ahead_ns += run_ns;
	pace->tape_ns += run_ns;
}

void pace_read(struct pace *pace, uint64_t tape_bytes, uint64_t buffer_bytes,
	       uint64_t restart_bytes)
{
	uint64_t need_ns = pace_span_ns(pace, tape_bytes);
	uint64_t buffer_ns = pace_span_ns(pace, buffer_bytes);

	if (!pace->timed)
		return;
	read_ahead(pace, buffer_ns);
	if (need_ns > pace->ahead_ns) {
		pace_start(pace);
		pace->tape_ns += need_ns - pace->ahead_ns;
		pace->clock_ns = MAX(pace->clock_ns, pace->tape_ns);
		pace->ahead_ns = 0;
		return;
	}
	pace->ahead_ns -= need_ns;
	if (!pace->ahead_ns || pace->ahead_ns + pace_span_ns(pace, restart_bytes) <= buffer_ns)
		pace_start(pace);
}

uint64_t pace_read_ahead_done_ns(const struct pace *pace, uint64_t tape_bytes)
{
	uint64_t need_ns = pace_span_ns(pace, tape_bytes);

	if (!pace->running || pace->ahead_ns >= need_ns)
		return 0;
	return pace->tape_ns + need_ns - pace->ahead_ns;
}
