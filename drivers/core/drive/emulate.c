// SPDX-License-Identifier: GPL-2.0-only
/*
 * Emulate the moves that a drive lacks with the commands that it has.
 *
 * Going forward, blocks can always be passed by reading them. A backward move is
 * converted to a record number with the file map. That record is then reached
 * with LOCATE, or by rewinding and going forward.
 *
 * Such a move can take any number of commands, and never ends if the drive does
 * not report EOD. So each forward command is preceded by a check for a kill.
 */
#include <linux/minmax.h>
#include <linux/sizes.h>

#include "alloc/chunk.h"
#include "drive/command.h"
#include "drive/emulate.h"
#include "drive/errlog.h"
#include "drive/filemap.h"
#include "drive/head.h"
#include "drive/position.h"

/* Give up after this many bad blocks in a row, rather than wear out the tape. */
#define MAX_BAD_IN_A_ROW	64

static struct qst_result space_forward(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	if (qst_interrupted(&tape->drive))
		return qst_result(QST_INTERRUPTED, 0);
	return qst_cmd_space(tape, unit, count);
}

/* Pass @count blocks by reading them, on a drive that cannot space over blocks. */
static struct qst_result read_over(struct qst_tape *tape, s32 count)
{
	u32 block_size = qst_block_size(tape);
	u32 size = qst_chunk_len(tape, block_size ? S32_MAX :
				       tape->drive.medium.max_block ?: SZ_64K);
	struct qst_chunk *chunk = qst_chunk_get(tape, size);
	struct qst_result total = {};
	unsigned int nr_bad = 0;

	if (!chunk)
		return qst_result(QST_NO_MEMORY, 0);
	while (total.done < count && !total.event) {
		u32 len = block_size ? min_t(u64, size, (u64)(count - total.done) * block_size) :
				       size;
		struct qst_result result = qst_result(QST_INTERRUPTED, 0);
		struct qst_position after_data = tape->head.pos;

		if (!qst_interrupted(&tape->drive))
			result = qst_cmd_read(tape, chunk->data, len);
		qst_pos_pass_data(&after_data, block_size, result.done);
		total.done += qst_nr_blocks(block_size, result.done);
		if (result.done)
			nr_bad = 0;
		/* A bad block does not count if the drive has stalled in front of it. */
		if (result.event == QST_WRONG_LENGTH ||
		    (result.event == QST_BAD_BLOCK && ++nr_bad < MAX_BAD_IN_A_ROW &&
		     (after_data.record == QST_UNKNOWN ||
		      after_data.record != tape->head.pos.record)))
			total.done++;
		else
			total.event = result.event;
	}
	qst_chunk_put(tape, chunk);
	return total;
}

/* Go forward over @count blocks, or to just past a filemark. */
struct qst_result qst_emulate_forward_blocks(struct qst_tape *tape, s32 count)
{
	struct qst_result result = space_forward(tape, QST_BLOCKS, count);

	return result.event == QST_UNSUPPORTED ? read_over(tape, count) : result;
}

/* Go to the next file, counting the blocks on the way. */
static enum qst_event count_file(struct qst_tape *tape)
{
	struct qst_result result;

	do
		result = qst_emulate_forward_blocks(tape, QST_MAX_COUNT);
	while (!result.event);
	return result.event == QST_FILEMARK ? QST_OK : result.event;
}

/* How many of the next @count files have a known length. */
static s32 nr_mapped_files(struct qst_tape *tape, s32 count)
{
	s64 file = tape->head.pos.file;
	s32 n = 0;

	if (file == QST_UNKNOWN)
		return 0;
	while (n < count && qst_filemap_start(tape, file + n + 1) != QST_UNKNOWN)
		n++;
	return n;
}

/* Go forward over @count filemarks. With @learn, add each file to the map. */
static struct qst_result pass_files(struct qst_tape *tape, s32 count, bool learn)
{
	s32 done = 0;

	while (done < count) {
		s32 n = learn ? nr_mapped_files(tape, count - done) : count - done;
		struct qst_result result = qst_result(QST_UNSUPPORTED, 0);
		/* Counting blocks gives no record number if the first one is unknown. */
		bool counting = !n && !qst_has(tape, QST_TELLS_RECORD) &&
				tape->head.pos.record != QST_UNKNOWN;

		if (!counting)
			result = space_forward(tape, QST_FILEMARKS, n ?: 1);
		if (result.event == QST_UNSUPPORTED) {
			result.event = count_file(tape);
			result.done = !result.event;
			/* SPACE by filemarks may get past an error that stops SPACE by blocks. */
			if (counting && qst_has(tape, QST_GENERIC) &&
			    (result.event == QST_MEDIUM_ERROR || result.event == QST_DRIVE_ERROR))
				result = space_forward(tape, QST_FILEMARKS, 1);
		}
		if (result.done == QST_UNKNOWN)
			return result;
		done += result.done;
		if (result.event)
			return qst_result(result.event, done);
	}
	return qst_result(QST_OK, done);
}

/* Go forward over @count filemarks. */
struct qst_result qst_emulate_forward_files(struct qst_tape *tape, s32 count)
{
	bool keeps_map = qst_has(tape, QST_NEEDS_FILE_MAP | QST_LACKS_BACKSPACE | QST_UNVERIFIABLE);

	return pass_files(tape, count, keeps_map && !qst_option(tape, MT_ST_FAST_MTEOM));
}

static enum qst_event go_forward_to(struct qst_tape *tape, s64 record)
{
	const struct qst_position *head = &tape->head.pos;

