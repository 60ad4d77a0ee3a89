// SPDX-License-Identifier: GPL-2.0-only
/* qst's own ioctls that move tape. Each follows the head afterwards. */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "core.h"

/* End a move whose blocks the caller has counted into the head's position. */
static int arrive(struct qst_tape *tape, enum qst_event event, int direction, const char *what,
		  u32 *cause)
{
	struct qst_position *head = &tape->head;
	int err = 0;

	tape->nr_moves++;
	tape->beyond = QST_BEYOND_UNKNOWN;
	tape->edge = QST_EDGE_NONE;
	switch (event) {
	case QST_FILEMARK:
		qst_pos_cross_marks(head, direction);
		if (direction > 0)
			tape->edge = QST_EDGE_FILEMARK;
		break;
	case QST_SETMARK:
		qst_pos_cross_setmarks(head, direction);
		if (direction > 0)
			tape->edge = QST_EDGE_FILEMARK;
		event = QST_FILEMARK;
		break;
	case QST_BAD_BLOCK:
	case QST_WRONG_LENGTH:
		if (event == QST_WRONG_LENGTH || qst_has(tape, QST_SKIPS_BAD_BLOCKS))
			qst_pos_pass_blocks(head, direction);
		else
			qst_pos_skip_files(head, 0);
		if (event == QST_WRONG_LENGTH)
			err = qst_refuse(tape, -ENOMEM, "a block of another length was passed");
		break;
	case QST_BEGINNING:
		qst_pos_begin(head);
		break;
	case QST_END_OF_DATA:
		tape->edge = QST_EDGE_BLANK;
		break;
	case QST_EARLY_WARNING:
	case QST_END_OF_MEDIUM:
		break;
	default:
		err = qst_control_errno(tape, event, what);
	}
	qst_map_complete(tape, head);
	qst_map_learn(tape);
	qst_arrive(tape, QST_OK);
	*cause = qst_event_cause(event);
	return err;
}

static int check_count(const struct qst_motion *motion)
{
	return motion->count && motion->count <= QST_MAX_COUNT && !motion->data && !motion->size ?
	       0 : -EINVAL;
}

int qst_verify(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	struct qst_result result;
	u64 start_ns;
	int err;

	if (!qst_controls_of(tape)->verify)
		return qst_lacks(tape, "VERIFY");
	err = check_count(motion) ?: qst_take_tape(tape);
	if (err)
		return err;
	start_ns = qst_cmd_begin(tape);
	result = tape->beyond == QST_BEYOND_WRITTEN ? qst_result(QST_END_OF_DATA, 0) :
		 qst_controls_of(tape)->verify(&tape->drive, motion->count);
	if (result.done == QST_UNKNOWN)
		qst_pos_skip_files(&tape->head, 0);
	else
		qst_pos_pass_blocks(&tape->head, result.done);
	qst_cmd_end(tape, "verify", start_ns, result.event);
	motion->done = max(result.done, 0);
	return arrive(tape, result.event, 1, "VERIFY", &motion->cause);
}

int qst_read_reverse(struct qst_tape *tape, void *arg)
{
	u32 block_size = qst_block_size(tape);
	struct qst_motion *motion = arg;
	struct qst_result result;
	struct qst_chunk *chunk;
	u64 start_ns;
	int err;

	if (!qst_controls_of(tape)->read_reverse)
		return qst_lacks(tape, "READ REVERSE");
	if (motion->count || !motion->size || (block_size && motion->size % block_size))
		return -EINVAL;
	err = qst_take_tape(tape);
	if (err)
		return err;
	chunk = qst_chunk_get(tape, qst_chunk_len(tape, motion->size));
	if (!chunk)
		return -ENOMEM;

	start_ns = qst_cmd_begin(tape);
	result = qst_controls_of(tape)->read_reverse(&tape->drive, chunk->data, chunk->size);
	qst_pos_pass_blocks(&tape->head,
			    -(s64)(block_size ? result.done / block_size : result.done > 0));
	qst_cmd_end(tape, "read_reverse", start_ns, result.event);
	motion->done = result.done;
	err = arrive(tape, result.event, -1, "READ REVERSE", &motion->cause);
	if (copy_to_user(u64_to_user_ptr(motion->data), chunk->data, result.done))
		err = -EFAULT;
	qst_chunk_put(tape, chunk);
	return err;
}

