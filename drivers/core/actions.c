// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls that have the drive do something of its own. Each gets the drive
 * into the state that controls.h promises, and follows the head afterwards.
 */
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "core.h"

#define MAX_FIRMWARE_BYTES	(SZ_16M - 1)	/* WRITE BUFFER's length has 24 bits */

static const struct qst_controls *controls_of(const struct qst_tape *tape)
{
	return tape->drive.traits.controls;
}

static int lacks(struct qst_tape *tape, const char *what)
{
	return qst_refuse(tape, -EOPNOTSUPP, "a %s drive has no %s", tape->drive.traits.profile,
			  what);
}

int qst_control_errno(struct qst_tape *tape, enum qst_event event, const char *what)
{
	if (event != QST_UNSUPPORTED)
		return qst_errno(event);
	return qst_refuse(tape, -EOPNOTSUPP, "the drive has no %s%s%s", what,
			  tape->explanation[0] ? ": " : "", tape->explanation);
}

int qst_need_writable(struct qst_tape *tape)
{
	if ((tape->file_flags & O_ACCMODE) != O_RDONLY)
		return 0;
	return qst_refuse(tape, -EACCES, "the drive must be open for writing");
}

int qst_need_cartridge(struct qst_tape *tape)
{
	int err = qst_usable(tape);

	if (!err)
		return 0;
	return qst_refuse(tape, err, err == -ENOMEDIUM ? "no cartridge" : "the drive is not ready");
}

/* Stop the stream. The ring keeps what it has read. */
int qst_take_drive(struct qst_tape *tape)
{
	return qst_ahead_halt(tape) ?: qst_behind_drain(tape);
}

/* These ioctls never end a file on the program's behalf. */
static int take_between_files(struct qst_tape *tape)
{
	int err = qst_take_drive(tape);

	if (!err && (tape->activity == QST_WRITING || qst_needs_filemark(tape)))
		return qst_refuse(tape, -EBUSY, "a file is being written; end it first");
	return err || tape->buffer != QST_UNFLUSHED ? err : qst_flush(tape);
}

/* Bring the head to the program's position. */
static int take_tape(struct qst_tape *tape)
{
	int err = take_between_files(tape) ?: qst_need_cartridge(tape);

	if (err)
		return err;
	qst_ahead_end_block(tape);
	if (tape->pos.lost)
		return qst_refuse_lost(tape);
	err = qst_enter_partition(tape) ?: qst_step_back(tape);
	if (!err && tape->pos.lost)
		err = qst_refuse_lost(tape);
	tape->activity = QST_IDLE;
	return err;
}

int qst_take_tape_rewound(struct qst_tape *tape)
{
	const struct mtop rewind = { MTREW, 1 };

	return take_between_files(tape) ?: qst_need_cartridge(tape) ?: qst_mtop(tape, &rewind);
}

int qst_get_counters(struct qst_tape *tape, void *arg)
{
	enum qst_event event;
	int err = qst_take_drive(tape);

	if (err)
		return err;
	if (!qst_is_ready(tape) || tape->journal.failed)
		return qst_get_known_counters(tape, arg);
	event = controls_of(tape)->collect ? qst_control(tape, collect) : QST_OK;
	if (event)
		return qst_errno(event);
	qst_get_known_counters(tape, arg);
	event = qst_control(tape, counters, arg);
	return event == QST_UNSUPPORTED ? 0 : qst_errno(event);
}

int qst_test_port(struct qst_tape *tape, void *arg)
{
	return qst_take_drive(tape) ?:
	       qst_control_errno(tape, qst_control(tape, test_port, arg), "parallel adapter");
}

static const struct qst_selftest *find_test(struct qst_tape *tape, struct qst_test *report)
{
	const struct qst_selftest *first = controls_of(tape)->tests, *test;

	for (test = first; test && test->name; test++) {
		if (report->name[0] ? strcmp(report->name, test->name) :
				      test - first != report->index)
			continue;
		*report = (struct qst_test){ .index = test - first, .flags = test->flags };
		strscpy(report->name, test->name, sizeof(report->name));
		strscpy(report->help, test->help, sizeof(report->help));
		return test;
	}
	return NULL;
}

