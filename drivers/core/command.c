// SPDX-License-Identifier: GPL-2.0-only
/*
 * One operation of the back end at a time: count it, and follow the head.
 * Nothing here knows of the program's position, or tries anything twice.
 *
 * Nothing is read or written once the head's position is lost. The command that
 * met the reset may have been one whose failure does not stop the caller, such as
 * locking the door.
 */
#include <linux/ktime.h>

#include "core.h"
#include "trace.h"

u64 qst_cmd_begin(struct qst_tape *tape)
{
	tape->explanation[0] = '\0';
	tape->journal.raw_len = 0;
	tape->drive.nr_unwritten_blocks = QST_UNKNOWN;
	atomic64_inc(&tape->stats.in_flight);
	return ktime_get_ns();
}

static void trace_underruns(struct qst_tape *tape)
{
	u64 total = atomic64_read(&tape->drive.underruns);

	if (total != tape->stream.nr_underruns)
		trace_qst_underrun(tape->index, total - tape->stream.nr_underruns);
	tape->stream.nr_underruns = total;
}

static void count_traffic(struct qst_tape *tape, const char *name, u64 start_ns,
			  enum qst_event event, enum qst_traffic kind, u32 bytes)
{
	struct qst_stats *stats = &tape->stats;
	u64 ns = ktime_get_ns() - start_ns;

	atomic64_inc(&stats->count[kind]);
	atomic64_add(bytes, &stats->bytes[kind]);
	atomic64_add(ns, &stats->ns[kind]);
	atomic64_dec(&stats->in_flight);
	qst_journal_traffic(tape, kind == QST_TRAFFIC_READ ? bytes : 0,
			    kind == QST_TRAFFIC_WRITE ? bytes : 0);
	trace_qst_command(tape->index, name, qst_event_text(event), bytes, ns);
	trace_underruns(tape);
	if (tape->drive.config.options & MT_ST_DEBUGGING)
		pr_info("%s: %s of %u bytes: %s %s\n", tape->name, name, bytes,
			qst_event_text(event), tape->explanation);
}

enum qst_event qst_cmd_end(struct qst_tape *tape, const char *name, u64 start_ns,
			   enum qst_event event)
{
	count_traffic(tape, name, start_ns, event, QST_TRAFFIC_OTHER, 0);
	qst_take_event(tape, event);
	return event;
}

/* The caller takes the event, since an empty drive is no news at open(). */
enum qst_event qst_cmd_check(struct qst_tape *tape, struct qst_medium *medium)
{
	u64 start_ns = qst_cmd_begin(tape);
	enum qst_event event = tape->drive.ops->check(&tape->drive, medium);

	count_traffic(tape, "check", start_ns, event, QST_TRAFFIC_OTHER, 0);
	return event;
}

/* A cartridge that is found to be another at open() is the caller's to take, as at a check. */
enum qst_event qst_cmd_confirm(struct qst_tape *tape, enum qst_verify_reason occasion)
{
	u64 start_ns = qst_cmd_begin(tape);
	enum qst_event event = tape->drive.ops->verify_position(&tape->drive, occasion);

	count_traffic(tape, "confirm", start_ns, event, QST_TRAFFIC_OTHER, 0);
	if (event != QST_MEDIUM_CHANGED || occasion != QST_AT_OPEN)
		qst_take_event(tape, event);
	return event;
}

enum qst_event qst_cmd_tell(struct qst_tape *tape, struct qst_address *address)
{
	return qst_cmd(tape, tell, address);
}

/* Where the drive says that the head is, as a record, or QST_UNKNOWN. */
s64 qst_cmd_ask_record(struct qst_tape *tape)
{
	struct qst_address address = { .logical = true, .optional = true };

	if (qst_cmd_tell(tape, &address) || !address.logical ||
	    address.block < tape->drive.traits.first_address)
		return QST_UNKNOWN;
	return address.block - tape->drive.traits.first_address;
}

bool qst_did_nothing(struct qst_result result)
{
	switch (result.event) {
	case QST_PROTECTED:
	case QST_REFUSED:
	case QST_UNSUPPORTED:
	case QST_BUSY:
	case QST_TOO_LARGE:
	case QST_OUT_OF_RANGE:
	case QST_NO_MEMORY:
	case QST_INTERRUPTED:
	case QST_MOVED:
		return !result.done;
	default:
		return false;
	}
}

