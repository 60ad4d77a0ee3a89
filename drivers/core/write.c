// SPDX-License-Identifier: GPL-2.0-only
/*
 * write() and filemarks, by st's rules.
 *
 * The write that meets the early warning gives the count that it wrote. From
 * then on ENOSPC and a real attempt take turns, so that a program can add a
 * trailer. ENOSPC always means that nothing was lost. Once acknowledged data
 * is lost, every write, filemark and close() fails with EIO until the tape is
 * repositioned.
 */
#include <linux/minmax.h>
#include <linux/uaccess.h>

#include "core.h"

/* Hand the ring's data to the drive, and fail if any acknowledged data is lost. */
int qst_drain(struct qst_tape *tape)
{
	int err = qst_behind_drain(tape);

	if (err || tape->buffer != QST_SPOILT)
		return err;
	tape->loss_reported = true;
	return -EIO;
}

/* The errno of a command that was to make data safe. */
static int conclude(struct qst_tape *tape, enum qst_event event)
{
	int err = qst_arrive(tape, event);

	tape->loss_reported = tape->buffer == QST_SPOILT;
	return err == -ENOSPC ? -EIO : err;
}

/* Return once all is on the tape, if the drive can do that without a filemark. */
int qst_flush(struct qst_tape *tape)
{
	int err = qst_drain(tape);

	if (err || tape->buffer != QST_UNFLUSHED)
		return err;
	return conclude(tape, qst_cmd_flush(tape));
}

/* Does the drive hold data that only a filemark will make safe? */
bool qst_needs_filemark(struct qst_tape *tape)
{
	return tape->buffer == QST_UNFLUSHED && !tape->drive.ops->flush;
}

int qst_may_write(struct qst_tape *tape)
{
	if ((tape->file_flags & O_ACCMODE) == O_RDONLY)
		return -EACCES;
	if (tape->drive.medium.write_protected)
		return qst_refuse(tape, -EACCES, "the cartridge is write-protected");
	return 0;
}

/* Get the head to the program's position, and the drive into the wanted format. */
int qst_start_writing(struct qst_tape *tape)
{
	struct qst_lead lead;
	int err = qst_ahead_halt(tape) ?: qst_confirm(tape) ?: qst_drain(tape);

	if (err)
		return err;
	qst_ahead_end_block(tape);
	lead = qst_ahead_lead(tape);
	if (qst_has(tape, QST_NO_MID_FILE_WRITE) &&
	    (lead.nr_blocks || lead.nr_marks ||
	     (tape->pos.block > 0 && tape->beyond == QST_BEYOND_UNKNOWN)))
		return qst_refuse(tape, -EIO,
				  "the drive cannot start to write inside a file; 'mt eod' goes to where it can");
	err = qst_step_back(tape);
	if (!err && tape->pos.lost)
		err = -EIO;
	return err ?: qst_apply_for_writing(tape);
}

int qst_write_marks(struct qst_tape *tape, enum qst_unit unit, int count, bool immediate)
{
	struct qst_result result;
	int err;

	if (!count) {
		tape->edge = QST_EDGE_NONE;
		tape->at_setmark = tape->at_setmark && unit == QST_SETMARKS;
		return immediate ? 0 : qst_flush(tape);
	}
	err = qst_start_writing(tape);
	if (err)
		return err;

	result = qst_cmd_write_marks(tape, unit, count, immediate);
	if (result.event == QST_EARLY_WARNING && result.done == count)
		result.event = QST_OK;
	if (result.event == QST_END_OF_MEDIUM && !result.done) {
		tape->edge = QST_EDGE_WARNED;
	} else {
		tape->edge = QST_EDGE_NONE;
		tape->at_setmark = unit == QST_SETMARKS && !result.event;
	}
	return conclude(tape, result.event);
}

/* Write one chunk's worth, and wait for the drive to take it. */
static int write_chunk(struct qst_tape *tape, const char __user *buf, u32 len,
		       struct qst_result *result)
{
	struct qst_chunk *chunk;
	int err = 0;