int qst_get_test(struct qst_tape *tape, void *arg)
{
	return find_test(tape, arg) ? 0 : -ENOENT;
}

int qst_run_test(struct qst_tape *tape, void *arg)
{
	const struct qst_selftest *test = find_test(tape, arg);
	enum qst_event event;
	u64 start_ns;
	int err = 0;

	if (!test)
		return -ENOENT;
	if (test->flags & QST_TEST_DESTROYS)
		err = qst_need_writable(tape) ?: qst_may_write(tape);
	if (test->flags & QST_TEST_MOVES_TAPE)
		err = err ?: qst_take_tape_rewound(tape);
	else
		err = err ?: take_between_files(tape) ?: qst_step_back_if_easy(tape);
	if (err)
		return err;

	start_ns = qst_cmd_begin(tape);
	event = qst_cmd_end(tape, "test", start_ns, test->run(&tape->drive, test, arg));
	err = qst_control_errno(tape, event, test->name);
	if (test->flags & QST_TEST_MOVES_TAPE && event != QST_UNSUPPORTED) {
		qst_pos_lose(&tape->drive.head);
		qst_map_clear(tape);
		qst_arrive(tape, QST_OK);
		/* The verdict stands even if a drive that failed will not rewind. */
		if (!err)
			qst_take_tape_rewound(tape);
	}
	return err;
}

