// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spacing, from the program's position, which read-ahead may have left behind the
 * head's. A forward move first uses up the ring. A backward move discards the ring,
 * and allows for its length.
 *
 * On entry, the thread is stopped and no write is queued. On return, either the
 * ring still holds all that lies between the program and the head, or it is empty
 * and the two positions are the same.
 */
#include <linux/minmax.h>

#include "drive/command.h"
#include "drive/emulate.h"
#include "drive/event.h"
#include "drive/head.h"
#include "drive/position.h"
#include "buffer/readahead.h"
#include "st/consume.h"
#include "st/space.h"
#include "st/state.h"
#include "st/stepback.h"
#include "st/sync.h"

/*
 * End a move that began at the head, with data perhaps still in the ring. A move that
 * was rejected changes nothing. After one that was cut short, the head is neither
 * where the program was nor where it wanted to be, so data could be skipped or
 * repeated unnoticed, and the position is lost. After a medium or hardware error it
 * is only unknown.
 */
int qst_space_end_move(struct qst_tape *tape, enum qst_event event,
		       const struct qst_origin *origin)
{
	bool by_error = event == QST_MEDIUM_ERROR || event == QST_DRIVE_ERROR;
	bool failed = event && !qst_event_is_boundary(event);
	s64 record = tape->state.pos.record;

	if (failed && !qst_moved_since(tape, origin) && !tape->head.pos.lost)
		return qst_sync_move_errno(tape, event);
	if (by_error && qst_readahead_peek(tape) && qst_stepback_stayed_at(tape, &origin->pos))
		return qst_sync_move_errno(tape, event);
	if (failed && !by_error && qst_readahead_peek(tape) &&
	    (record == QST_UNKNOWN || record != tape->head.pos.record))
		qst_head_invalidate(tape, QST_MOVE_CUT_SHORT);
	qst_state_change(tape, QST_REPOSITIONED);
	return qst_sync_end_move(tape, event);
}

/*
 * Space forward through the ring, and subtract what is passed from @count. Returns
 * the event that ends the move, if the ring holds one.
 */
static enum qst_event use_up_ring(struct qst_tape *tape, enum qst_unit unit, s32 *count)
{
	const struct qst_position *pos = &tape->state.pos;
	u32 block_size = qst_block_size(tape);
	struct qst_chunk *chunk;

	while (*count && (chunk = qst_readahead_peek(tape))) {
		u32 len = chunk->len - chunk->used;
		enum qst_event event = chunk->event;
		bool stalled;

		if (len) {
			if (unit == QST_BLOCKS && block_size)
				len = min_t(u64, len, (u64)*count * block_size);
			if (unit == QST_BLOCKS)
				*count -= qst_nr_blocks(block_size, len);
			qst_consume_data(tape, chunk, len);
			continue;
		}

		if (chunk->retry)
			return qst_stepback_to_reread(tape) ? QST_FAULT : QST_OK;

		/* A drive may have stayed in front of a bad block. */
		stalled = pos->record != QST_UNKNOWN && pos->record == chunk->end.record;
		qst_consume_event(tape, chunk);
		if (event == QST_BAD_BLOCK || event == QST_WRONG_LENGTH ||
		    (event == QST_DRIVE_ERROR &&
		     (unit != QST_BLOCKS || pos->record != QST_UNKNOWN)))
			*count -= unit == QST_BLOCKS && !stalled;
		else if (event == QST_FILEMARK && unit != QST_BLOCKS)
			*count -= unit == QST_FILEMARKS;
		else if (event == QST_SETMARK && unit == QST_SETMARKS)
			--*count;
		else
			return event;
	}
	return QST_OK;
}

static int space_forward(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	enum qst_event event = use_up_ring(tape, unit, &count);
	int err = qst_errno(event);

	if (!event && count) {
		if (unit == QST_BLOCKS)
			event = qst_emulate_forward_blocks(tape, count).event;
		else if (unit == QST_FILEMARKS)
			event = qst_emulate_forward_files(tape, count).event;
		else
			event = qst_cmd_space(tape, unit, count).event;
		err = qst_sync_end_move(tape, event);
	}

	if (event == QST_END_OF_DATA)
		qst_state_change(tape, QST_REACHED_EOD);
	else if (unit == QST_BLOCKS ? event == QST_FILEMARK || event == QST_SETMARK :
				      unit == QST_FILEMARKS && !event)
		qst_state_change(tape, QST_CROSSED_FILEMARK);
	else
		qst_state_change(tape, QST_LEFT_BOUNDARY);
	return err;
}

static int space_backward(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_origin origin = qst_origin_of_move(tape);
	struct qst_lead lead = qst_stepback_lead(tape);
	enum qst_event event = QST_OK;

	if (tape->head.pos.lost)
		return qst_sync_end_move(tape, QST_FAULT);

	if (unit == QST_FILEMARKS && !lead.uncertain && !lead.setmark && count < QST_MAX_COUNT) {
		event = qst_cmd_space(tape, unit, -(count + (s32)lead.nr_marks)).event;
	} else if (unit == QST_SETMARKS) {
		event = qst_cmd_space(tape, unit, -(count + lead.setmark)).event;
	} else {
		if (qst_has_lead(lead))
			event = qst_stepback_by_spacing(tape, lead);
		if (event && event != QST_UNSUPPORTED)
			return qst_space_end_move(tape, event, &origin);
		if (!event)
			event = qst_cmd_space(tape, unit, -count).event;
	}
	if (event == QST_UNSUPPORTED && unit != QST_SETMARKS) {
		event = qst_emulate_backward(tape, tape->state.pos, unit, count);
		/* The emulation may have rewound, so this holds even if the ring is empty. */
		if (event && !qst_event_is_boundary(event) && qst_moved_since(tape, &origin))
			qst_head_invalidate(tape, QST_MOVE_CUT_SHORT);
	}
	return qst_space_end_move(tape, event, &origin);
}

