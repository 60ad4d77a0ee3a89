// SPDX-License-Identifier: GPL-2.0-only
/*
 * From the early warning on, check a generic drive's residue against READ POSITION.
 *
 * Some drives accept a block there and drop it. Others, in unbuffered mode, give
 * the full length of a variable block as the residue although they wrote it. Only
 * the drive's address shows either, so it is read before the first write of a file.
 */
#include "drive/command.h"
#include "drive/event.h"
#include "drive/head.h"
#include "drive/position.h"
#include "drive/write_check.h"

/* The program starts to write a file. */
void qst_write_check_begin(struct qst_tape *tape)
{
	s64 record = QST_UNKNOWN;

	if (!tape->head.pos.lost && qst_has(tape, QST_GENERIC) && !qst_has(tape, QST_UNVERIFIABLE))
		record = qst_cmd_ask_record(tape);
	qst_head_learn_write_address(tape, record);
}

/* Ask how many blocks the current write has added. Returns false if the drive does not say. */
static bool count_written(struct qst_tape *tape, s64 *nr_blocks)
{
	s64 record = qst_cmd_ask_record(tape);

	*nr_blocks = record - tape->head.write_address;
	return record > 0;
}

/* Correct the @result of a write of @len bytes that failed, or that came after the warning. */
struct qst_result qst_write_check_result(struct qst_tape *tape, u32 len, struct qst_result result)
{
	u32 block_size = qst_block_size(tape);
	s64 nr_claimed = qst_nr_blocks(block_size, result.done);
	s64 nr_written;

	if (tape->head.write_address == QST_UNKNOWN ||
	    (result.event && qst_errno(result.event) != -ENOSPC) ||
	    !count_written(tape, &nr_written))
		return result;
	if (nr_written == 1 && !nr_claimed && result.event == QST_EARLY_WARNING && !block_size &&
	    !tape->drive.medium.format.buffering)
		result.done = len;
	if (nr_written >= nr_claimed)
		return result;

	/* The address may leave out the blocks that are still in the drive's buffer. */
	if (tape->drive.medium.format.buffering)
		qst_cmd_flush_within_write(tape);
	if (!count_written(tape, &nr_written) || nr_written >= nr_claimed)
		return result;
	qst_explain(&tape->drive, "READ POSITION shows %lld blocks fewer than the drive accepted",
		    nr_claimed - nr_written);
	if (nr_written < 0)
		return qst_result(QST_WRITE_ERROR, 0);
	return qst_result(QST_END_OF_MEDIUM, nr_written * block_size);
}
