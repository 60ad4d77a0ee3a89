// SPDX-License-Identifier: GPL-2.0-only
/*
 * Checking what a generic drive claims to have written, from the early warning on.
 *
 * Some drives take a block there and drop it. Others, when they are not buffering, give
 * the whole length of a variable block as the residue though they wrote it. Only the
 * drive's address tells, so that is noted before the first write of a file.
 */
#include "core.h"

/* The program starts to write. */
void qst_claim_prepare(struct qst_tape *tape)
{
	struct qst_position *head = &tape->head;

	tape->write_address = QST_UNKNOWN;
	if (head->lost || !qst_has(tape, QST_GENERIC) || qst_has(tape, QST_UNVERIFIABLE))
		return;
	tape->write_address = qst_cmd_ask_record(tape);
	if (head->record == QST_UNKNOWN && tape->write_address > 0)
		head->record = tape->write_address;
}

/* Ask how many blocks lie behind write_address. Returns false if the drive does not say. */
static bool count_written(struct qst_tape *tape, s64 *nr_blocks)
{
	s64 record = qst_cmd_ask_record(tape);

	*nr_blocks = record - tape->write_address;
	return record > 0;
}

/* Correct @result, which the drive has given for a write of @len bytes. */
struct qst_result qst_claim_check(struct qst_tape *tape, u32 len, struct qst_result result)
{
	u32 block_size = qst_block_size(tape);
	s64 nr_claimed = block_size ? result.done / block_size : result.done > 0;
	s64 nr_written;

	if (tape->write_address == QST_UNKNOWN ||
	    (result.event ? qst_errno(result.event) != -ENOSPC : !tape->near_end) ||
	    !count_written(tape, &nr_written))
		return result;
	if (nr_written == 1 && !nr_claimed && result.event == QST_EARLY_WARNING && !block_size &&
	    !tape->drive.medium.format.buffering)
		result.done = len;
	if (nr_written >= nr_claimed)
		return result;

	/* The address may leave out what is still in the drive's buffer. */
	if (tape->drive.medium.format.buffering)
		qst_cmd(tape, flush);
	if (!count_written(tape, &nr_written) || nr_written >= nr_claimed)
		return result;
	qst_explain(&tape->drive, "the drive's address shows %lld blocks fewer than it has taken",
		    nr_claimed - nr_written);
	if (nr_written < 0)
		return qst_result(QST_WRITE_ERROR, 0);
	return qst_result(QST_END_OF_MEDIUM, nr_written * block_size);
}
