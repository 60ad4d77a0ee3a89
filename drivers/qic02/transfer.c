// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading and writing (QIC-02 4.2.7 to 4.2.9).
 *
 * A drive says that a block was bad only after sending it, so a block is held
 * until the drive offers the next or gives its reason. A transfer stays open
 * between operations, since the drive allows nothing else.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "qic02.h"

/* What a drive must take after the early warning (QIC-02 4.2.7). */
#define LAST_BLOCKS		2
/* How near the beginning a Wangtek is said to fail a filemark. */
#define EARLY_MARK_RECORDS	30

static struct qst_result finish(struct qst_drive *drive, struct qst_result result)
{
	qic02_end(drive, result.event);
	return result;
}

/* Be in the transfer that @command begins, with the drive ready for a block. */
static enum qst_event await_block(struct qic02_cable *cable, u8 command, enum qic02_state state)
{
	enum qst_event event = QST_OK;

	if (cable->state != state && cable->state != QIC02_IDLE) {
		qic02_why(cable, "a read goes on in one direction until a filemark or a rewind");
		return QST_REFUSED;
	}
	if (cable->state == state && cable->paused)
		event = qic02_outcome(cable, QIC02_WAIT_BLOCK);
	if (!event && (cable->state != state || cable->paused)) {
		event = qic02_start(cable, command, state);
		cable->away |= !event;
		if (!event)
			cable->paused = false;
	}
	event = event ?: qic02_outcome(cable, QIC02_WAIT_BLOCK);
	if (event == QST_REFUSED)
		qic02_why(cable,
			  "illegal command: the format may not suit, or ONL, pin 17, is stuck false");
	if (!event && cable->state != state)
		return QST_FAULT;
	return event;
}

/* Why an exception came part-way through a block, which is then worth nothing. */
static enum qst_event cut_short(struct qic02_cable *cable, unsigned int done)
{
	enum qst_event event = qic02_outcome(cable, QIC02_WAIT_EDGE);

	return event && (!done || qic02_is_fatal(event)) ? event : QST_FAULT;
}

static enum qst_event fetch_block(struct qic02_cable *cable, enum qic02_state state)
{
	u8 command = state == QIC02_READING ? QIC02_READ : QIC02_READ_REVERSE;
	enum qst_event event = await_block(cable, qic02_reading(cable, command), state);
	unsigned int done;

	event = event ?: qic02_get_data(cable, cable->block, &done);
	if (event)
		return event;
	if (done < QIC02_BLOCK_BYTES)
		return cut_short(cable, done);
	cable->holding = true;
	return QST_OK;
}

static enum qst_event as_read_event(enum qst_event event)
{
	if (event == QST_EARLY_WARNING)
		return QST_END_OF_DATA;
	return event == QST_PROTECTED ? QST_FAULT : event;
}

static struct qst_result read_blocks(struct qic02_cable *cable, u8 *buf, u32 len,
				     enum qic02_state state)
{
	struct qst_result result = qst_result(xchg(&cable->pending, QST_OK), 0);

	while (result.done < len && !result.event) {
		if (!cable->holding)
			result.event = as_read_event(fetch_block(cable, state));
		if (result.event)
			break;
		result.event = as_read_event(qic02_outcome(cable, QIC02_WAIT_BLOCK));
		if (result.event == QST_INTERRUPTED)
			break;

		cable->holding = false;
		if (result.event == QST_BAD_BLOCK && qic02_gave_filler(cable->selected))
			break;
		memcpy(buf + result.done, cable->block, QIC02_BLOCK_BYTES);
		if (result.event == QST_BAD_BLOCK)
			result.length = QIC02_BLOCK_BYTES;
		else
			result.done += QIC02_BLOCK_BYTES;
	}
	return result;
}

struct qst_result qic02_read(struct qst_drive *drive, void *buf, u32 len)
{
	struct qic02_cable *cable = to_cable(drive);
	struct qst_result result = qst_result(qic02_begin(drive), 0);

