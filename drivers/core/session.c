// SPDX-License-Identifier: GPL-2.0-only
/*
 * What open() finds and what close() leaves.
 *
 * Opening moves no tape; cartridge.c asks the drive what has happened meanwhile.
 *
 * Closing ends a file that was being written with a filemark, and fails if any
 * of that file may be missing from the tape.
 */
#include "core.h"

static enum qst_event set_door(struct qst_tape *tape, enum qst_door door)
{
	bool was_lost = tape->head.lost;
	enum qst_event event = qst_cmd(tape, lock, door != QST_UNLOCKED);

	if (event == QST_UNSUPPORTED && door == QST_LOCKED)
		qst_log(tape, "the drive cannot lock its cartridge in");
	tape->door = event ? QST_UNLOCKABLE : door;
	/* Most callers go on whether or not the door obeys, but a reset must stop them. */
	if (tape->head.lost && !was_lost)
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
	if (qst_pos_at_beginning(&tape->head))
		qst_map_clear(tape);
	if (qst_pos_at_beginning(&tape->head) || qst_has(tape, QST_GENERIC))
		qst_doubt_end(tape);
	if (!qst_pos_at_beginning(&tape->head) && qst_has(tape, QST_GENERIC) &&
	    tape->count == QST_COUNT_FRESH)
		tape->count = QST_COUNT_REOPENED;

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
	tape->head.block = 0;
	qst_map_complete(tape, &tape->head);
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
	return qst_arrive(tape, tape->head.lost ? QST_FAULT : QST_OK) ?:
	       qst_apply_for_reading(tape);
}

static int rewind_at_close(struct qst_tape *tape)
{
	if (tape->pos.lost || tape->head.lost) {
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
	if (tape->head.lost)
		qst_arrive(tape, QST_OK);
	/* The program has finished, so a UNIT ATTENTION is for the next open(). */
	if (tape->door == QST_LOCKED_UNTIL_CLOSE)
		qst_keep_news(tape, set_door(tape, QST_UNLOCKED));
	return err ?: later;
}
