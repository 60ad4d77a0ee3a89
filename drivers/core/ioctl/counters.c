// SPDX-License-Identifier: GPL-2.0-only
/*
 * QSTIOC_GET_COUNTERS. Every answer is the last sample of the drive's counters, with the
 * core's own counts added. A caller that has the drive takes a new sample first. One that
 * does not leaves a request for drive/sample.c, and waits a moment.
 */
#include <linux/ktime.h>
#include <linux/math64.h>

#include "drive/command.h"
#include "drive/event.h"
#include "drive/head.h"
#include "drive/sample.h"
#include "st/medium.h"
#include "ioctl/counters.h"

/* However many programs watch, a working drive is asked no more often than this. */
#define MIN_AGE_NS	(250 * NSEC_PER_MSEC)
#define WAIT_MS		1000
#define RETRY_MS	100

/* Answer from memory, for a call that began at @start_ns. This needs no tape->lock. */
static void recall(struct qst_tape *tape, struct qst_counters *counters, u64 start_ns)
{
	const struct qst_counters *own = &tape->stats.cartridge;
	const struct qst_sample *sample = &tape->sample;

	spin_lock(&tape->report_lock);
	*counters = sample->counters;
	counters->bytes_read = own->bytes_read;
	counters->bytes_written = own->bytes_written;
	counters->uncorrected = own->uncorrected;
	if (counters->flags & QST_COUNTERS_DATED) {
		counters->age_ms = div_u64(ktime_get_boottime_ns() - sample->time_ns,
					   NSEC_PER_MSEC);
		if (sample->time_ns >= start_ns)
			counters->flags |= QST_COUNTERS_CURRENT;
	}
	spin_unlock(&tape->report_lock);
}

static enum qst_event fetch(struct qst_tape *tape)
{
	enum qst_event event = qst_controls_of(tape)->collect ? qst_cmd_collect(tape) : QST_OK;

	if (event)
		return event;
	event = qst_sample_fetch(tape);
	qst_head_after_event(tape, event);
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

int qst_counters_ask(struct qst_tape *tape, void *arg)
{
	u64 start_ns = ktime_get_boottime_ns();
	enum qst_event event = QST_OK;

	if (qst_medium_is_ready(tape) && !tape->readiness.failure)
		event = fetch(tape);
	recall(tape, arg, start_ns);
	return qst_errno(event);
}

static bool is_in_use(struct qst_tape *tape)
{
	return READ_ONCE(tape->use) == QST_USE_OPEN && !READ_ONCE(tape->remover);
}

static bool worth_requesting(struct qst_tape *tape, u64 now_ns)
{
	const struct qst_sample *sample = &tape->sample;
	bool recent;

	spin_lock(&tape->report_lock);
	recent = sample->counters.flags & QST_COUNTERS_DATED &&
		 sample->time_ns + MIN_AGE_NS > now_ns;
	spin_unlock(&tape->report_lock);
	return !recent && qst_controls_of(tape)->counters && !READ_ONCE(sample->useless) &&
	       READ_ONCE(tape->readiness.state) == QST_MEDIUM_READY;
}

/* A command that is not part of a read or a write, such as a rewind, may take minutes. */
static bool gap_is_near(struct qst_tape *tape)
{
	return READ_ONCE(tape->state.activity) != QST_IDLE ||
	       !atomic64_read(&tape->stats.in_flight);
}

/* The caller holds the back end's lock, so the drive's removal cancels the work later. */
int qst_counters_request(struct qst_tape *tape, void *arg)
{
	struct qst_sample *sample = &tape->sample;
	u64 start_ns = ktime_get_boottime_ns();
	int tries = 0;

	if (is_in_use(tape) && worth_requesting(tape, start_ns) && gap_is_near(tape)) {
		WRITE_ONCE(sample->wanted, true);
		tries = WAIT_MS / RETRY_MS;
	}
	while (tries-- && is_in_use(tape)) {
		/* The program may be making no transfers just now. */
		queue_work(system_long_wq, &sample->idle_work);
		if (wait_event_killable_timeout(sample->wait, !READ_ONCE(sample->wanted),
						msecs_to_jiffies(RETRY_MS)))
			break;
	}
	recall(tape, arg, start_ns);
	return 0;
}
