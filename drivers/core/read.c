// SPDX-License-Identifier: GPL-2.0-only
/*
 * read(), by st's rules.
 *
 * A read gives one variable block, or as many bytes of fixed blocks as it asks
 * for. It stops short at an event, which the next read then meets: good data is
 * never withheld because of what follows it. A filemark reads as 0 bytes. Blank
 * tape right after a filemark reads as 0 bytes once more; any other is EIO.
 */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/uaccess.h>

#include "core.h"

static int too_long(struct qst_tape *tape, u32 length, size_t count)
{
	u32 limit = tape->drive.traits.max_transfer_bytes;

	if (length ? length > limit : count > limit)
		return qst_refuse(tape, -ENOMEM,
				  "a block is longer than the %u bytes that the adapter carries, and was skipped",
				  limit);
	if (!length)
		return qst_refuse(tape, -ENOMEM,
				  "a block is longer than the read of %zu bytes, and was skipped",
				  count);
	return qst_refuse(tape, -ENOMEM,
			  "a block of %u bytes does not fit a read of %zu, and was skipped",
			  length, count);
}

/* Returns -EAGAIN if the block is to be read again. */
static int meet_wrong_length(struct qst_tape *tape, struct qst_chunk *chunk, size_t count)
{
	u32 length = chunk->length;

	/* The block stays where it is, to be read with another block size. */
	if (qst_block_size(tape)) {
		tape->edge = QST_EDGE_NONE;
		return qst_refuse(tape, -EIO,
				  "the next block is not %u bytes long; 'mt setblk 0' reads any length",
				  qst_block_size(tape));
	}

	/* It was read ahead with less room than the program has now. */
	if (qst_chunk_len(tape, count) > chunk->size && count >= length)
		return qst_ahead_halt(tape) ?: qst_step_back(tape) ?: -EAGAIN;

	qst_ahead_take_event(tape, chunk);
	return too_long(tape, length, count);
}

static int meet_event(struct qst_tape *tape, struct qst_chunk *chunk, size_t count)
{
	bool after_filemark = tape->edge == QST_EDGE_FILEMARK;
	enum qst_event event = chunk->event;

	if (chunk->retry)
		return qst_undo_failed_read_ahead(tape) ?: -EAGAIN;
	if (event == QST_WRONG_LENGTH)
		return meet_wrong_length(tape, chunk, count);

	if (event == QST_BAD_BLOCK)
		qst_rescue_bad_block(tape, chunk);
	qst_ahead_take_event(tape, chunk);
	switch (event) {
	case QST_FILEMARK:
	case QST_SETMARK:
		tape->edge = QST_EDGE_FILEMARK;
		return 0;
	case QST_END_OF_MEDIUM:
		tape->edge = QST_EDGE_END;
		return 0;
	case QST_END_OF_DATA:
		if (tape->edge != QST_EDGE_WARNED)
			tape->edge = after_filemark ? QST_EDGE_END : QST_EDGE_BLANK;
		if (after_filemark)
			return 0;
		return qst_refuse(tape, -EIO, qst_pos_at_beginning(&tape->pos) ?
				  "the tape is blank" : "nothing more is recorded on the tape");
	default:
		tape->edge = QST_EDGE_NONE;
		return qst_errno(event);
	}
}

/* Give the program what is next in @chunk. A fault leaves it there. */
static ssize_t deliver(struct qst_tape *tape, struct qst_chunk *chunk, char __user *buf,
		       size_t count)
{
	u32 len = chunk->len - chunk->used;

	if (!qst_block_size(tape) && len > count) {
		qst_ahead_take(tape, chunk, len);
		return too_long(tape, len, count);
	}
	len = min_t(size_t, len, count);
	if (copy_to_user(buf, chunk->data + chunk->used, len))
		return -EFAULT;
	qst_ahead_take(tape, chunk, len);
	return len;
}

