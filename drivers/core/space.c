// SPDX-License-Identifier: GPL-2.0-only
/*
 * Moves as the program sees them: from its own position, which read-ahead may
 * have left behind the head's. Forward, they use up the ring first. Backward,
 * they drop it and allow for its length.
 *
 * The stream's thread is halted on entry, and no write is queued. On return
 * either the ring still covers the distance to the head, or it is empty and
 * the two positions are one.
 */
#include <linux/minmax.h>

#include "core.h"

static int move_errno(struct qst_tape *tape, enum qst_event event)
{
	const char *why = tape->explanation;

	if (event == QST_UNSUPPORTED)
		qst_log(tape, "the drive has no command for that move%s%s%s", *why ? " (" : "", why,
			*why ? ")" : "");
	return qst_errno(event);
}

/* The program is now where the head is, having met @event on the way. */
int qst_arrive(struct qst_tape *tape, enum qst_event event)
{
	qst_stream_clear(tape);
	tape->pos = tape->head;
	return move_errno(tape, event);
}

/*
 * End a move that began at the head without using up the ring. One that was refused
 * changes nothing. After one that was cut short, the head is neither where the program was
 * nor where it wanted to be, so what lay between would be skipped or repeated unnoticed.
 * After an error of the tape or the drive, the unknown position says so.
 */
static int end_move(struct qst_tape *tape, enum qst_event event, struct qst_origin origin)
{
	bool by_error = event == QST_MEDIUM_ERROR || event == QST_DRIVE_ERROR;
	bool failed = event && !qst_is_landmark(event);

	if (failed && tape->nr_moves == origin.nr_moves && !tape->head.lost)
		return move_errno(tape, event);
	if (by_error && qst_ahead_peek(tape) && qst_stayed_at(tape, &origin.head))
		return move_errno(tape, event);
	if (failed && !by_error && qst_ahead_peek(tape) &&
	    (tape->pos.record == QST_UNKNOWN || tape->pos.record != tape->head.record))
		qst_pos_lose(&tape->head);
	tape->edge = QST_EDGE_NONE;
	tape->at_setmark = false;
	return qst_arrive(tape, event);
}

/*
 * Space forward through the ring, taking what is passed off @count. Returns the
 * event that ends the move, if the ring holds one.
 */
static enum qst_event use_up_ring(struct qst_tape *tape, enum qst_unit unit, s32 *count)
{
	u32 block_size = qst_block_size(tape);
	struct qst_chunk *chunk;

	while (*count && (chunk = qst_ahead_peek(tape))) {
		u32 len = chunk->len - chunk->used;
		enum qst_event event = chunk->event;
		bool stalled;

		if (len) {
			if (unit == QST_BLOCKS && block_size)
				len = min_t(u64, len, (u64)*count * block_size);
			if (unit == QST_BLOCKS)
				*count -= block_size ? len / block_size : 1;
			qst_ahead_take(tape, chunk, len);
			continue;
		}

		if (chunk->retry)
			return qst_undo_failed_read_ahead(tape) ? QST_FAULT : QST_OK;

		/* A drive may have stalled in front of a bad block. */
		stalled = tape->pos.record != QST_UNKNOWN && tape->pos.record == chunk->end.record;
		qst_ahead_take_event(tape, chunk);
		if (event == QST_BAD_BLOCK || event == QST_WRONG_LENGTH ||
		    (event == QST_DRIVE_ERROR &&
		     (unit != QST_BLOCKS || tape->pos.record != QST_UNKNOWN)))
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
			event = qst_pass_blocks(tape, count).event;
		else if (unit == QST_FILEMARKS)
			event = qst_pass_files(tape, count).event;
		else
			event = qst_cmd_space(tape, unit, count).event;
		err = qst_arrive(tape, event);
	}

	if (event == QST_END_OF_DATA)
		tape->edge = QST_EDGE_END;
	else if (unit == QST_BLOCKS ? event == QST_FILEMARK || event == QST_SETMARK :
				      unit == QST_FILEMARKS && !event)
		tape->edge = QST_EDGE_FILEMARK;
	else
		tape->edge = QST_EDGE_NONE;
	return err;
}

