// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that act on the drive itself, and move no data to or from the tape. */
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include "drive/command.h"
#include "drive/errlog.h"
#include "st/access.h"
#include "st/check.h"
#include "st/load.h"
#include "st/medium.h"
#include "ioctl/drive_ops.h"
#include "ioctl/prepare.h"

#define MAX_FIRMWARE_BYTES	(SZ_16M - 1)	/* the length in WRITE BUFFER has 24 bits */

int qst_drive_ops_set_parameters(struct qst_tape *tape, void *arg)
{
	struct qst_motion *motion = arg;
	u8 bytes[6];
	int err;

	if (motion->count || motion->size != sizeof(bytes))
		return qst_refuse(tape, -EINVAL, "a parameter block has %zu bytes", sizeof(bytes));
	if (copy_from_user(bytes, u64_to_user_ptr(motion->data), sizeof(bytes)))
		return -EFAULT;
	err = qst_prepare_between_files(tape);
	if (err)
		return err;
	motion->done = sizeof(bytes);
	motion->cause = QST_CAUSE_NONE;
	return qst_control_errno(tape, qst_cmd_set_parameters(tape, bytes, sizeof(bytes)),
				 "parameter block");
}

int qst_drive_ops_firmware(struct qst_tape *tape, void *arg)
{
	struct qst_firmware *request = arg;
	void *image;
	int err;

	if (request->flags & ~(QST_FIRMWARE_DRY_RUN | QST_FIRMWARE_ANY_SIZE))
		return -EINVAL;
	if (!(tape->info.capabilities & QST_CAP_FIRMWARE))
		return qst_prepare_refuse_missing(tape, "firmware download");
	if (!request->size || request->size > MAX_FIRMWARE_BYTES)
		return qst_refuse(tape, -EINVAL, "firmware cannot be %u bytes long", request->size);
	err = qst_prepare_between_files(tape);
	if (err)
		return err;
	image = vmemdup_user(u64_to_user_ptr(request->data), request->size);
	if (IS_ERR(image))
		return PTR_ERR(image);

	memset(request->old_revision, 0, sizeof(request->old_revision));
	memset(request->new_revision, 0, sizeof(request->new_revision));
	tape->uninterruptible = true;
	err = qst_control_errno(tape, qst_cmd_firmware(tape, image, request), "firmware download");
	if (!err && !(request->flags & QST_FIRMWARE_DRY_RUN)) {
		qst_medium_change(tape, QST_FIRMWARE_REPLACED);
		qst_check_drive(tape, false);
	}
	tape->uninterruptible = false;
	kvfree(image);
	return err;
}

static int unload(struct qst_tape *tape, u32 flags, const char *what)
{
	enum qst_event event;

	qst_access_unlock_door(tape);
	event = qst_cmd_unload(tape, flags);
	if (!event)
		qst_load_after_unload(tape);
	return qst_control_errno(tape, event, what);
}

int qst_drive_ops_unload_at_end(struct qst_tape *tape, void *arg)
{
	return unload(tape, QST_UNLOAD_AT_END, "unload at the end of the tape");
}

int qst_drive_ops_unload(struct qst_tape *tape, void *arg)
{
	const struct qst_unload *request = arg;
	int err;

	if (request->flags & ~(QST_UNLOAD_RETENSION | QST_UNLOAD_AT_END))
		return -EINVAL;
	err = qst_prepare_cartridge(tape);
	if (err)
		return err;
	return unload(tape, request->flags, "such unload");
}

int qst_drive_ops_reserve(struct qst_tape *tape, void *arg)
{
	return qst_control_errno(tape, qst_cmd_reserve(tape, true), "RESERVE UNIT");
}

int qst_drive_ops_release(struct qst_tape *tape, void *arg)
{
	return qst_control_errno(tape, qst_cmd_reserve(tape, false), "RESERVE UNIT");
}
