// SPDX-License-Identifier: GPL-2.0-only
/*
 * The only writer of the head's state, which includes the file map.
 *
 * The state changes in three ways:
 *  - qst_head_after_*() advances it by the result of a command. command.c calls these.
 *  - qst_head_learn_*() and qst_head_restore() add what the drive's address has shown.
 *  - qst_head_invalidate() drops what can no longer be trusted.
 *
 * A lost position is found again only at BOT, or with a new cartridge. Nothing
 * here sends a command, and the caller must own the drive.
 */
#include <linux/export.h>

#include "drive/attention.h"
#include "drive/errlog.h"
#include "drive/event.h"
#include "drive/filemap.h"
#include "drive/head.h"
#include "drive/notify.h"
#include "drive/owner.h"
#include "drive/position.h"
#include "drive/salvage.h"

enum effect {
	FORGET_POSITION		= BIT(0),
	LOSE_POSITION		= BIT(1),
	FORGET_FILES		= BIT(2),
	FORGET_BEYOND		= BIT(3),
	DOUBT_BEYOND		= BIT(4),
	FORGET_WRITE_ADDRESS	= BIT(5),
	FORGET_CARTRIDGE	= BIT(6),
};

static const u8 invalidation_effects[] = {
	[QST_MOVE_UNCOUNTED]	= FORGET_POSITION,
	[QST_MOVE_CUT_SHORT]	= LOSE_POSITION,
	[QST_TAPE_REFORMATTED]	= LOSE_POSITION | FORGET_FILES,
	[QST_FILES_CHANGED]	= FORGET_FILES,
	[QST_PASSED_THROUGH]	= FORGET_POSITION | FORGET_FILES | FORGET_BEYOND |
				  FORGET_WRITE_ADDRESS,
	[QST_EOD_UNPROVEN]	= FORGET_BEYOND,
	[QST_EOD_DOUBTED]	= DOUBT_BEYOND,
	[QST_CARTRIDGE_GONE]	= FORGET_POSITION | FORGET_FILES | FORGET_BEYOND |
				  FORGET_WRITE_ADDRESS | FORGET_CARTRIDGE,
};

static const u8 event_effects[] = {
	[QST_POS_MOVED]		= FORGET_POSITION | FORGET_BEYOND | FORGET_FILES,
	[QST_POS_UNKNOWN]	= FORGET_POSITION | FORGET_BEYOND,
	[QST_POS_LOST]		= LOSE_POSITION | FORGET_BEYOND | FORGET_FILES,
};

static struct qst_head *writable(struct qst_tape *tape)
{
	qst_assert_owns_drive(tape);
	return &ACCESS_PRIVATE(tape, __head);
}

void qst_head_init(struct qst_tape *tape)
{
	struct qst_head *head = &ACCESS_PRIVATE(tape, __head);

	qst_pos_forget(&head->pos);
	head->write_address = QST_UNKNOWN;
	xa_init(&tape->file_starts);
	tape->drive.head = &tape->head.pos;
}

/**
 * qst_partition() - the partition that the head is in
 * @drive: the drive
 *
 * Return: the number of the partition.
 */
u8 qst_partition(const struct qst_drive *drive)
{
	return to_tape(drive)->head.partition;
}
EXPORT_SYMBOL_GPL(qst_partition);

static void apply(struct qst_tape *tape, u8 effects)
{
	struct qst_head *head = writable(tape);

	if (effects & FORGET_CARTRIDGE) {
		head->pos.lost = false;
		head->buffer = QST_BUFFER_FLUSHED;
		head->count = QST_COUNT_FRESH;
		head->early_warning = false;
		head->displaced = false;
	}
	if (effects & FORGET_POSITION)
		qst_pos_forget(&head->pos);
	if (effects & LOSE_POSITION)
		qst_pos_lose(&head->pos);
	if (effects & FORGET_FILES)
		qst_filemap_clear(tape);
	if (effects & FORGET_BEYOND)
		head->beyond = QST_BEYOND_UNKNOWN;
	if (effects & DOUBT_BEYOND)
		head->beyond = QST_BEYOND_DOUBTED;
	if (effects & FORGET_WRITE_ADDRESS)
		head->write_address = QST_UNKNOWN;
}