/* The next piece of a read that has had @total bytes of @count. */
static ssize_t read_piece(struct qst_tape *tape, char __user *buf, size_t total, size_t count)
{
	u32 len = qst_ahead_direct(tape, buf + total, count - total);
	struct qst_chunk *chunk;

	if (len)
		return len;
	chunk = qst_ahead_next(tape, count - total);
	if (IS_ERR(chunk))
		return PTR_ERR(chunk);
	if (chunk->used < chunk->len)
		return deliver(tape, chunk, buf + total, count - total);
	return total && !chunk->retry ? 0 : meet_event(tape, chunk, count);
}

static ssize_t gather(struct qst_tape *tape, char __user *buf, size_t count)
{
	size_t total = 0;

	do {
		ssize_t len = read_piece(tape, buf, total, count);

		if (len == -EAGAIN)
			continue;
		if (len <= 0)
			return total ?: len;
		total += len;
	} while (!total || (total < count && qst_block_size(tape)));
	return total;
}

/*
 * Before the ring fills, find out whether the drive's addresses count records. Only
 * then can it confirm the position, or be sent back there.
 */
static void note_early_position(struct qst_tape *tape)
{
	struct qst_position *head = &tape->head;

	if (!qst_has(tape, QST_GENERIC) || qst_has(tape, QST_UNVERIFIABLE) ||
	    !qst_ahead_is_starting(tape))
		return;
	if (head->record == QST_UNKNOWN) {
		head->record = qst_cmd_ask_record(tape);
		tape->pos = *head;
	}
	qst_note_position(tape);
}

/* The end of the data is only remembered. If the drive has more, forget it. */
static int ask_for_end(struct qst_tape *tape, size_t count)
{
	struct qst_chunk *chunk;

	/* Such a drive would go on into an older recording. */
	if (tape->beyond != QST_BEYOND_DOUBTED || qst_has(tape, QST_ENDS_AT_DOUBLE_MARK))
		return 0;
	chunk = qst_ahead_next(tape, count);
	if (IS_ERR(chunk))
		return PTR_ERR(chunk);
	if (!chunk->len && (chunk->event == QST_END_OF_DATA || chunk->event == QST_END_OF_MEDIUM ||
			    chunk->event == QST_REFUSED))
		qst_ahead_take_event(tape, chunk);
	else
		tape->edge = QST_EDGE_NONE;
	return 0;
}

ssize_t qst_read(struct qst_tape *tape, char __user *buf, size_t count)
{
	u32 block_size = qst_block_size(tape);
	ssize_t len = qst_confirm(tape) ?: qst_prepare_transfer(tape, count);

	qst_rescue_bad_block(tape, NULL);
	if (len || !count)
		return len;
	if (block_size && count % block_size && !qst_option(tape, MT_ST_READ_AHEAD))
		return qst_refuse(tape, -EINVAL, "a read of %zu bytes is not whole blocks of %u",
				  count, block_size);
	if (tape->activity == QST_WRITING) {
		len = qst_drain(tape);
		if (len)
			return len;
	}
	if (tape->activity != QST_READING) {
		qst_ahead_begin(tape);
		qst_pace_begin_transfers(tape);
	}
	if (qst_at_remembered_end(tape)) {
		len = ask_for_end(tape, count);
		if (len)
			return len;
	}
	/* A read that fails here has not entered a file, but it does end a write. */
	if (tape->edge != QST_EDGE_END || tape->activity == QST_WRITING)
		tape->activity = QST_READING;
	if (tape->edge == QST_EDGE_END)
		return -EIO;
	/* A tape that has filled ends like one with a filemark, though it has none. */
	if (tape->edge == QST_EDGE_TRAILER || tape->edge == QST_EDGE_LAST) {
		tape->edge = tape->edge == QST_EDGE_TRAILER ? QST_EDGE_LAST : QST_EDGE_END;
		return 0;
	}

	tape->at_setmark = false;
	len = gather(tape, buf, count);
	if (len > 0) {
		tape->edge = QST_EDGE_NONE;
		note_early_position(tape);
		qst_ahead_continue(tape, buf, count, len);
	}
	return len;
}
