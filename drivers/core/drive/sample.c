// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fetch the drive's counters while a program is using it.
 *
 * Only the owner of the drive may send a command, so the control node leaves a request,
 * which is served after the next transfer. The drive's buffer then keeps the tape moving
 * for longest. No program has asked for these commands, so after a failure they are not
 * sent again for this cartridge.
 */
#include "drive/attention.h"
#include "drive/command.h"
#include "drive/head.h"
#include "drive/sample.h"
#include "drive/stats.h"

/* Ask the drive, and keep its answer. The caller handles the event. */
enum qst_event qst_sample_fetch(struct qst_tape *tape)
{
	struct qst_counters counters;
	enum qst_event event;

	spin_lock(&tape->report_lock);
	counters = tape->stats.cartridge;
	spin_unlock(&tape->report_lock);
	event = qst_cmd_counters(tape, &counters);
	if (!event)
		qst_stats_keep_sample(tape, &counters);
	return event;
}

static bool says_nothing(const struct qst_counters *counters)
{
	return counters->rewrites == QST_UNKNOWN && counters->rereads == QST_UNKNOWN &&
	       counters->corrected == QST_UNKNOWN && counters->underruns == QST_UNKNOWN &&
	       counters->remaining_bytes == QST_UNKNOWN;
}

/* Serve the control node's request. The caller owns the drive. */
void qst_sample_serve(struct qst_tape *tape)
{
	struct qst_sample *sample = &tape->sample;

	/* After a write error, the drive's buffer and sense data are left for the recovery. */
	if (!sample->useless && !tape->head.pos.lost && tape->head.buffer != QST_BUFFER_LOST) {
		enum qst_event event = qst_sample_fetch(tape);

		qst_head_after_extra(tape, event);
		/* An idle program may close without learning of it, so keep it for the next. */
		if (event == QST_RESET)
			qst_attention_keep(tape, event);
		if (event != QST_INTERRUPTED && event != QST_NO_MEMORY)
			WRITE_ONCE(sample->useless, event || says_nothing(&sample->counters));
	}
	WRITE_ONCE(sample->wanted, false);
	wake_up_all(&sample->wait);
}
