// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that return the data which drive/salvage.c has kept after a failure. */
#include <linux/uaccess.h>

#include "alloc/chunk.h"
#include "drive/command.h"
#include "drive/errlog.h"
#include "drive/event.h"
#include "drive/position.h"
#include "drive/salvage.h"
#include "ioctl/recover.h"

static int copy_block(struct qst_tape *tape, struct qst_salvage *salvage, const u8 *data, u32 len)
{
	if (len > salvage->size)
		return qst_refuse(tape, -ENOMEM, "a block of %u bytes does not fit a buffer of %u",
				  len, salvage->size);
	salvage->len = len;
	return copy_to_user(u64_to_user_ptr(salvage->data), data, len) ? -EFAULT : 0;
}

int qst_recover_bad_block(struct qst_tape *tape, void *arg)
{
	const struct qst_chunk *bad = tape->salvage.bad;
	struct qst_salvage *salvage = arg;

	if (!bad)
		return -ENODATA;
	salvage->place = tape->salvage.bad_place;
	salvage->flags = bad->len ? 0 : QST_SALVAGE_FILLER;
	return copy_block(tape, salvage, bad->data, bad->len);
}

/* Fetch the next block from the drive's buffer. It is kept until the program has received it. */
static int fetch_from_drive(struct qst_tape *tape)
{
	u32 size = qst_block_size(tape) ?:
		   qst_chunk_len(tape, tape->drive.medium.max_block ?: U32_MAX);
	struct qst_chunk *chunk = qst_chunk_get(tape, size);
	struct qst_result result;

	if (!chunk)
		return -ENOMEM;
	do
		result = qst_cmd_recover(tape, chunk->data, size);
	while (result.event == QST_FILEMARK && !result.done && !qst_interrupted(&tape->drive));

	if (result.done) {
		chunk->len = result.done;
		qst_salvage_add_from_drive(tape, chunk);
		return 0;
	}
	qst_chunk_put(tape, chunk);
	if (result.event == QST_NO_MEMORY || result.event == QST_BUSY ||
	    result.event == QST_INTERRUPTED)
		return qst_errno(result.event);
	/* An empty buffer proves nothing if the drive has been reset. */
	qst_salvage_drive_done(tape, result.event == QST_END_OF_DATA && !tape->head.pos.lost);
	return 0;
}

/* No block is left. Say so if some of the lost data could not be kept. */
static int refuse_empty(struct qst_tape *tape)
{
	const struct qst_salvage_store *store = &tape->salvage;

	if (store->dropped)
		return qst_refuse(tape, -ENODATA,
				  "the data of the failed write was dropped when writing began again");
	if (!(store->flags & QST_SALVAGE_AFTER_GAP) || !store->failed)
		return -ENODATA;
	return qst_refuse(tape, -ENODATA, tape->head.buffer == QST_BUFFER_LOST ?
			  "the drive cannot return the data that was in its buffer" :
			  "what was in the drive's buffer was lost when the tape was moved");
}

int qst_recover_unwritten(struct qst_tape *tape, void *arg)
{
	struct qst_salvage *salvage = arg;
	struct qst_salvaged_block block;
	int err;

	if (qst_salvage_needs_drive(tape)) {
		err = fetch_from_drive(tape);
		if (err)
			return err;
	}
	if (!qst_salvage_peek(tape, &block))
		return refuse_empty(tape);
	err = copy_block(tape, salvage, block.data, block.len);
	if (err)
		return err;
	salvage->place = qst_place_of(tape, &block.pos);
	salvage->flags = block.flags;
	qst_salvage_pop(tape, &block);
	return 0;
}