	if (!result.event)
		result = read_blocks(cable, buf, len, QIC02_READING);
	if (result.done == len && !qic02_is_fatal(result.event))
		cable->pending = xchg(&result.event, QST_OK);
	return finish(drive, result);
}

/* Here an event that follows the last block comes with it. */
struct qst_result qic02_read_reverse(struct qst_drive *drive, void *buf, u32 len)
{
	struct qic02_cable *cable = to_cable(drive);
	struct qst_result result = qst_result(qic02_begin(drive), 0);

	if (!result.event && cable->pending == QST_FILEMARK) {
		qic02_why(cable,
			  "the drive has already crossed the next filemark; space past it first");
		result.event = QST_REFUSED;
	}
	if (!result.event) {
		cable->pending = QST_OK;
		result = read_blocks(cable, buf, len, QIC02_REVERSING);
	}
	if (result.event == QST_END_OF_DATA && !cable->away)
		result.event = QST_BEGINNING;
	return finish(drive, result);
}

static enum qst_event may_write(struct qic02_cable *cable)
{
	if (cable->state == QIC02_READING || cable->state == QIC02_REVERSING ||
	    cable->pending == QST_FILEMARK) {
		qic02_why(cable, "a write cannot begin inside a file");
		return QST_REFUSED;
	}
	cable->pending = QST_OK;
	return QST_OK;
}

/* The first warning leaves room for the last blocks, and a second for none. */
static enum qst_event as_write_event(struct qic02_cable *cable, enum qst_event event)
{
	struct qic02_unit *unit = cable->selected;

	/* A Wangtek adds the filemark bit to the warning. */
	if (event == QST_EARLY_WARNING || (event == QST_FILEMARK && qic02_past_warning(unit))) {
		if (unit->last_blocks != QST_UNKNOWN)
			return QST_END_OF_MEDIUM;
		unit->last_blocks = LAST_BLOCKS;
		return QST_EARLY_WARNING;
	}
	if (event == QST_BAD_BLOCK || event == QST_END_OF_DATA || event == QST_FILEMARK)
		return QST_WRITE_ERROR;
	return event;
}

static enum qst_event write_block(struct qic02_cable *cable, const u8 *data)
{
	struct qic02_unit *unit = cable->selected;
	enum qst_event event;
	unsigned int done;

	if (!unit->last_blocks) {
		qic02_why(cable, "the two blocks after the early warning are written");
		return QST_END_OF_MEDIUM;
	}
	event = await_block(cable, unit->avoids_underruns ? QIC02_WRITE_WITHOUT_UNDERRUNS :
							    QIC02_WRITE, QIC02_WRITING) ?:
		qic02_put_data(cable, data, QIC02_BLOCK_BYTES, &done);
	if (!event && done < QIC02_BLOCK_BYTES)
		event = cut_short(cable, done);
	if (!event && unit->last_blocks > 0)
		unit->last_blocks--;
	return as_write_event(cable, event);
}

struct qst_result qic02_write(struct qst_drive *drive, void *buf, u32 len)
{
	struct qic02_cable *cable = to_cable(drive);
	struct qst_result result = qst_result(qic02_begin(drive) ?: may_write(cable), 0);

	while (result.done < len && !result.event) {
		result.event = write_block(cable, buf + result.done);
		if (!result.event)
			result.done += QIC02_BLOCK_BYTES;
	}
	if (!result.event && cable->selected->last_blocks != QST_UNKNOWN)
		result.event = QST_EARLY_WARNING;
	return finish(drive, result);
}

/* The addendum of 1983: the command, two bytes of length, and the data. */
static enum qst_event write_partial(struct qic02_cable *cable, const u8 *data, u32 len)
{
	const u8 bytes[] = { QIC02_WRITE_PARTIAL, len >> 8, len };
	enum qst_event event = QST_OK;
	unsigned int i, done = len;