/* A drive empties its buffer before it moves, and has then left any error behind. */
static void moved(struct qst_tape *tape, enum qst_event event)
{
	struct qst_position *head = &tape->head;

	if (!event || qst_is_landmark(event))
		tape->buffer = QST_FLUSHED;
	tape->beyond = event == QST_END_OF_DATA ? QST_BEYOND_BLANK : QST_BEYOND_UNKNOWN;
	tape->near_end = false;
	tape->write_address = QST_UNKNOWN;
	tape->nr_moves++;
	if (event == QST_BEGINNING)
		qst_pos_begin(head);
	qst_map_complete(tape, head);
	if (head->record == QST_UNKNOWN && !head->lost && qst_has(tape, QST_TELLS_RECORD)) {
		head->record = qst_cmd_ask_record(tape);
		qst_map_complete(tape, head);
	}
	qst_map_learn(tape);
}

/*
 * The standard puts the head after a bad block, but some drives stall in front
 * of it, so one that has no profile of its own must prove where it is.
 */
static void pass_bad_block(struct qst_tape *tape)
{
	struct qst_position *head = &tape->head;
	s64 record;

	if (qst_has(tape, QST_SKIPS_BAD_BLOCKS)) {
		qst_pos_pass_blocks(head, 1);
		return;
	}
	record = head->record == QST_UNKNOWN ? QST_UNKNOWN : qst_cmd_ask_record(tape);
	if (record != QST_UNKNOWN && (record == head->record || record == head->record + 1))
		qst_pos_pass_blocks(head, record - head->record);
	else
		qst_pos_skip_files(head, 0);
}

/* The drive has failed a read at @place. Its address may show whether it went on. */
static void find_place_of_error(struct qst_tape *tape, struct qst_position place)
{
	s64 record;

	if (place.record == QST_UNKNOWN || tape->head.lost || !qst_has(tape, QST_GENERIC))
		return;
	record = qst_cmd_ask_record(tape);
	if (record != place.record && record != place.record + 1)
		return;
	qst_pos_pass_blocks(&place, record - place.record);
	tape->head = place;
}

enum qst_event qst_cmd_flush(struct qst_tape *tape)
{
	enum qst_event event;

	if (tape->buffer != QST_UNFLUSHED || !tape->drive.ops->flush)
		return QST_OK;
	event = qst_cmd(tape, flush);
	if (event == QST_END_OF_MEDIUM)
		qst_spoil(tape);
	if (event != QST_OK && event != QST_EARLY_WARNING)
		return event;
	tape->buffer = QST_FLUSHED;
	return QST_OK;
}

/*
 * Nothing follows what was just written. Some drives must not be asked, and
 * others would find what an earlier recording left.
 */
static struct qst_result meet_own_end(struct qst_tape *tape)
{
	return qst_result(qst_cmd_flush(tape) ?: QST_END_OF_DATA, 0);
}

static struct qst_result end_read(struct qst_tape *tape, u64 start_ns, u32 len,
				  struct qst_result result)
{
	struct qst_position *head = &tape->head;
	struct qst_position after_data;

	count_traffic(tape, "read", start_ns, result.event, QST_TRAFFIC_READ, result.done);
	if (result.done < len)
		atomic64_inc(&tape->stats.short_count);

	qst_pos_pass_data(head, qst_block_size(tape), result.done);
	after_data = *head;
	qst_take_event(tape, result.event);
	if (!qst_did_nothing(result)) {
		tape->beyond = QST_BEYOND_UNKNOWN;
		tape->nr_moves++;
	}
	switch (result.event) {
	case QST_FILEMARK:
		qst_pos_cross_marks(head, 1);
		qst_map_learn(tape);
		break;
	case QST_SETMARK:
		qst_pos_cross_setmarks(head, 1);
		break;
	case QST_WRONG_LENGTH:
		qst_pos_pass_blocks(head, 1);
		break;
	case QST_BAD_BLOCK:
		pass_bad_block(tape);
		break;
	case QST_DRIVE_ERROR:
		find_place_of_error(tape, after_data);
		break;
	case QST_END_OF_DATA:
		tape->beyond = QST_BEYOND_BLANK;
		break;
	default:
		break;
	}
	return result;
}

