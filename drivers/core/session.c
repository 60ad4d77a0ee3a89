// SPDX-License-Identifier: GPL-2.0-only
/*
 * What open() finds and what close() leaves.
 *
 * Opening moves no tape. It asks the drive what has happened since the last
 * time: another cartridge starts afresh, a reset loses the position, and only
 * if neither happened, and the drive confirms the position, does any data read
 * ahead still stand.
 *
 * Closing ends a file that was being written with a filemark, and fails if any
 * of that file may be missing from the tape.
 */
#include <linux/delay.h>
#include <linux/sched/signal.h>

#include "core.h"

/* A drive that has nothing but news to report is broken. */
#define MAX_NEWS	10

/* Leave a UNIT ATTENTION for qst_check() to act on. Returns false if @event is none. */
static bool keep_news(struct qst_tape *tape, enum qst_event event)
{
	struct qst_news *news = &tape->news;
	bool reset = event == QST_RESET || event == QST_MISPLACED;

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

		if (keep_news(tape, event)) {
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
	tape->drive.head.lost = false;
	qst_pos_forget(&tape->drive.head);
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
	tape->write_address = QST_UNKNOWN;
	tape->chosen = QST_NO_WISHES;
	qst_stream_forget_cartridge(tape);
	qst_journal_cartridge(tape);
	if (tape->drive.ops->forget)
		tape->drive.ops->forget(&tape->drive);
}

/* At first sight a drive may stand anywhere, and its power-on report proves nothing. */
static void meet_cartridge(struct qst_tape *tape, bool has_news)
{
	struct qst_position *head = &tape->drive.head;

	forget_cartridge(tape);
	if (tape->drive.medium.at_beginning || (!qst_find_head(tape) && has_news && !head->lost))
		qst_pos_begin(head);
}

static void start_cartridge(struct qst_tape *tape)
{
	forget_cartridge(tape);
	qst_pos_begin(&tape->drive.head);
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
	if (tape->drive.medium.settings_in_doubt && qst_pos_at_beginning(&tape->drive.head))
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
		news.reset = QST_MISPLACED;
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
		if (tape->drive.head.lost)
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
		tape->count_doubted = false;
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
		if (reformatted && before == QST_READY && !tape->news.reset && !tape->news.changed &&
		    qst_ahead_peek(tape) && !qst_confirm(tape))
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
		if (tape->drive.head.lost)
			qst_arrive(tape, QST_OK);
		return qst_errno(event);
	}
}

/* Like qst_check(), but a drive that is ready and has nothing to report changes nothing. */
int qst_check_for_news(struct qst_tape *tape, bool wait)
{
	struct qst_medium medium = tape->drive.medium;
	enum qst_event event = qst_cmd_check(tape, &medium);

	keep_news(tape, event);
	return event ? qst_check(tape, wait) : 0;
}

/* Is there a cartridge to work with? */
int qst_usable(struct qst_tape *tape)
{
	if (tape->readiness == QST_EMPTY)
		return -ENOMEDIUM;
	return qst_is_ready(tape) ? 0 : -EIO;
}

static enum qst_event set_door(struct qst_tape *tape, enum qst_door door)
{
	bool was_lost = tape->drive.head.lost;
	enum qst_event event = qst_cmd(tape, lock, door != QST_UNLOCKED);

	if (event == QST_UNSUPPORTED && door == QST_LOCKED)
		qst_log(tape, "the drive cannot lock its cartridge in");
	tape->door = event ? QST_UNLOCKABLE : door;
	/* Most callers go on whether or not the door obeys, but a reset must stop them. */
	if (tape->drive.head.lost && !was_lost)
		qst_arrive(tape, QST_OK);
	return event;
}

int qst_set_door(struct qst_tape *tape, enum qst_door door)
{
	return qst_errno(set_door(tape, door));
}

/* What a read and a write both need. */
int qst_prepare_transfer(struct qst_tape *tape, size_t count)
{
	const struct qst_medium *medium = &tape->drive.medium;
	int err = qst_usable(tape);

	if (err)
		return err;
	if (!tape->mode->defined)
		return -ENXIO;
	if (tape->pos.lost)
		return qst_refuse_lost(tape);
	if (!count)
		return 0;
	err = qst_enter_partition(tape);
	if (err)
		return err;
	if (!qst_block_size(tape) && medium->max_block &&
	    (count < medium->min_block || count > medium->max_block))
		return qst_refuse(tape, -EINVAL,
				  "%zu bytes is outside the drive's block lengths, %u to %u",
				  count, medium->min_block, medium->max_block);
	if (!qst_option(tape, MT_ST_AUTO_LOCK) || tape->door != QST_UNLOCKED)
		return 0;
	err = qst_ahead_halt(tape) ?: qst_behind_drain(tape);
	if (err)
		return err;
	qst_set_door(tape, QST_LOCKED_UNTIL_CLOSE);
	return tape->pos.lost ? -EIO : 0;
}

int qst_refuse_lost(struct qst_tape *tape)
{
	return qst_refuse(tape, -EIO,
			  "the position is lost; 'mt rewind', 'eod' or 'seek' finds it again");
}