int qst_space_sequential(struct qst_tape *tape, void *arg)
{
	static const char what[] = "spacing to sequential filemarks";
	struct qst_motion *motion = arg;
	enum qst_event event;
	int err;

	if (!qst_controls_of(tape)->space_sequential)
		return qst_lacks(tape, what);
	err = check_count(motion) ?: qst_take_tape(tape);
	if (err)
		return err;
	event = tape->beyond == QST_BEYOND_WRITTEN ? QST_END_OF_DATA :
		qst_control(tape, space_sequential, motion->count);
	if (event != QST_UNSUPPORTED && event != QST_REFUSED && tape->beyond != QST_BEYOND_WRITTEN)
		qst_pos_forget(&tape->head);
	if (!event)
		tape->head.block = 0;
	motion->done = event ? 0 : motion->count;
	return arrive(tape, event, 1, what, &motion->cause);
}

int qst_write_partial(struct qst_tape *tape, void *arg)
{
	u32 block_size = qst_block_size(tape);
	struct qst_motion *motion = arg;
	struct qst_result result;
	u8 *block;
	int err;

	if (!qst_controls_of(tape)->write_partial)
		return qst_lacks(tape, "partial blocks");
	if (motion->count || !motion->size || motion->size >= block_size)
		return qst_refuse(tape, -EINVAL, "a partial block has 1 to %u bytes",
				  block_size - 1);
	block = kzalloc(block_size, GFP_KERNEL);
	if (!block)
		return -ENOMEM;
	err = copy_from_user(block, u64_to_user_ptr(motion->data), motion->size) ? -EFAULT : 0;
	err = err ?: qst_prepare_transfer(tape, block_size) ?: qst_may_write(tape) ?:
	      qst_start_writing(tape);
	if (!err) {
		result = qst_cmd_write_partial(tape, block, motion->size);
		if (result.done || tape->buffer == QST_SPOILT)
			tape->activity = QST_WRITING;
		tape->edge = tape->near_end ? QST_EDGE_WARNED : QST_EDGE_NONE;
		motion->done = result.done ? motion->size : 0;
		motion->cause = qst_event_cause(result.event);
		err = qst_arrive(tape, result.done ? QST_OK : result.event);
	}
	kfree(block);
	return err;
}

int qst_copy(struct qst_tape *tape, void *arg)
{
	struct qst_copy *copy = arg;
	bool writes = copy->way == QST_COPY_FROM_DISK || copy->way == QST_COPY_FROM_TAPE;
	struct qst_result result;
	u64 start_ns;
	int err;

	if (!qst_controls_of(tape)->copy)
		return qst_lacks(tape, "COPY");
	if (copy->way > QST_COPY_FROM_TAPE || !copy->count || copy->count > S32_MAX)
		return -EINVAL;
	err = writes ? qst_prepare_transfer(tape, 0) ?: qst_may_write(tape) ?:
		       qst_enter_partition(tape) ?: qst_start_writing(tape) ?:
		       qst_confirm_for_control(tape) : qst_take_tape(tape);
	if (err)
		return err;

	start_ns = qst_cmd_begin(tape);
	result = qst_controls_of(tape)->copy(&tape->drive, copy);
	copy->done = max(result.done, 0);
	if (!qst_did_nothing(result)) {
		if (writes) {
			qst_map_truncate(tape);
			qst_rescue_keep(tape, NULL, 0);
			tape->buffer = QST_UNFLUSHED;
			tape->write_address = QST_UNKNOWN;
			tape->activity = QST_WRITING;
		}
		/* The count is of the other device's blocks, which may be of another size. */
		qst_pos_skip_files(&tape->head, 0);
	}
	qst_cmd_end(tape, "copy", start_ns, result.event);
	err = arrive(tape, result.event, 1, "COPY", &copy->cause);
	if (tape->activity == QST_WRITING && tape->buffer == QST_UNFLUSHED)
		tape->beyond = QST_BEYOND_WRITTEN;
	return err;
}