struct qst_result qst_cmd_read(struct qst_tape *tape, void *buf, u32 len)
{
	u64 start_ns;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	if (tape->beyond == QST_BEYOND_WRITTEN)
		return meet_own_end(tape);
	start_ns = qst_cmd_begin(tape);
	return end_read(tape, start_ns, len, tape->drive.ops->read(&tape->drive, buf, len));
}

struct qst_result qst_cmd_read_user(struct qst_tape *tape, void __user *buf, u32 len)
{
	u64 start_ns;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	if (tape->beyond == QST_BEYOND_WRITTEN)
		return meet_own_end(tape);
	start_ns = qst_cmd_begin(tape);
	return end_read(tape, start_ns, len, tape->drive.ops->read_user(&tape->drive, buf, len));
}

/* Call before the head's position is advanced. */
static void wrote(struct qst_tape *tape, struct qst_result result)
{
	if (result.event == QST_EARLY_WARNING || result.event == QST_END_OF_MEDIUM)
		tape->near_end = true;
	if (qst_did_nothing(result) || tape->buffer == QST_SPOILT)
		return;
	if (tape->beyond != QST_BEYOND_WRITTEN)
		qst_map_truncate(tape);
	/* Where nothing fitted, only the drive knows what is left of the old recording. */
	if (!result.done && qst_errno(result.event) == -ENOSPC)
		return;
	/* A write that failed may have left anything, so it counts as data at risk. */
	tape->beyond = QST_BEYOND_WRITTEN;
	tape->buffer = QST_UNFLUSHED;
}

static struct qst_result end_write(struct qst_tape *tape, u64 start_ns, void *buf, u32 len,
				   struct qst_result result)
{
	u32 block_size = qst_block_size(tape);

	result = qst_claim_check(tape, len, result);
	/* A failure that came to light in that check is this write's. */
	if (tape->buffer == QST_SPOILT || tape->head.lost)
		result = qst_result(QST_WRITE_ERROR, 0);
	if (tape->write_address != QST_UNKNOWN)
		tape->write_address += block_size ? result.done / block_size : result.done > 0;
	count_traffic(tape, "write", start_ns, result.event, QST_TRAFFIC_WRITE, result.done);
	qst_pace_wrote(tape, start_ns, result.done);
	if (result.done < len)
		atomic64_inc(&tape->stats.short_count);
	if (!qst_did_nothing(result))
		qst_rescue_keep(tape, buf, result.done);
	wrote(tape, result);
	qst_pos_pass_data(&tape->head, block_size, result.done);
	qst_take_event(tape, result.event);
	return result;
}

struct qst_result qst_cmd_write(struct qst_tape *tape, void *buf, u32 len)
{
	u64 start_ns;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	start_ns = qst_cmd_begin(tape);
	return end_write(tape, start_ns, buf, len, tape->drive.ops->write(&tape->drive, buf, len));
}

struct qst_result qst_cmd_write_user(struct qst_tape *tape, const void __user *buf, u32 len)
{
	u64 start_ns;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	start_ns = qst_cmd_begin(tape);
	return end_write(tape, start_ns, NULL, len,
			 tape->drive.ops->write_user(&tape->drive, buf, len));
}

/* @block is a whole one, of which the drive is given @len bytes. It counts as whole. */
struct qst_result qst_cmd_write_partial(struct qst_tape *tape, void *block, u32 len)
{
	struct qst_result result;
	u64 start_ns;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	start_ns = qst_cmd_begin(tape);
	result = qst_controls_of(tape)->write_partial(&tape->drive, block, len);
	if (result.done)
		result.done = qst_block_size(tape);
	return end_write(tape, start_ns, block, len, result);
}

struct qst_result qst_cmd_write_marks(struct qst_tape *tape, enum qst_unit unit, u32 count,
				      bool immediate)
{
	struct qst_position *head = &tape->head;
	struct qst_result result;
	u64 start_ns;
	s32 i;

	if (tape->head.lost)
		return qst_result(QST_FAULT, 0);
	start_ns = qst_cmd_begin(tape);
	/* Without a flush, nothing but another filemark could confirm this one. */
	immediate = immediate && tape->drive.ops->flush;
	result = tape->drive.ops->write_marks(&tape->drive, unit, count, immediate);
	wrote(tape, result);
	tape->write_address = QST_UNKNOWN;
	if (unit == QST_SETMARKS)
		qst_pos_cross_setmarks(head, result.done);
	for (i = 0; unit == QST_FILEMARKS && i < result.done; i++) {
		qst_pos_cross_marks(head, 1);
		qst_map_learn(tape);
	}
	if (result.done == count && !immediate &&
	    (result.event == QST_OK || result.event == QST_EARLY_WARNING))
		tape->buffer = QST_FLUSHED;
	qst_cmd_end(tape, "write_marks", start_ns, result.event);
	return result;
}