void qst_head_invalidate(struct qst_tape *tape, enum qst_invalidation why)
{
	apply(tape, invalidation_effects[why]);
}

/* Acknowledged data will not reach the tape. Writes and close() fail from now on. */
void qst_head_mark_write_lost(struct qst_tape *tape)
{
	struct qst_head *head = writable(tape);

	if (head->buffer != QST_BUFFER_LOST) {
		qst_log(tape,
			"data since the last filemark may not be on the tape; writing is refused until it is repositioned");
		qst_salvage_drive_buffer(tape);
		head->nr_losses++;
	}
	WRITE_ONCE(head->buffer, QST_BUFFER_LOST);
	apply(tape, FORGET_POSITION | FORGET_BEYOND);
}

/* Log the event that ended a command, and apply the effect that event.c gives it. */
void qst_head_after_event(struct qst_tape *tape, enum qst_event event)
{
	const struct qst_event_info *info = qst_event_info(event);
	struct qst_head *head = writable(tape);

	if (info->logged)
		qst_errlog_event(tape, event);
	if (info->effect == QST_POS_KEPT)
		return;

	if (event == QST_NO_MEDIUM || event == QST_MEDIUM_CHANGED)
		qst_notify_cartridge_out(tape);
	if (info->effect == QST_POS_MOVED)
		WRITE_ONCE(head->displaced, true);
	else if (head->buffer == QST_BUFFER_UNFLUSHED || event == QST_WRITE_ERROR)
		qst_head_mark_write_lost(tape);
	apply(tape, event_effects[info->effect]);
	if (info->effect == QST_POS_LOST)
		qst_attention_set_changed(tape, event == QST_MEDIUM_CHANGED &&
					  head->buffer != QST_BUFFER_LOST);
}

/*
 * Likewise for a command that moves no tape, and that no program has asked for. Its own
 * failure is dropped, but what the drive reports about the tape or an earlier command is not.
 */
void qst_head_after_extra(struct qst_tape *tape, enum qst_event event)
{
	bool unanswered = (event == QST_FAULT || event == QST_NO_DRIVE) && !tape->errlog.raw_len;

	if (qst_event_info(event)->effect != QST_POS_KEPT &&
	    (!unanswered || tape->head.buffer == QST_BUFFER_UNFLUSHED))
		qst_head_after_event(tape, event);
}

/* Pass the mark or block that ended a command, in @direction, which is 1 or -1. */
static void pass_mark_or_block(struct qst_tape *tape, enum qst_event event, int direction)
{
	struct qst_position *pos = &writable(tape)->pos;

	switch (event) {
	case QST_FILEMARK:
		qst_pos_cross_marks(pos, direction);
		break;
	case QST_SETMARK:
		qst_pos_cross_setmarks(pos, direction);
		break;
	case QST_WRONG_LENGTH:
		qst_pos_pass_blocks(pos, direction);
		break;
	case QST_BAD_BLOCK:
		if (qst_has(tape, QST_SKIPS_BAD_BLOCKS))
			qst_pos_pass_blocks(pos, direction);
		else
			qst_pos_skip_files(pos, 0);
		break;
	default:
		break;
	}
}

/* Pass @count blocks in @direction. The drive may have given no usable count. */
static void pass_blocks(struct qst_position *pos, s32 count, int direction)
{
	if (count == QST_UNKNOWN)
		qst_pos_skip_files(pos, 0);
	else
		qst_pos_pass_blocks(pos, direction * count);
}

static void update_map(struct qst_tape *tape)
{
	qst_filemap_complete(tape, &writable(tape)->pos);
	qst_filemap_learn(tape);
}

static void count_move(struct qst_head *head, enum qst_event event)
{
	head->beyond = event == QST_END_OF_DATA ? QST_BEYOND_BLANK : QST_BEYOND_UNKNOWN;
	head->nr_moves++;
}

/* What all positioning commands have in common, once their distance is accounted for. */
static void finish_move(struct qst_tape *tape, enum qst_event event)
{
	struct qst_head *head = writable(tape);

	count_move(head, event);
	head->early_warning = false;
	head->write_address = QST_UNKNOWN;
	if (event == QST_BEGINNING)
		qst_pos_begin(&head->pos);
	update_map(tape);
}

