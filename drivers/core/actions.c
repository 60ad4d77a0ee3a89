// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that act on the drive itself, and pass no data to or from the tape. */
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "core.h"

#define MAX_FIRMWARE_BYTES	(SZ_16M - 1)	/* WRITE BUFFER's length has 24 bits */

int qst_set_parameters(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	u8 bytes[6];
	int err;

	if (!qst_controls_of(tape)->set_parameters)
		return qst_lacks(tape, "parameter block");
	if (motion->count || motion->size != sizeof(bytes))
		return qst_refuse(tape, -EINVAL, "a parameter block has %zu bytes", sizeof(bytes));
	if (copy_from_user(bytes, u64_to_user_ptr(motion->data), sizeof(bytes)))
		return -EFAULT;
	err = qst_take_between_files(tape) ?:
	      qst_control_errno(tape, qst_control(tape, set_parameters, bytes, sizeof(bytes)),
				"parameter block");
	motion->done = err ? 0 : sizeof(bytes);
	motion->cause = QST_CAUSE_NONE;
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
	if (!qst_controls_of(tape)->firmware)
		return qst_lacks(tape, "firmware download");
	if (!request->size || request->size > MAX_FIRMWARE_BYTES)
		return qst_refuse(tape, -EINVAL, "firmware cannot be %u bytes long", request->size);
	err = qst_take_between_files(tape);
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

	if (!qst_controls_of(tape)->unload_at_end)
		return qst_lacks(tape, what);
	err = qst_take_between_files(tape) ?: qst_need_cartridge(tape);
	if (err)
		return err;
	if (tape->door != QST_UNLOCKED)
		qst_set_door(tape, QST_UNLOCKED);
	event = qst_control(tape, unload_at_end);
	if (!event) {
		qst_pos_forget(&tape->head);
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
