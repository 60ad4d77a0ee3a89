// SPDX-License-Identifier: GPL-2.0-only
/*
 * Asking the drive what has happened since the last time, without moving tape.
 *
 * Another cartridge starts afresh, and a reset loses the position. Only if neither has
 * happened, and the drive confirms the position, does any data read ahead still stand.
 */
#include <linux/delay.h>

#include "core.h"

/* A drive that has nothing but news to report is broken. */
#define MAX_NEWS	10

/* Leave a UNIT ATTENTION for qst_check() to act on. Returns false if @event is none. */
bool qst_keep_news(struct qst_tape *tape, enum qst_event event)
{
	struct qst_news *news = &tape->news;
	bool reset = event == QST_RESET || event == QST_WRONG_POSITION;

	if (reset && !news->reset) {
		news->reset = event;
		strscpy(news->explanation, tape->explanation, sizeof(news->explanation));
	}
	news->changed |= event == QST_MEDIUM_CHANGED;
	return reset || event == QST_MEDIUM_CHANGED;
}

/* Ask until the drive has no more news, and is ready or has had its time. */
static enum qst_event poll_drive(struct qst_tape *tape, bool wait, struct qst_medium *medium)
{
	unsigned long deadline = jiffies + (wait ? tape->drive.traits.load_wait_s * HZ : 0);
	unsigned int nr_news = 0;

	for (;;) {
		enum qst_event event = qst_cmd_check(tape, medium);

		if (qst_keep_news(tape, event)) {
			/* If the drive still wants it, it says so again. */
			WRITE_ONCE(tape->drive.wants_cleaning, false);
			if (++nr_news == MAX_NEWS)
				return QST_FAULT;
			continue;
		}
		/* Whatever comes after an empty drive is a cartridge put in on purpose. */
		if (event == QST_NO_MEDIUM)
			tape->readiness = QST_EMPTY;
		if ((event != QST_NO_MEDIUM && event != QST_NOT_READY) ||
		    time_after_eq(jiffies, deadline))
			return event;
		if (msleep_interruptible(MSEC_PER_SEC / 4) || qst_interrupted(&tape->drive))
			return QST_INTERRUPTED;
	}
}

/* Nothing that was known of the last cartridge holds any more. */
static void forget_cartridge(struct qst_tape *tape)
{
	if (tape->buffer == QST_UNFLUSHED)
		qst_log(tape, "the cartridge left before the drive had confirmed all data");
	tape->head.lost = false;
	qst_pos_forget(&tape->head);
	qst_map_clear(tape);
	qst_arrive(tape, QST_OK);
	qst_forget_partitions(tape);
	tape->buffer = QST_FLUSHED;
	tape->beyond = QST_BEYOND_UNKNOWN;
	tape->near_end = false;
	tape->activity = QST_IDLE;
	tape->edge = QST_EDGE_NONE;
	tape->at_setmark = false;
	tape->displaced = false;
	tape->cannot_step_back = false;
	tape->count = QST_COUNT_FRESH;
	tape->write_address = QST_UNKNOWN;
	tape->chosen = QST_NO_WISHES;
	qst_stream_forget_cartridge(tape);
	qst_journal_cartridge(tape);
	if (tape->drive.ops->forget_medium)
		tape->drive.ops->forget_medium(&tape->drive);
}

/* At first sight a drive may stand anywhere, and its power-on report proves nothing. */
static void meet_cartridge(struct qst_tape *tape, bool has_news)
{
	struct qst_position *head = &tape->head;

	forget_cartridge(tape);
	if (tape->drive.medium.at_beginning || (!qst_find_head(tape) && has_news && !head->lost))
		qst_pos_begin(head);
}

static void start_cartridge(struct qst_tape *tape)
{
	forget_cartridge(tape);
	qst_pos_begin(&tape->head);
}