static int space_backward(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_lead lead = qst_ahead_lead(tape);
	struct qst_origin origin = qst_origin_of_move(tape);
	enum qst_event event = QST_OK;

	if (tape->head.lost)
		return qst_arrive(tape, QST_FAULT);

	if (unit == QST_FILEMARKS && !lead.uncertain && !lead.setmark && count < QST_MAX_COUNT) {
		event = qst_cmd_space(tape, unit, -(count + (s32)lead.nr_marks)).event;
	} else if (unit == QST_SETMARKS) {
		event = qst_cmd_space(tape, unit, -(count + lead.setmark)).event;
	} else {
		if (qst_has_lead(lead))
			event = qst_undo_lead(tape, lead);
		if (event && event != QST_UNSUPPORTED)
			return end_move(tape, event, origin);
		if (!event)
			event = qst_cmd_space(tape, unit, -count).event;
	}
	if (event == QST_UNSUPPORTED && unit != QST_SETMARKS) {
		event = qst_retrace(tape, tape->pos, unit, count);
		/* Even an empty ring leaves the program behind, once the tape is rewound. */
		if (event && !qst_is_landmark(event) && tape->nr_moves != origin.nr_moves)
			qst_pos_lose(&tape->head);
	}
	return end_move(tape, event, origin);
}

/* The drive may refuse, so the ring is not used up unless it holds the setmark. */
static int search_setmarks(struct qst_tape *tape, s32 count)
{
	struct qst_origin origin = qst_origin_of_move(tape);
	enum qst_event event = qst_cmd_space(tape, QST_SETMARKS, count).event;
	int err = end_move(tape, event, origin);

	if (event == QST_END_OF_DATA)
		tape->edge = QST_EDGE_END;
	return err;
}

int qst_space(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_lead lead = qst_ahead_lead(tape);
	int err;

	if (count < 0)
		err = space_backward(tape, unit, -count);
	else if (unit == QST_SETMARKS && count && !lead.setmark && !tape->head.lost)
		err = search_setmarks(tape, count);
	else
		err = space_forward(tape, unit, count);
	if (count)
		tape->at_setmark = !err && unit == QST_SETMARKS;
	return err;
}

/* Stop between the first two filemarks in a row, or else at blank tape. */
static enum qst_event find_double_mark(struct qst_tape *tape)
{
	const struct qst_position *head = &tape->head;

	for (;;) {
		bool after_mark = !head->block && head->file;
		struct qst_result result = qst_pass_blocks(tape, QST_MAX_COUNT);

		if (result.event == QST_FILEMARK && after_mark && !result.done)
			return qst_cmd_space(tape, QST_FILEMARKS, -1).event;
		if (result.event && result.event != QST_FILEMARK)
			return result.event;
	}
}

/*
 * An error has stopped the count at @file. The drive's own command need not read that spot.
 * If it leaves the tape where it is, the error was the drive's way to report the end.
 */
static enum qst_event go_on_to_end(struct qst_tape *tape, s64 file)
{
	s64 stop = file != QST_UNKNOWN && qst_has(tape, QST_GENERIC) ? qst_cmd_ask_record(tape) :
								       QST_UNKNOWN;
	enum qst_event event = qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);

	if (!event && stop != QST_UNKNOWN && qst_cmd_ask_record(tape) == stop)
		tape->head.file = file;
	return event;
}

static enum qst_event find_end(struct qst_tape *tape)
{
	enum qst_event event = QST_UNSUPPORTED, by_command;
	struct qst_result passed;
	s64 file;

	if (tape->beyond == QST_BEYOND_WRITTEN)
		return qst_cmd_flush(tape);
	if (tape->beyond == QST_BEYOND_BLANK)
		return QST_OK;
	if (qst_has(tape, QST_ENDS_AT_DOUBLE_MARK))
		return find_double_mark(tape);
	if (qst_option(tape, MT_ST_FAST_MTEOM))
		event = qst_cmd_wind(tape, QST_TO_END_OF_DATA, 0, false);
	if (event != QST_UNSUPPORTED)
		return event;
	do {
		file = tape->head.file;
		passed = qst_pass_files(tape, QST_MAX_COUNT);
		event = passed.event;
	} while (!event || event == QST_SETMARK);
	if (event != QST_MEDIUM_ERROR && event != QST_DRIVE_ERROR && event != QST_BAD_BLOCK)
		return event;

	if (event != QST_MEDIUM_ERROR || file == QST_UNKNOWN || passed.done == QST_UNKNOWN)
		by_command = go_on_to_end(tape, QST_UNKNOWN);
	else
		by_command = go_on_to_end(tape, file + passed.done);
	return by_command == QST_UNSUPPORTED ? event : by_command;
}