/* A drive empties its buffer before it repositions, and that also ends a write error. */
static void end_reposition(struct qst_tape *tape, enum qst_event event)
{
	if (!event || qst_event_is_boundary(event))
		writable(tape)->buffer = QST_BUFFER_FLUSHED;
	finish_move(tape, event);
}

/* A bad block on a drive without %QST_SKIPS_BAD_BLOCKS also needs qst_head_after_bad_block(). */
void qst_head_after_read(struct qst_tape *tape, struct qst_result result)
{
	struct qst_head *head = writable(tape);

	qst_pos_pass_data(&head->pos, qst_block_size(tape), result.done);
	if (!result.event) {
		count_move(head, QST_OK);
		return;
	}
	qst_head_after_event(tape, result.event);
	if (!qst_did_nothing(result))
		count_move(head, result.event);
	if (result.event != QST_BAD_BLOCK || qst_has(tape, QST_SKIPS_BAD_BLOCKS))
		pass_mark_or_block(tape, result.event, 1);
	if (result.event == QST_FILEMARK)
		qst_filemap_learn(tape);
}

/*
 * The standard puts the head after a bad block, but some drives stay in front of
 * it. @record is the drive's address, which tells the two apart, or QST_UNKNOWN.
 */
void qst_head_after_bad_block(struct qst_tape *tape, s64 record)
{
	struct qst_position *pos = &writable(tape)->pos;

	if (record != QST_UNKNOWN && (record == pos->record || record == pos->record + 1))
		qst_pos_pass_blocks(pos, record - pos->record);
	else
		pass_mark_or_block(tape, QST_BAD_BLOCK, 1);
}

/* What writing data and writing marks have in common. It needs the position before them. */
static void record_write(struct qst_tape *tape, struct qst_head *head, struct qst_result result)
{
	bool at_end = result.event == QST_EARLY_WARNING || result.event == QST_END_OF_MEDIUM;

	if (at_end && !head->early_warning) {
		head->early_warning = true;
		qst_notify(tape, QST_EVENT_EARLY_WARNING);
	}
	if (head->buffer == QST_BUFFER_LOST || (result.event && qst_did_nothing(result)))
		return;
	if (head->beyond != QST_BEYOND_WRITTEN)
		qst_filemap_truncate(tape);
	/* If nothing fitted, only the drive knows what is left of the old recording. */
	if (at_end && !result.done)
		return;
	/* A failed write may have left anything in the buffer, so it counts as unflushed. */
	head->beyond = QST_BEYOND_WRITTEN;
	head->buffer = QST_BUFFER_UNFLUSHED;
}

/* @buf is the data, or NULL if it came straight from the program's pages. */
void qst_head_after_write(struct qst_tape *tape, const void *buf, struct qst_result result)
{
	struct qst_head *head = writable(tape);
	u32 block_size = qst_block_size(tape);

	if (head->write_address != QST_UNKNOWN)
		head->write_address += qst_nr_blocks(block_size, result.done);
	if (!result.event || !qst_did_nothing(result))
		qst_salvage_copy_write(tape, buf, result.done);
	record_write(tape, head, result);
	qst_pos_pass_data(&head->pos, block_size, result.done);
	if (result.event)
		qst_head_after_event(tape, result.event);
}

/* With @flushed, the drive has confirmed that the marks and all data before them are written. */
void qst_head_after_marks(struct qst_tape *tape, enum qst_unit unit, struct qst_result result,
			  bool flushed)
{
	struct qst_head *head = writable(tape);
	s32 i;

	record_write(tape, head, result);
	head->write_address = QST_UNKNOWN;
	if (unit == QST_SETMARKS)
		qst_pos_cross_setmarks(&head->pos, result.done);
	for (i = 0; unit == QST_FILEMARKS && i < result.done; i++) {
		qst_pos_cross_marks(&head->pos, 1);
		qst_filemap_learn(tape);
	}
	if (flushed)
		head->buffer = QST_BUFFER_FLUSHED;
	qst_head_after_event(tape, result.event);
}