	if (qst_direct_suits(tape, buf, len)) {
		*result = qst_cmd_write_user(tape, buf, len);
		if (result->event != QST_NO_MEMORY)
			return 0;
	}
	chunk = qst_chunk_get(tape, len);
	if (!chunk)
		return -ENOMEM;
	if (copy_from_user(chunk->data, buf, len))
		err = -EFAULT;
	else
		*result = qst_cmd_write(tape, chunk->data, len);
	qst_chunk_put(tape, chunk);
	return err;
}

static ssize_t write_through(struct qst_tape *tape, const char __user *buf, size_t count)
{
	struct qst_result result = {};
	bool warned = false;
	size_t total = 0;
	int err = 0;

	while (total < count && !err) {
		u32 len = qst_chunk_len(tape, count - total);

		err = write_chunk(tape, buf + total, len, &result);
		if (err)
			break;
		total += result.done;
		warned |= result.event == QST_EARLY_WARNING || result.event == QST_END_OF_MEDIUM;
		if (result.event != QST_EARLY_WARNING || result.done < len)
			err = qst_errno(result.event);
	}
	if (!err)
		qst_behind_account(tape, total);
	qst_arrive(tape, QST_OK);

	if (tape->buffer == QST_SPOILT) {
		tape->activity = QST_WRITING;
		tape->loss_reported = true;
		return err ?: -EIO;
	}
	if (total || warned)
		tape->activity = QST_WRITING;
	/* If this write is itself the first ENOSPC, the next may be the trailer. */
	if (!total && result.event == QST_EARLY_WARNING)
		tape->edge = QST_EDGE_TRAILER;
	else if (warned || (total && tape->edge == QST_EDGE_TRAILER))
		tape->edge = QST_EDGE_WARNED;
	else if (total)
		tape->edge = QST_EDGE_NONE;
	return total ?: err;
}

static int check_length(struct qst_tape *tape, size_t count)
{
	u32 limit = tape->drive.traits.max_transfer_bytes;
	u32 block_size = qst_block_size(tape);

	if (block_size && count % block_size)
		return qst_refuse(tape, -EINVAL, "a write of %zu bytes is not whole blocks of %u",
				  count, block_size);
	if (!block_size && count > limit)
		return qst_refuse(tape, -EOVERFLOW,
				  "a block of %zu bytes is more than the %u that the adapter carries",
				  count, limit);
	return 0;
}

/* Returns 0 if the caller is to write the data itself. */
static ssize_t begin_writing(struct qst_tape *tape, const char __user *buf, size_t count)
{
	/* The block size may be another afterwards. */
	ssize_t len = qst_start_writing(tape) ?: check_length(tape, count);

	if (len)
		return len;
	qst_claim_prepare(tape);
	qst_behind_begin(tape, count);
	len = qst_arrive(tape, tape->head.lost ? QST_FAULT : QST_OK);
	if (len || !qst_behind_takes_first(tape, count))
		return len;
	len = qst_behind_queue(tape, buf, count);
	if (len > 0) {
		tape->activity = QST_WRITING;
		tape->edge = QST_EDGE_NONE;
	}
	return len;
}

ssize_t qst_write(struct qst_tape *tape, const char __user *buf, size_t count)
{
	ssize_t len = qst_prepare_transfer(tape, count);

	if (len || !count)
		return len;
	len = check_length(tape, count) ?: qst_may_write(tape);
	if (len)
		return len;

	if (tape->activity != QST_WRITING) {
		len = begin_writing(tape, buf, count);
	} else {
		if (tape->edge == QST_EDGE_NONE && READ_ONCE(tape->buffer) != QST_SPOILT)
			len = qst_behind_queue(tape, buf, count);
		len = len ?: qst_drain(tape);
	}
	if (len)
		return len;

	if (tape->edge == QST_EDGE_WARNED) {
		tape->edge = QST_EDGE_TRAILER;
		if (tape->activity == QST_READING)
			tape->activity = QST_WRITING;
		return -ENOSPC;
	}
	return write_through(tape, buf, count);
}