/* The drive may reject this, so the ring is not used up first unless it holds the setmark. */
static int search_setmarks(struct qst_tape *tape, s32 count)
{
	struct qst_origin origin = qst_origin_of_move(tape);
	enum qst_event event = qst_cmd_space(tape, QST_SETMARKS, count).event;
	int err = qst_space_end_move(tape, event, &origin);

	if (event == QST_END_OF_DATA)
		qst_state_change(tape, QST_REACHED_EOD);
	return err;
}

/* Space over @count units, backward if it is negative. */
int qst_space(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_lead lead = qst_stepback_lead(tape);
	int err;

	if (count < 0)
		err = space_backward(tape, unit, -count);
	else if (unit == QST_SETMARKS && count && !lead.setmark && !tape->head.pos.lost)
		err = search_setmarks(tape, count);
	else
		err = space_forward(tape, unit, count);
	if (count)
		qst_state_change(tape, !err && unit == QST_SETMARKS ? QST_CROSSED_SETMARK :
								      QST_LEFT_SETMARK);
	return err;
}

/* Stop between the first two filemarks in a row, or else at EOD. */
static enum qst_event find_double_mark(struct qst_tape *tape)
{
	const struct qst_position *head = &tape->head.pos;

	for (;;) {
		bool after_mark = !head->block && head->file;
		struct qst_result result = qst_emulate_forward_blocks(tape, QST_MAX_COUNT);

		if (result.event == QST_FILEMARK && after_mark && !result.done)
			return qst_cmd_space(tape, QST_FILEMARKS, -1).event;
		if (result.event && result.event != QST_FILEMARK)
			return result.event;
	}
}

/*
 * An error has stopped the count of files at @file. SPACE to EOD may get past that spot.
 * If it does not move the tape, the error was the drive's way to report EOD.
 */
static enum qst_event find_eod_after_error(struct qst_tape *tape, s64 file)
{
	s64 stop = QST_UNKNOWN;
	enum qst_event event;

	if (file != QST_UNKNOWN && qst_has(tape, QST_GENERIC))
		stop = qst_cmd_ask_record(tape);
	event = qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);
	if (!event && stop != QST_UNKNOWN && qst_cmd_ask_record(tape) == stop)
		qst_head_learn_file(tape, file, tape->head.pos.block);
	return event;
}

static enum qst_event find_eod(struct qst_tape *tape)
{
	enum qst_event event = QST_UNSUPPORTED, by_command;
	struct qst_result passed;
	s64 file;

	if (tape->head.beyond == QST_BEYOND_WRITTEN)
		return qst_cmd_flush(tape);
	if (tape->head.beyond == QST_BEYOND_BLANK)
		return QST_OK;
	if (qst_has(tape, QST_ENDS_AT_DOUBLE_MARK))
		return find_double_mark(tape);
	if (qst_option(tape, MT_ST_FAST_MTEOM))
		event = qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);
	if (event != QST_UNSUPPORTED)
		return event;
	do {
		file = tape->head.pos.file;
		passed = qst_emulate_forward_files(tape, QST_MAX_COUNT);
		event = passed.event;
	} while (!event || event == QST_SETMARK);
	if (event != QST_MEDIUM_ERROR && event != QST_DRIVE_ERROR && event != QST_BAD_BLOCK)
		return event;

	if (event != QST_MEDIUM_ERROR || file == QST_UNKNOWN || passed.done == QST_UNKNOWN)
		by_command = find_eod_after_error(tape, QST_UNKNOWN);
	else
		by_command = find_eod_after_error(tape, file + passed.done);
	return by_command == QST_UNSUPPORTED ? event : by_command;
}

int qst_space_to_eod(struct qst_tape *tape)
{
	enum qst_event event;
	int err;

	/* The filemark in the ring may be the second of the two that end the tape. */
	if (qst_has(tape, QST_ENDS_AT_DOUBLE_MARK) && !tape->state.pos.block) {
		err = qst_stepback(tape);
		if (err)
			return err;
	}

	event = tape->head.pos.lost ? QST_FAULT : find_eod(tape);
	if (event == QST_END_OF_DATA)
		event = QST_OK;
	qst_state_change(tape, QST_REPOSITIONED);
	if (!event)
		qst_state_change(tape, QST_REACHED_EOD);
	return qst_sync_end_move(tape, event);
}

/* Make a move that takes no count, such as a rewind. */
int qst_space_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate)
{
	struct qst_origin origin = qst_origin_of_move(tape);

	return qst_space_end_move(tape, qst_cmd_wind(tape, how, slot, immediate), &origin);
}