	if (cable->state == QIC02_WRITING)
		event = qic02_outcome(cable, QIC02_WAIT_BLOCK);
	if (!event && cable->selected->last_blocks != QST_UNKNOWN)
		return QST_END_OF_MEDIUM;
	for (i = 0; i < sizeof(bytes) && !event; i++)
		event = qic02_start(cable, bytes[i], QIC02_WRITING) ?:
			qic02_outcome(cable, QIC02_WAIT_COMMAND);
	cable->away |= !event;
	cable->paused |= !event;
	event = event ?: qic02_put_data(cable, data, len, &done);
	return as_write_event(cable, !event && done < len ? cut_short(cable, done) : event);
}

struct qst_result qic02_write_partial(struct qst_drive *drive, void *buf, u32 len)
{
	struct qic02_cable *cable = to_cable(drive);
	enum qst_event event = qic02_begin(drive) ?: may_write(cable) ?:
			       write_partial(cable, buf, len);

	return finish(drive, qst_result(event, event ? 0 : len));
}

/* Have the drive write the filemark as it goes off line, then come back past it. */
static enum qst_event mark_by_rewinding(struct qic02_cable *cable, s32 nr_marks)
{
	enum qst_event event = await_block(cable, QIC02_WRITE, QIC02_WRITING);

	/* Past the early warning, WRITE does not begin a transfer for going off line to end. */
	if (event == QST_EARLY_WARNING)
		return qic02_command(cable, QIC02_WRITE_FILEMARK, QIC02_WAIT_BLOCK);
	if (event)
		return event;
	qic02_go_offline(cable);
	event = qic02_finish_winding(cable) ?: qic02_pass_filemarks(cable, nr_marks, true).event;
	return event == QST_INTERRUPTED ? QST_FAULT : event;
}

static bool passed_warning(enum qst_event event)
{
	return event == QST_EARLY_WARNING || event == QST_END_OF_MEDIUM;
}

/* Write some of @count filemarks, the first being number @index of this operation. */
static struct qst_result write_some_marks(struct qst_drive *drive, s32 index, s32 count)
{
	struct qic02_cable *cable = to_cable(drive);
	const struct qst_position *head = drive->head;
	enum qst_event event = QST_OK;
	s32 n = 1;

	/* The last block may have met the early warning, which does not stop a filemark. */
	if (cable->state == QIC02_WRITING)
		event = as_write_event(cable, qic02_outcome(cable, QIC02_WAIT_BLOCK));
	if (event && !passed_warning(event))
		return qst_result(event, 0);

	if (qic02_has(cable, QIC02_EARLY_MARKS_FAIL) && head->file != QST_UNKNOWN &&
	    head->record != QST_UNKNOWN && head->record + index <= EARLY_MARK_RECORDS &&
	    cable->selected->last_blocks == QST_UNKNOWN) {
		event = mark_by_rewinding(cable, head->file + index + 1);
	} else {
		if (qic02_has(cable, QIC02_HAS_ALL) && cable->selected->last_blocks == QST_UNKNOWN)
			n = min(count, QIC02_MAX_REPEAT);
		cable->away = true;
		event = qic02_command(cable, n > 1 ? QIC02_WRITE_FILEMARKS | n :
						     QIC02_WRITE_FILEMARK, QIC02_WAIT_BLOCK);
	}
	event = as_write_event(cable, event);
	return !event || passed_warning(event) ? qst_result(QST_OK, n) : qst_result(event, 0);
}

struct qst_result qic02_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
				    bool immediate)
{
	struct qic02_cable *cable = to_cable(drive);
	struct qst_result result = qst_result(QST_UNSUPPORTED, 0);

	if (unit != QST_FILEMARKS)
		return result;
	result.event = qic02_begin(drive) ?: may_write(cable);
	while (result.done < count && !result.event) {
		struct qst_result some = write_some_marks(drive, result.done, count - result.done);

		result.event = some.event;
		result.done += some.done;
	}
	if (!result.event && cable->selected->last_blocks != QST_UNKNOWN)
		result.event = QST_EARLY_WARNING;
	return finish(drive, result);
}