int qst_space_to_end(struct qst_tape *tape)
{
	enum qst_event event;
	int err = 0;

	/* The filemark in the ring may be the second of the two. */
	if (qst_has(tape, QST_ENDS_AT_DOUBLE_MARK) && !tape->pos.block)
		err = qst_step_back(tape);
	if (err)
		return err;

	event = tape->head.lost ? QST_FAULT : find_end(tape);
	if (event == QST_END_OF_DATA)
		event = QST_OK;
	tape->edge = event ? QST_EDGE_NONE : QST_EDGE_END;
	tape->at_setmark = false;
	return qst_arrive(tape, event);
}

int qst_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate)
{
	struct qst_origin origin = qst_origin_of_move(tape);

	return end_move(tape, qst_cmd_wind(tape, how, slot, immediate), origin);
}

/* Where nothing has confirmed the count of records, it is made afresh from the beginning. */
static enum qst_event seek_by_counting(struct qst_tape *tape, s64 record)
{
	bool confirmed = qst_has(tape, QST_GENERIC) && !qst_has(tape, QST_UNVERIFIABLE);
	enum qst_event event = QST_OK;

	if (tape->count != QST_COUNT_FRESH && !confirmed) {
		qst_map_clear(tape);
		event = qst_cmd_wind(tape, QST_REWIND, 0, false);
	}
	return event ?: qst_go_to_record(tape, record);
}

int qst_seek(struct qst_tape *tape, struct qst_address address)
{
	u32 first = tape->drive.traits.first_address;
	struct qst_origin origin = qst_origin_of_move(tape);
	enum qst_event event;

	if (tape->head.lost)
		return qst_arrive(tape, QST_FAULT);
	/* Address 0 is the beginning, even where the drive counts from 1. */
	address.block = max(address.block, first);
	/* Where the core must keep count, it must also see the seek succeed. */
	event = qst_cmd_locate(tape, address,
			       qst_option(tape, MT_ST_NOWAIT) && !qst_has(tape, QST_NEEDS_FILE_MAP));
	if (event == QST_UNSUPPORTED && address.partition == tape->partition)
		event = seek_by_counting(tape, address.block - first);
	return end_move(tape, event, origin);
}

static void learn_address(struct qst_tape *tape, const struct qst_address *address)
{
	u32 first = tape->drive.traits.first_address;
	struct qst_position *head = &tape->head;

	if (head->record != QST_UNKNOWN || address->block < first ||
	    (!address->logical && address->block != first))
		return;
	head->record = address->block - first;
	qst_map_complete(tape, head);
	qst_arrive(tape, QST_OK);
}

/* The address of the program's position. Only a generic drive may be rewound for it. */
int qst_tell(struct qst_tape *tape, struct qst_address *address)
{
	u32 first = tape->drive.traits.first_address;
	struct qst_lead lead = qst_ahead_lead(tape);
	enum qst_event event = QST_UNSUPPORTED;
	s64 record = tape->pos.record;
	int err;

	/* What was read before a reset can still be delivered, but has no address. */
	if (tape->head.lost)
		return qst_arrive(tape, QST_FAULT);
	/* A seek would take this number for good, and nothing can confirm it. */
	if (tape->count == QST_COUNT_DISTURBED && qst_has(tape, QST_UNVERIFIABLE))
		record = QST_UNKNOWN;
	if (!qst_has(tape, QST_NEEDS_FILE_MAP) || record == QST_UNKNOWN)
		event = qst_cmd_tell(tape, address);
	if (event == QST_UNSUPPORTED) {
		if (record == QST_UNKNOWN)
			return qst_refuse(tape, -EIO,
					  "the block number is unknown until the tape is rewound");
		*address = (struct qst_address){ record + first, tape->partition, true };
		return 0;
	}
	if (event)
		return tape->head.lost ? qst_arrive(tape, event) : qst_errno(event);
	if (!qst_has_lead(lead)) {
		learn_address(tape, address);
		return 0;
	}

	/* A drive's own kind of address can be reckoned with only if it proves to be a count. */
	if (!lead.uncertain &&
	    (address->logical || address->block == tape->head.record + first)) {
		address->block -= lead.nr_blocks + lead.nr_marks;
		return 0;
	}
	err = lead.uncertain && !qst_pos_is_known(&tape->pos) ? 0 :
	      qst_has(tape, QST_GENERIC) ? qst_step_back(tape) : qst_step_back_if_easy(tape);
	if (!err && qst_ahead_peek(tape))
		err = qst_refuse(tape, -EIO, "the block number is unknown next to a tape error");
	return err ?: qst_errno(qst_cmd_tell(tape, address));
}
