// SPDX-License-Identifier: GPL-2.0-only
/*
 * Ask an idle drive questions on behalf of the control node. The caller holds tape->lock.
 *
 * A drive reports a UNIT ATTENTION or a deferred error once, so what a poll receives has
 * the effect that it would have had on the next program. A closed drive is checked as by
 * open(). An open one loses its position, as if the program's own command had met the
 * report, and the rest is kept for the next check. So a program never finds itself on
 * another cartridge without having asked for that.
 */
#include "drive/attention.h"
#include "drive/command.h"
#include "drive/head.h"
#include "drive/notify.h"
#include "drive/sample.h"
#include "buffer/ring.h"
#include "st/check.h"
#include "st/idle.h"
#include "st/medium.h"
#include "st/sync.h"

/* Poll the drive, and deal with a failure. One that goes on is reported only once. */
static enum qst_event poll_drive(struct qst_tape *tape)
{
	enum qst_event event = qst_cmd_poll(tape);
	enum qst_event last = tape->poll_failure;

	switch (event) {
	case QST_UNSUPPORTED:
		return event;
	case QST_OK:
	case QST_NO_MEDIUM:
	case QST_NOT_READY:
	case QST_MEDIUM_CHANGED:
	case QST_RESET:
		tape->poll_failure = QST_OK;
		return event;
	default:
		tape->poll_failure = event;
		if (event != last || tape->head.buffer == QST_BUFFER_UNFLUSHED)
			qst_head_after_extra(tape, event);
		qst_sync_discard_if_lost(tape);
		return event;
	}
}

/* Does the drive's answer differ from what the last check found? */
static bool is_news(struct qst_tape *tape, enum qst_event event)
{
	switch (event) {
	case QST_OK:
		return !qst_medium_is_ready(tape) || tape->readiness.failure ||
		       tape->attention.reset || tape->attention.changed ||
		       tape->notices.cartridge != QST_ANNOUNCED_IN;
	case QST_NO_MEDIUM:
		return tape->readiness.state != QST_MEDIUM_ABSENT;
	case QST_NOT_READY:
		return !qst_medium_reported_not_ready(tape);
	default:
		return false;
	}
}

/* Poll a drive that no program has open. Returns false if it has failed. */
bool qst_idle_poll_closed(struct qst_tape *tape)
{
	enum qst_event event = poll_drive(tape);

	if (qst_attention_keep(tape, event) || is_news(tape, event))
		return !qst_check_for_monitor(tape);
	return !tape->poll_failure;
}

/* Likewise for an open drive. While it may hold unwritten data, its reports are left alone. */
bool qst_idle_poll_open(struct qst_tape *tape)
{
	enum qst_event event;

	if (qst_ring_is_writing(tape) || !qst_ring_is_stopped(tape) ||
	    tape->head.buffer == QST_BUFFER_UNFLUSHED)
		return true;
	event = poll_drive(tape);
	if (event == QST_UNSUPPORTED || tape->poll_failure)
		return !tape->poll_failure;

	if (event && event != QST_NOT_READY && qst_medium_is_ready(tape) && !tape->head.pos.lost) {
		qst_head_after_event(tape, event);
		qst_sync_discard_if_lost(tape);
	}
	qst_attention_keep(tape, event);
	if (event == QST_NO_MEDIUM && !qst_medium_is_removed(tape))
		qst_medium_change(tape, QST_CARTRIDGE_REMOVED);
	if (event == QST_NO_MEDIUM)
		qst_notify_cartridge_out(tape);
	if (qst_notify_readiness(tape, !event) || event)
		qst_medium_set_waiting(tape, !event);
	return true;
}

/* Fetch the counters for the control node, unless the ring's thread is there to do it. */
void qst_idle_sample(struct qst_tape *tape)
{
	if (!qst_medium_is_ready(tape) || tape->readiness.failure || !qst_ring_hold(tape))
		return;
	qst_sample_if_wanted(tape);
	qst_ring_release(tape);
	if (qst_ring_is_unused(tape))
		qst_sync_discard_if_lost(tape);
}
