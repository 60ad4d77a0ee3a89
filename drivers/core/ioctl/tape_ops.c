// SPDX-License-Identifier: GPL-2.0-only
/* qst's own ioctls that move the tape. */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "alloc/chunk.h"
#include "drive/command.h"
#include "drive/errlog.h"
#include "drive/event.h"
#include "st/access.h"
#include "st/confirm.h"
#include "st/partition.h"
#include "st/state.h"
#include "st/sync.h"
#include "st/write.h"
#include "ioctl/prepare.h"
#include "ioctl/tape_ops.h"

/*
 * Put the program where a move in @direction has left the head. A mark, a bad block
 * or an end of the tape is no error here, and is reported in @cause.
 */
static int follow_head(struct qst_tape *tape, enum qst_event event, int direction,
		       const char *what, u32 *cause)
{
	qst_sync_discard_ring(tape);
	qst_state_change(tape, QST_LEFT_BOUNDARY);
	*cause = qst_event_cause(event == QST_SETMARK ? QST_FILEMARK : event);
	switch (event) {
	case QST_FILEMARK:
	case QST_SETMARK:
		if (direction > 0)
			qst_state_change(tape, QST_CROSSED_FILEMARK);
		return 0;
	case QST_END_OF_DATA:
		qst_state_change(tape, QST_FOUND_BLANK);
		return 0;
	case QST_WRONG_LENGTH:
		return qst_refuse(tape, -ENOMEM, "a block of another length was passed");
	case QST_BAD_BLOCK:
	case QST_BEGINNING:
	case QST_EARLY_WARNING:
	case QST_END_OF_MEDIUM:
		return 0;
	default:
		return qst_control_errno(tape, event, what);
	}
}

static int prepare_counted_move(struct qst_tape *tape, const struct qst_motion *motion)
{
	if (!motion->count || motion->count > QST_MAX_COUNT || motion->data || motion->size)
		return -EINVAL;
	return qst_prepare_position(tape);
}

int qst_tape_ops_verify(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	struct qst_result result;
	int err = prepare_counted_move(tape, motion);

	if (err)
		return err;
	result = qst_cmd_verify(tape, motion->count);
	motion->done = max(result.done, 0);
	return follow_head(tape, result.event, 1, "VERIFY", &motion->cause);
}

int qst_tape_ops_read_reverse(struct qst_tape *tape, void *arg)
{
	u32 block_size = qst_block_size(tape);
	struct qst_motion *motion = arg;
	struct qst_result result;
	struct qst_chunk *chunk;
	int err;

	if (motion->count || !motion->size || (block_size && motion->size % block_size))
		return -EINVAL;
	err = qst_prepare_position(tape);
	if (err)
		return err;
	chunk = qst_chunk_get(tape, qst_chunk_len(tape, motion->size));
	if (!chunk)
		return -ENOMEM;

	result = qst_cmd_read_reverse(tape, chunk->data, chunk->size);
	motion->done = result.done;
	err = follow_head(tape, result.event, -1, "READ REVERSE", &motion->cause);
	if (copy_to_user(u64_to_user_ptr(motion->data), chunk->data, result.done))
		err = -EFAULT;
	qst_chunk_put(tape, chunk);
	return err;
}

int qst_tape_ops_space_sequential(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	enum qst_event event;
	int err = prepare_counted_move(tape, motion);

	if (err)
		return err;
	event = qst_cmd_space_sequential(tape, motion->count);
	motion->done = event ? 0 : motion->count;
	return follow_head(tape, event, 1, "SPACE to sequential filemarks", &motion->cause);
}

/* Make the checks of a write() of @count bytes, and bring the head to the program's position. */
static int prepare_write(struct qst_tape *tape, size_t count)
{
	int err = qst_access_begin_transfer(tape, count);

	if (!err)
		err = qst_access_may_write(tape);
	if (!err)
		err = qst_partition_enter(tape);
	if (err)
		return err;
	return qst_write_prepare(tape);
}

static int write_partial(struct qst_tape *tape, struct qst_motion *motion, u8 *block)
{
	struct qst_result result;
	int err = prepare_write(tape, qst_block_size(tape));

	if (err)
		return err;
	result = qst_cmd_write_partial(tape, block, motion->size);
	if (result.done || tape->head.buffer == QST_BUFFER_LOST)
		qst_state_change(tape, QST_BEGAN_WRITING);
	if (tape->head.early_warning)
		qst_state_change(tape, QST_MET_EARLY_WARNING);
	else
		qst_state_change(tape, QST_LEFT_BOUNDARY);
	motion->done = result.done ? motion->size : 0;
	motion->cause = qst_event_cause(result.event);
	return qst_sync_end_move(tape, result.done ? QST_OK : result.event);
}

int qst_tape_ops_write_partial(struct qst_tape *tape, void *arg)
{
	u32 block_size = qst_block_size(tape);
	struct qst_motion *motion = arg;
	u8 *block;
	int err;

	if (motion->count || !motion->size || motion->size >= block_size)
		return qst_refuse(tape, -EINVAL, "a partial block has 1 to %u bytes",
				  block_size - 1);
	block = kzalloc(block_size, GFP_KERNEL);
	if (!block)
		return -ENOMEM;
	if (copy_from_user(block, u64_to_user_ptr(motion->data), motion->size))
		err = -EFAULT;
	else
		err = write_partial(tape, motion, block);
	kfree(block);
	return err;
}

int qst_tape_ops_copy(struct qst_tape *tape, void *arg)
{
	struct qst_copy *copy = arg;
	bool writes = copy->way == QST_COPY_FROM_DISK || copy->way == QST_COPY_FROM_TAPE;
	struct qst_result result;
	int err;

	if (copy->way > QST_COPY_FROM_TAPE || !copy->count || copy->count > S32_MAX)
		return -EINVAL;
	err = writes ? prepare_write(tape, 0) : qst_prepare_position(tape);
	if (!err && writes)
		err = qst_confirm_for_control(tape);
	if (err)
		return err;

	result = qst_cmd_copy(tape, copy, writes);
	copy->done = max(result.done, 0);
	if (writes && !qst_did_nothing(result))
		qst_state_change(tape, QST_BEGAN_WRITING);
	return follow_head(tape, result.event, 1, "COPY", &copy->cause);
}