	while (head->record < record) {
		s64 next_start = head->file == QST_UNKNOWN ? QST_UNKNOWN :
				 qst_filemap_start(tape, head->file + 1);
		struct qst_result result;

		if (head->record == QST_UNKNOWN)
			return QST_MEDIUM_ERROR;
		if (next_start != QST_UNKNOWN && next_start <= record)
			result = pass_files(tape, 1, true);
		else
			result = qst_emulate_forward_blocks(tape, min_t(s64, record - head->record,
									QST_MAX_COUNT));
		if (result.event && result.event != QST_FILEMARK)
			return result.event;
	}
	return head->record == record ? QST_OK : QST_MEDIUM_ERROR;
}

/* A generic drive may reject LOCATE with any sense key. Treat each as a missing command. */
static enum qst_event try_locate(struct qst_tape *tape, struct qst_address address)
{
	enum qst_event event = qst_cmd_locate(tape, address, false);

	if (!qst_has(tape, QST_GENERIC) || tape->head.pos.lost)
		return event;
	if (event == QST_END_OF_DATA)
		qst_head_invalidate(tape, QST_MOVE_UNCOUNTED);
	return event == QST_REFUSED || event == QST_DRIVE_ERROR || event == QST_MEDIUM_ERROR ||
	       event == QST_END_OF_DATA || event == QST_PROTECTED ? QST_UNSUPPORTED : event;
}

/* Go to @record, with LOCATE if the drive has it, or else by rewinding and spacing. */
enum qst_event qst_emulate_locate(struct qst_tape *tape, s64 record)
{
	const struct qst_position *head = &tape->head.pos;
	struct qst_address address = {
		.block = record + tape->drive.traits.first_address,
		.partition = tape->head.partition,
		.logical = true,
		.optional = true,
	};
	enum qst_event event = QST_UNSUPPORTED;

	if (head->record == record)
		return QST_OK;
	if (record && record < U32_MAX)
		event = try_locate(tape, address);
	if (event != QST_UNSUPPORTED)
		return event;

	if (head->record == QST_UNKNOWN || head->record > record) {
		event = qst_cmd_wind(tape, QST_REWIND, 0, false);
		if (event || !record)
			return event;
		/* Some drives reject LOCATE in the middle of a read, but accept it at BOT. */
		event = try_locate(tape, address);
		if (event != QST_UNSUPPORTED)
			return event;
		/* A LOCATE that failed with another sense key may have left BOT. */
		if (head->record) {
			event = qst_cmd_wind(tape, QST_REWIND, 0, false);
			if (event)
				return event;
		}
	}
	return go_forward_to(tape, record);
}

/* Rewind, and go forward until the map holds every file up to @pos. */
static enum qst_event map_files_up_to(struct qst_tape *tape, struct qst_position *pos)
{
	const struct qst_position *head = &tape->head.pos;
	enum qst_event event = qst_cmd_wind(tape, QST_REWIND, 0, false);

	while (!event && (pos->file == QST_UNKNOWN ? head->record <= pos->record :
						     head->file < pos->file)) {
		if (head->record == QST_UNKNOWN)
			return QST_MEDIUM_ERROR;
		event = pass_files(tape, 1, true).event;
	}
	/* The map does not show where the last file ends. */
	if (event == QST_END_OF_DATA && pos->file == QST_UNKNOWN) {
		pos->file = head->file;
		event = QST_OK;
	}
	qst_filemap_complete(tape, pos);
	return event;
}

/* The record at which a backward SPACE from @from would end, and the event it would report. */
static s64 destination(struct qst_tape *tape, const struct qst_position *from,
		       enum qst_unit unit, s32 count, enum qst_event *event)
{
	s64 nr_marks = unit == QST_FILEMARKS ? count : 1;
	s64 next_start;

	*event = QST_OK;
	if (!count)
		return from->record;
	if (from->file == QST_UNKNOWN || (unit == QST_BLOCKS && from->block == QST_UNKNOWN))
		return QST_UNKNOWN;
	if (unit == QST_BLOCKS && count <= from->block)
		return from->record == QST_UNKNOWN ? QST_UNKNOWN : from->record - count;
	if (nr_marks > from->file) {
		*event = QST_BEGINNING;
		return 0;
	}
	if (unit == QST_BLOCKS)
		*event = QST_FILEMARK;
	next_start = qst_filemap_start(tape, from->file - nr_marks + 1);
	return next_start == QST_UNKNOWN ? QST_UNKNOWN : next_start - 1;
}

/* Put the head where spacing back @count units from @from would. @count may be 0. */
enum qst_event qst_emulate_backward(struct qst_tape *tape, struct qst_position from,
				    enum qst_unit unit, s32 count)
{
	const struct qst_position *head = &tape->head.pos;
	enum qst_event met, event;
	s64 record;

	qst_filemap_complete(tape, &from);
	record = destination(tape, &from, unit, count, &met);
	if (record == QST_UNKNOWN) {
		if (from.record == QST_UNKNOWN &&
		    (from.file == QST_UNKNOWN ||
		     (from.block == QST_UNKNOWN && unit == QST_BLOCKS))) {
			qst_log(tape,
				"the drive cannot space backward from an unknown position; rewind, then space forward");
			return QST_REFUSED;
		}
		event = map_files_up_to(tape, &from);
		if (event)
			return event;
		record = destination(tape, &from, unit, count, &met);
		if (record == QST_UNKNOWN)
			return QST_MEDIUM_ERROR;
	}

	event = qst_emulate_locate(tape, record);
	if (event)
		return event;
	/* After LOCATE into the last file, the map cannot tell which file that is. */
	if (head->file == QST_UNKNOWN && unit == QST_BLOCKS && !met)
		qst_head_learn_file(tape, from.file,
				    from.block == QST_UNKNOWN ? QST_UNKNOWN : from.block - count);
	return met;
}