static void follow_spacing(struct qst_tape *tape, enum qst_unit unit, int direction,
			   struct qst_result result)
{
	struct qst_position *head = &tape->head;
	s64 next_start;

	if (unit == QST_SETMARKS || (unit == QST_FILEMARKS && result.done == QST_UNKNOWN)) {
		qst_pos_forget(head);
	} else if (unit == QST_FILEMARKS) {
		qst_pos_skip_files(head, direction * result.done);
		if (result.event)
			head->block = QST_UNKNOWN;
	} else {
		if (result.done == QST_UNKNOWN)
			qst_pos_skip_files(head, 0);
		else
			qst_pos_pass_blocks(head, direction * result.done);
		if (result.event == QST_FILEMARK)
			qst_pos_cross_marks(head, direction);
	}
	if (result.event == QST_SETMARK)
		qst_pos_cross_setmarks(head, direction);

	if (unit == QST_FILEMARKS && direction < 0 && !result.event && head->file != QST_UNKNOWN) {
		next_start = qst_map_start(tape, head->file + 1);
		if (next_start != QST_UNKNOWN)
			head->record = next_start - 1;
	}
}

struct qst_result qst_cmd_space(struct qst_tape *tape, enum qst_unit unit, s32 count)
{
	struct qst_result result;
	u64 start_ns;

	if (count > 0 && tape->beyond == QST_BEYOND_WRITTEN)
		return meet_own_end(tape);

	start_ns = qst_cmd_begin(tape);
	result = tape->drive.ops->space(&tape->drive, unit, count);
	/* Only a read passes a bad block in a way that can be counted. */
	if (result.event == QST_BAD_BLOCK)
		result.event = QST_MEDIUM_ERROR;
	if (!qst_did_nothing(result))
		follow_spacing(tape, unit, count > 0 ? 1 : -1, result);
	qst_cmd_end(tape, "space", start_ns, result.event);
	if (!qst_did_nothing(result))
		moved(tape, result.event);
	return result;
}

enum qst_event qst_cmd_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate)
{
	bool erase = how == QST_ERASE_SHORT || how == QST_ERASE_LONG;
	struct qst_position *head = &tape->head;
	enum qst_event event = qst_cmd(tape, wind, how, slot, immediate);

	if (qst_did_nothing(qst_result(event, 0)))
		return event;

	if (erase && !qst_has(tape, QST_ERASE_REWINDS) && !event) {
		qst_map_truncate(tape);
		if (how == QST_ERASE_LONG && qst_has(tape, QST_LONG_ERASE_REWINDS))
			qst_pos_begin(head);
	} else if (event || how == QST_TO_END_OF_DATA) {
		qst_pos_forget(head);
	} else {
		qst_pos_begin(head);
		tape->count = QST_COUNT_FRESH;
		if (how != QST_REWIND && how != QST_RETENSION)
			qst_map_clear(tape);
	}
	moved(tape, event);
	if (!event && how == QST_TO_END_OF_DATA)
		tape->beyond = QST_BEYOND_BLANK;
	return event;
}

enum qst_event qst_cmd_locate(struct qst_tape *tape, struct qst_address address, bool immediate)
{
	enum qst_event event = qst_cmd(tape, locate, &address, immediate);
	struct qst_position *head = &tape->head;
	u32 first = tape->drive.traits.first_address;

	if (qst_did_nothing(qst_result(event, 0)))
		return event;

	if (address.partition != tape->partition) {
		qst_map_clear(tape);
		/* Running off the data happens only in the partition that was asked for. */
		if (event && event != QST_END_OF_DATA) {
			qst_pos_lose(head);
			return event;
		}
		tape->partition = address.partition;
	}
	qst_pos_forget(head);
	/* An immediate seek may yet run off the data. */
	if (!event && address.block >= first &&
	    ((address.logical && !immediate) || address.block == first))
		head->record = address.block - first;
	else if (event == QST_END_OF_DATA)
		head->record = qst_cmd_ask_record(tape);
	moved(tape, event);
	return event;
}