void qst_head_after_flush(struct qst_tape *tape, enum qst_event event)
{
	qst_head_after_event(tape, event);
	if (event == QST_END_OF_MEDIUM)
		qst_head_mark_write_lost(tape);
	else if (event == QST_OK || event == QST_EARLY_WARNING)
		writable(tape)->buffer = QST_BUFFER_FLUSHED;
}

static void follow_space(struct qst_tape *tape, enum qst_unit unit, int direction,
			 struct qst_result result)
{
	struct qst_position *pos = &writable(tape)->pos;
	s64 next_start;

	if (unit == QST_BLOCKS) {
		pass_blocks(pos, result.done, direction);
	} else if (unit == QST_FILEMARKS && result.done != QST_UNKNOWN) {
		qst_pos_skip_files(pos, direction * result.done);
		if (result.event)
			pos->block = QST_UNKNOWN;
	} else {
		qst_pos_forget(pos);
	}
	if (result.event == QST_SETMARK || (result.event == QST_FILEMARK && unit == QST_BLOCKS))
		pass_mark_or_block(tape, result.event, direction);

	/* Spacing back over a filemark ends one record before the start of the next file. */
	if (unit == QST_FILEMARKS && direction < 0 && !result.event && pos->file != QST_UNKNOWN) {
		next_start = qst_filemap_start(tape, pos->file + 1);
		if (next_start != QST_UNKNOWN)
			pos->record = next_start - 1;
	}
}

void qst_head_after_space(struct qst_tape *tape, enum qst_unit unit, int direction,
			  struct qst_result result)
{
	bool moved = !qst_did_nothing(result);

	if (moved)
		follow_space(tape, unit, direction, result);
	qst_head_after_event(tape, result.event);
	if (moved)
		end_reposition(tape, result.event);
}

void qst_head_after_wind(struct qst_tape *tape, enum qst_wind how, enum qst_event event)
{
	bool erase = how == QST_ERASE_SHORT || how == QST_ERASE_LONG;
	struct qst_head *head = writable(tape);

	qst_head_after_event(tape, event);
	if (qst_did_nothing(qst_result(event, 0)))
		return;

	if (erase && !qst_has(tape, QST_ERASE_REWINDS) && !event) {
		qst_filemap_truncate(tape);
		if (how == QST_ERASE_LONG && qst_has(tape, QST_LONG_ERASE_REWINDS))
			qst_pos_begin(&head->pos);
	} else if (event || how == QST_TO_END_OF_DATA) {
		qst_pos_forget(&head->pos);
	} else {
		qst_pos_begin(&head->pos);
		head->count = QST_COUNT_FRESH;
		if (how != QST_REWIND && how != QST_RETENSION)
			qst_filemap_clear(tape);
	}
	end_reposition(tape, !event && how == QST_TO_END_OF_DATA ? QST_END_OF_DATA : event);
}

/* Returns false if the head did not get to the partition of @address. */
bool qst_head_after_locate(struct qst_tape *tape, const struct qst_address *address,
			   bool immediate, enum qst_event event)
{
	u32 first = tape->drive.traits.first_address;
	struct qst_head *head = writable(tape);

	qst_head_after_event(tape, event);
	if (qst_did_nothing(qst_result(event, 0)))
		return false;

	if (address->partition != head->partition) {
		qst_filemap_clear(tape);
		/* EOD can only be met in the partition that was asked for. */
		if (event && event != QST_END_OF_DATA) {
			qst_pos_lose(&head->pos);
			return false;
		}
		head->partition = address->partition;
	}
	qst_pos_forget(&head->pos);
	/* A LOCATE with the IMMED bit may still run into EOD. */
	if (!event && address->block >= first &&
	    ((address->logical && !immediate) || address->block == first))
		head->pos.record = address->block - first;
	end_reposition(tape, event);
	return true;
}

/* After VERIFY or READ REVERSE. The result counts blocks. */
void qst_head_after_scan(struct qst_tape *tape, int direction, struct qst_result result)
{
	pass_blocks(&writable(tape)->pos, result.done, direction);
	qst_head_after_event(tape, result.event);
	if (qst_did_nothing(result))
		return;
	pass_mark_or_block(tape, result.event, direction);
	/* What a backward read reports says nothing about the tape beyond the head. */
	finish_move(tape, direction < 0 && result.event == QST_END_OF_DATA ? QST_OK : result.event);
}