int qst_open(struct qst_tape *tape, unsigned int mode)
{
	bool blocking = !(tape->file_flags & O_NONBLOCK);
	bool new_mode = tape->mode != &tape->modes[mode];
	int err, i;

	tape->mode = &tape->modes[mode];
	tape->activity = QST_IDLE;
	for (i = 0; i < QST_NR_PARTITIONS; i++)
		tape->bookmarks[i].activity = QST_IDLE;
	/* At the beginning of the tape, some drives do not notice a change of cartridge. */
	if (qst_pos_at_beginning(&tape->drive.head))
		qst_map_clear(tape);
	if (qst_pos_at_beginning(&tape->drive.head) || qst_has(tape, QST_GENERIC))
		qst_doubt_end(tape);
	if (!qst_pos_at_beginning(&tape->drive.head) && qst_has(tape, QST_GENERIC))
		tape->count_doubted = true;

	err = qst_check(tape, blocking);
	if (err)
		return err;
	if (!qst_is_ready(tape)) {
		if (!blocking)
			return 0;
		return qst_refuse(tape, qst_usable(tape), tape->readiness == QST_EMPTY ?
				  "no cartridge" : "the drive is not ready");
	}
	if (blocking && tape->drive.medium.write_protected &&
	    (tape->file_flags & O_ACCMODE) != O_RDONLY)
		return qst_refuse(tape, -EROFS, "the cartridge is write-protected");
	if (new_mode && !tape->pos.lost) {
		tape->chosen = QST_NO_WISHES;
		qst_apply_for_reading(tape);
	}
	return 0;
}

static int back_between_marks(struct qst_tape *tape)
{
	int err = qst_space(tape, QST_FILEMARKS, -1);

	if (err)
		return err;
	tape->drive.head.block = 0;
	qst_map_complete(tape, &tape->drive.head);
	return qst_arrive(tape, QST_OK);
}

/* Make safe all that the program has written, ending its file if it was in one. */
int qst_end_writing(struct qst_tape *tape)
{
	bool two = qst_option(tape, MT_ST_TWO_FM);
	bool immediate = qst_option(tape, MT_ST_NOWAIT_EOF);
	int err = qst_behind_drain(tape);
	enum qst_edge edge = tape->edge;

	if (err)
		return err;
	if (tape->activity != QST_WRITING && !qst_needs_filemark(tape)) {
		/* A loss that an earlier program was told of is not this one's. */
		if (tape->buffer == QST_SPOILT ? tape->loss_reported : immediate)
			return 0;
		return qst_flush(tape);
	}

	err = qst_drain(tape);
	if (!err && tape->pos.lost)
		err = -EIO;
	err = err ?: qst_write_marks(tape, QST_FILEMARKS, 1 + two, immediate);
	if (err == -EINTR)
		return err;
	tape->activity = QST_IDLE;
	if (!err && two)
		err = back_between_marks(tape);
	/* As with st, a file that could not be ended is still at the edge that it had met. */
	tape->edge = err ? edge : QST_EDGE_FILEMARK;
	return err;
}

static int end_reading(struct qst_tape *tape)
{
	int err;

	if (tape->pos.lost)
		return 0;
	if (tape->activity == QST_READING && qst_option(tape, MT_ST_SYSV) &&
	    (tape->edge == QST_EDGE_NONE || tape->edge == QST_EDGE_BLANK)) {
		tape->activity = QST_IDLE;
		err = qst_space(tape, QST_FILEMARKS, 1);
		/* As with st, a file that has no filemark is still to be ended. */
		if (tape->edge == QST_EDGE_END)
			tape->edge = QST_EDGE_BLANK;
		return err;
	}
	/* The program did not ask for that, so it hears of no failure. */
	return qst_step_back_if_easy(tape) == -EINTR ? -EINTR : 0;
}

/*
 * After a reset or a timeout: clear the drive's news, rewind, and give it its
 * settings back.
 */
int qst_find_position(struct qst_tape *tape)
{
	u8 partition = tape->next_partition;
	int err = qst_check(tape, true) ?: qst_usable(tape);

	if (err || !tape->pos.lost)
		return err;
	err = qst_wind(tape, QST_REWIND, 0, false);
	if (err)
		return err;
	/* The drive may have gone to partition 0, or stayed where it was. */
	qst_forget_partitions(tape);
	qst_find_head(tape);
	tape->next_partition = partition;
	return qst_arrive(tape, tape->drive.head.lost ? QST_FAULT : QST_OK) ?:
	       qst_apply_for_reading(tape);
}

static int rewind_at_close(struct qst_tape *tape)
{
	if (tape->pos.lost || tape->drive.head.lost) {
		qst_arrive(tape, QST_OK);
		return qst_find_position(tape);
	}
	return qst_wind(tape, QST_REWIND, 0, qst_option(tape, MT_ST_NOWAIT));
}

/* Returns -EINTR if the program was killed part-way; it may then be called again. */
int qst_close(struct qst_tape *tape)
{
	int err = qst_ahead_halt(tape) ?: qst_confirm(tape), later = 0;

	if (err)
		return err;
	qst_ahead_end_block(tape);
	err = qst_end_writing(tape);
	if (err == -EINTR)
		return err;

	if (qst_is_ready(tape)) {
		if (!err && !tape->pos.lost)
			later = qst_enter_partition(tape);
		if (tape->rewinding_node)
			later = later ?: rewind_at_close(tape);
		else if (!err)
			later = later ?: end_reading(tape);
		if (!err && !later)
			qst_note_position(tape);
	} else if (tape->rewinding_node && tape->waiting) {
		later = qst_usable(tape);
	}
	/* What was read before a reset was good only for this program. */
	if (tape->drive.head.lost)
		qst_arrive(tape, QST_OK);
	/* The program has finished, so a UNIT ATTENTION is for the next open(). */
	if (tape->door == QST_LOCKED_UNTIL_CLOSE)
		keep_news(tape, set_door(tape, QST_UNLOCKED));
	return err ?: later;
}