/* End a move whose blocks the caller has counted into the head's position. */
static int arrive(struct qst_tape *tape, enum qst_event event, int direction, const char *what,
		  u32 *cause)
{
	struct qst_position *head = &tape->drive.head;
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

	if (!controls_of(tape)->verify)
		return lacks(tape, "VERIFY");
	err = check_count(motion) ?: take_tape(tape);
	if (err)
		return err;
	start_ns = qst_cmd_begin(tape);
	result = tape->beyond == QST_BEYOND_WRITTEN ? qst_result(QST_END_OF_DATA, 0) :
		 controls_of(tape)->verify(&tape->drive, motion->count);
	if (result.done == QST_UNKNOWN)
		qst_pos_skip_files(&tape->drive.head, 0);
	else
		qst_pos_pass_blocks(&tape->drive.head, result.done);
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

	if (!controls_of(tape)->read_reverse)
		return lacks(tape, "READ REVERSE");
	if (motion->count || !motion->size || (block_size && motion->size % block_size))
		return -EINVAL;
	err = take_tape(tape);
	if (err)
		return err;
	chunk = qst_chunk_get(tape, qst_chunk_len(tape, motion->size));
	if (!chunk)
		return -ENOMEM;

	start_ns = qst_cmd_begin(tape);
	result = controls_of(tape)->read_reverse(&tape->drive, chunk->data, chunk->size);
	qst_pos_pass_blocks(&tape->drive.head,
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

	if (!controls_of(tape)->space_sequential)
		return lacks(tape, what);
	err = check_count(motion) ?: take_tape(tape);
	if (err)
		return err;
	event = tape->beyond == QST_BEYOND_WRITTEN ? QST_END_OF_DATA :
		qst_control(tape, space_sequential, motion->count);
	if (event != QST_UNSUPPORTED && event != QST_REFUSED && tape->beyond != QST_BEYOND_WRITTEN)
		qst_pos_forget(&tape->drive.head);
	if (!event)
		tape->drive.head.block = 0;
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

	if (!controls_of(tape)->write_partial)
		return lacks(tape, "partial blocks");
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

int qst_set_parameters(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	u8 bytes[6];
	int err;

	if (!controls_of(tape)->set_parameters)
		return lacks(tape, "parameter block");
	if (motion->count || motion->size != sizeof(bytes))
		return qst_refuse(tape, -EINVAL, "a parameter block has %zu bytes", sizeof(bytes));
	if (copy_from_user(bytes, u64_to_user_ptr(motion->data), sizeof(bytes)))
		return -EFAULT;
	err = take_between_files(tape) ?:
	      qst_control_errno(tape, qst_control(tape, set_parameters, bytes, sizeof(bytes)),
				"parameter block");
	motion->done = err ? 0 : sizeof(bytes);
	motion->cause = QST_CAUSE_NONE;
	return err;
}

int qst_copy(struct qst_tape *tape, void *arg)
{
	struct qst_copy *copy = arg;
	bool writes = copy->way == QST_COPY_FROM_DISK || copy->way == QST_COPY_FROM_TAPE;
	struct qst_result result;
	u64 start_ns;
	int err;

	if (!controls_of(tape)->copy)
		return lacks(tape, "COPY");
	if (copy->way > QST_COPY_FROM_TAPE || !copy->count || copy->count > S32_MAX)
		return -EINVAL;
	err = writes ? qst_prepare_transfer(tape, 0) ?: qst_may_write(tape) ?:
		       qst_enter_partition(tape) ?: qst_start_writing(tape) : take_tape(tape);
	if (err)
		return err;

	start_ns = qst_cmd_begin(tape);
	result = controls_of(tape)->copy(&tape->drive, copy);
	copy->done = max(result.done, 0);
	if (!qst_did_nothing(result)) {
		if (writes) {
			qst_map_truncate(tape);
			qst_rescue_keep(tape, NULL, 0);
			tape->buffer = QST_UNFLUSHED;
			tape->activity = QST_WRITING;
		}
		/* The count is of the other device's blocks, which may be of another size. */
		qst_pos_skip_files(&tape->drive.head, 0);
	}
	qst_cmd_end(tape, "copy", start_ns, result.event);
	err = arrive(tape, result.event, 1, "COPY", &copy->cause);
	if (tape->activity == QST_WRITING && tape->buffer == QST_UNFLUSHED)
		tape->beyond = QST_BEYOND_WRITTEN;
	return err;
}

int qst_firmware(struct qst_tape *tape, void *arg)
{
	struct qst_firmware *request = arg;
	enum qst_event event;
	void *image;
	int err;

	if (request->flags & ~(QST_FIRMWARE_DRY_RUN | QST_FIRMWARE_ANY_SIZE))
		return -EINVAL;
	if (!controls_of(tape)->firmware)
		return lacks(tape, "firmware download");
	if (!request->size || request->size > MAX_FIRMWARE_BYTES)
		return qst_refuse(tape, -EINVAL, "firmware cannot be %u bytes long", request->size);
	err = take_between_files(tape);
	if (err)
		return err;
	image = vmemdup_user(u64_to_user_ptr(request->data), request->size);
	if (IS_ERR(image))
		return PTR_ERR(image);

	memset(request->old_revision, 0, sizeof(request->old_revision));
	memset(request->new_revision, 0, sizeof(request->new_revision));
	tape->uninterruptible = true;
	event = qst_control(tape, firmware, image, request);
	err = qst_control_errno(tape, event, "firmware download");
	if (!err && !(request->flags & QST_FIRMWARE_DRY_RUN)) {
		tape->readiness = QST_UNSEEN;
		qst_check(tape, false);
	}
	tape->uninterruptible = false;
	kvfree(image);
	return err;
}

int qst_unload_at_end(struct qst_tape *tape, void *arg)
{
	static const char what[] = "unloading at the end of the tape";
	enum qst_event event;
	int err;

	if (!controls_of(tape)->unload_at_end)
		return lacks(tape, what);
	err = take_between_files(tape) ?: qst_need_cartridge(tape);
	if (err)
		return err;
	if (tape->door != QST_UNLOCKED)
		qst_set_door(tape, QST_UNLOCKED);
	event = qst_control(tape, unload_at_end);
	if (!event) {
		qst_pos_forget(&tape->drive.head);
		qst_arrive(tape, QST_OK);
		tape->readiness = QST_EMPTY;
	}
	return qst_control_errno(tape, event, what);
}

static int reserve(struct qst_tape *tape, bool reserved)
{
	return qst_take_drive(tape) ?:
	       qst_control_errno(tape, qst_control(tape, reserve, reserved), "RESERVE UNIT");
}

int qst_reserve(struct qst_tape *tape, void *arg)
{
	return reserve(tape, true);
}

int qst_release(struct qst_tape *tape, void *arg)
{
	return reserve(tape, false);
}