void qst_head_after_sequential_marks(struct qst_tape *tape, enum qst_event event)
{
	struct qst_position *pos = &writable(tape)->pos;

	qst_head_after_event(tape, event);
	if (qst_did_nothing(qst_result(event, 0)))
		return;
	qst_pos_forget(pos);
	if (!event)
		pos->block = 0;
	pass_mark_or_block(tape, event, 1);
	finish_move(tape, event);
}

/* After COPY, which @writes this tape or reads it. */
void qst_head_after_copy(struct qst_tape *tape, bool writes, struct qst_result result)
{
	struct qst_head *head = writable(tape);

	if (qst_did_nothing(result)) {
		qst_head_after_event(tape, result.event);
		return;
	}
	if (writes) {
		qst_filemap_truncate(tape);
		qst_salvage_copy_write(tape, NULL, 0);
		head->buffer = QST_BUFFER_UNFLUSHED;
		head->write_address = QST_UNKNOWN;
	}
	/* The result counts the other device's blocks, which may have another size. */
	pass_blocks(&head->pos, QST_UNKNOWN, 1);
	qst_head_after_event(tape, result.event);
	pass_mark_or_block(tape, result.event, 1);
	if (result.event == QST_BEGINNING)
		qst_pos_begin(&head->pos);
	/* A report of EOD may be the other device's. */
	count_move(head, QST_OK);
	if (writes && head->buffer == QST_BUFFER_UNFLUSHED)
		head->beyond = QST_BEYOND_WRITTEN;
	update_map(tape);
}

/* The drive gave @record, or QST_UNKNOWN, as its address directly after a move. */
void qst_head_after_tell(struct qst_tape *tape, s64 record)
{
	qst_head_learn_record(tape, record);
	update_map(tape);
}

/* Another program's move has flushed the drive's buffer and left the end of the tape. */
void qst_head_after_foreign_move(struct qst_tape *tape)
{
	struct qst_head *head = writable(tape);

	if (head->buffer == QST_BUFFER_UNFLUSHED)
		head->buffer = QST_BUFFER_FLUSHED;
	head->early_warning = false;
}

/* Has another program moved the tape since this was last called? */
bool qst_head_test_and_clear_displaced(struct qst_tape *tape)
{
	if (!tape->head.displaced)
		return false;
	WRITE_ONCE(writable(tape)->displaced, false);
	return true;
}

void qst_head_set_count(struct qst_tape *tape, enum qst_count count)
{
	writable(tape)->count = count;
}

void qst_head_learn_beginning(struct qst_tape *tape)
{
	qst_pos_begin(&writable(tape)->pos);
}

void qst_head_learn_partition(struct qst_tape *tape, u8 partition)
{
	if (!WARN_ON_ONCE(partition >= QST_NR_PARTITIONS))
		writable(tape)->partition = partition;
}

void qst_head_learn_record(struct qst_tape *tape, s64 record)
{
	struct qst_position *pos = &writable(tape)->pos;

	if (!pos->lost && !WARN_ON_ONCE(record < QST_UNKNOWN))
		pos->record = record;
}

void qst_head_learn_file(struct qst_tape *tape, s64 file, s64 block)
{
	struct qst_position *pos = &writable(tape)->pos;

	if (pos->lost || WARN_ON_ONCE(file < QST_UNKNOWN || block < QST_UNKNOWN))
		return;
	pos->file = file;
	pos->block = block;
}

/* Work out the numbers that the file map can add to the position. */
void qst_head_learn_from_map(struct qst_tape *tape)
{
	qst_filemap_complete(tape, &writable(tape)->pos);
}

/* @record is the drive's address before the first write of a file, or QST_UNKNOWN. */
void qst_head_learn_write_address(struct qst_tape *tape, s64 record)
{
	writable(tape)->write_address = record;
	if (tape->head.pos.record == QST_UNKNOWN && record > 0)
		qst_head_learn_record(tape, record);
}

/* The head is back at @pos, where it has been before. A reset on the way still counts. */
void qst_head_restore(struct qst_tape *tape, const struct qst_position *pos)
{
	if (!tape->head.pos.lost)
		writable(tape)->pos = *pos;
}