/* The drive has reported nothing. Returns true if the cartridge proves to be another. */
static bool confirm_cartridge(struct qst_tape *tape, bool slept)
{
	if (qst_confirm_now(tape, slept ? QST_AFTER_RESUME : QST_AT_OPEN) == QST_MEDIUM_CHANGED &&
	    !slept) {
		pr_info("%s: the tape is at its beginning, and is taken for a new cartridge\n",
			tape->name);
		return true;
	}
	if (tape->drive.medium.settings_in_doubt && qst_pos_at_beginning(&tape->head))
		qst_apply_for_reading(tape);
	return false;
}

static void take_news(struct qst_tape *tape, enum qst_readiness before)
{
	struct qst_news news = tape->news;
	bool slept = tape->slept;

	tape->news = (struct qst_news){};
	tape->slept = false;
	/* After a suspend, a drive that has lost power may look like one with a new cartridge. */
	if (slept && news.changed && !news.reset) {
		strscpy(news.explanation, "the tape was rewound or changed during the suspend",
			sizeof(news.explanation));
		news.reset = QST_WRONG_POSITION;
	}

	if (before == QST_UNSEEN) {
		meet_cartridge(tape, news.reset || news.changed);
	} else if (before == QST_EMPTY || (news.changed && !news.reset)) {
		start_cartridge(tape);
	} else if (news.reset) {
		/* A drive that restarts reloads its cartridge, so that is no proof of a new one. */
		qst_explain(&tape->drive, "%s", news.explanation);
		qst_take_event(tape, news.reset);
	} else if (confirm_cartridge(tape, slept)) {
		start_cartridge(tape);
	} else {
		if (tape->head.lost)
			qst_arrive(tape, QST_OK);
		return;
	}
	qst_arrive(tape, QST_OK);
	/* Another program may have used the new cartridge first. */
	if (qst_confirm_now(tape, QST_AT_OPEN) == QST_MEDIUM_CHANGED) {
		start_cartridge(tape);
		qst_arrive(tape, QST_OK);
	}
	if (before == QST_UNSEEN)
		tape->count = QST_COUNT_FRESH;
	if (!tape->pos.lost)
		qst_apply_for_reading(tape);
}

/*
 * Bring tape->readiness and all that depends on the cartridge up to date.
 * A drive that merely is not ready is no error.
 */
int qst_check(struct qst_tape *tape, bool wait)
{
	struct qst_medium medium = tape->drive.medium;
	enum qst_event event = poll_drive(tape, wait, &medium);
	bool reformatted = medium.format.block_size != qst_block_size(tape);
	enum qst_readiness before = tape->readiness;

	tape->journal.failed = event && event != QST_NO_MEDIUM && event != QST_NOT_READY;
	switch (event) {
	case QST_OK:
		tape->readiness = QST_READY;
		tape->waiting = false;
		/* What was read ahead is cut into blocks of the old size. */
		if (reformatted && before == QST_READY && !tape->news.reset &&
		    !tape->news.changed && qst_ahead_peek(tape) && !qst_confirm(tape))
			qst_step_back(tape);
		tape->drive.medium = medium;
		take_news(tape, before);
		return 0;
	case QST_NO_MEDIUM:
		forget_cartridge(tape);
		tape->drive.medium.write_protected = false;
		tape->door = QST_UNLOCKED;
		fallthrough;
	case QST_NOT_READY:
		tape->waiting = true;
		return 0;
	default:
		qst_take_event(tape, event);
		if (tape->head.lost)
			qst_arrive(tape, QST_OK);
		return qst_errno(event);
	}
}

/* Like qst_check(), but a drive that is ready and has nothing to report changes nothing. */
int qst_check_for_news(struct qst_tape *tape, bool wait)
{
	struct qst_medium medium = tape->drive.medium;
	enum qst_event event = qst_cmd_check(tape, &medium);

	qst_keep_news(tape, event);
	return event ? qst_check(tape, wait) : 0;
}

/* Is there a cartridge to work with? */
int qst_usable(struct qst_tape *tape)
{
	if (tape->readiness == QST_EMPTY)
		return -ENOMEDIUM;
	return qst_is_ready(tape) ? 0 : -EIO;
}
