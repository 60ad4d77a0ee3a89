// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the core calls: the profile's own operation where it has one, or else the
 * generic one. Those that depend on where the tape is first make sure of that.
 */
#include <linux/module.h>

#include "scsi.h"

#define own_or_generic(drive, op)	(to_scsi(drive)->profile->ops.op ?: qst_scsi_##op)

/* Vouch for an operation that shows the program what is on the cartridge, or adds to that. */
static enum qst_event acquaint(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_vouch(drive) ?: qst_scsi_vouch_block_size(drive);

	to_scsi(drive)->acquainted = true;
	return event;
}

#define vouched(drive, transfer) ({						\
	enum qst_event _event = acquaint(drive);				\
										\
	_event ? qst_result(_event, 0) : (transfer);				\
})

static enum qst_event op_check(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	scsi->acquainted = false;
	event = qst_scsi_vouch(drive) ?: own_or_generic(drive, check)(drive, medium);
	if (event)
		return event;
	medium->settings_in_doubt = scsi->settings_in_doubt;
	scsi->settings_in_doubt = false;
	scsi->block_size_in_doubt = false;
	return QST_OK;
}

static struct qst_result op_read(struct qst_drive *drive, void *buf, u32 len)
{
	return vouched(drive, own_or_generic(drive, read)(drive, buf, len));
}

static struct qst_result op_write(struct qst_drive *drive, void *buf, u32 len)
{
	return vouched(drive, own_or_generic(drive, write)(drive, buf, len));
}

static struct qst_result op_read_user(struct qst_drive *drive, void __user *buf, u32 len)
{
	return vouched(drive, qst_scsi_read_user(drive, buf, len));
}

static struct qst_result op_write_user(struct qst_drive *drive, const void __user *buf, u32 len)
{
	return vouched(drive, qst_scsi_write_user(drive, buf, len));
}

static struct qst_result op_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					bool immediate)
{
	return vouched(drive, own_or_generic(drive, write_marks)(drive, unit, count, immediate));
}

static enum qst_event op_flush(struct qst_drive *drive)
{
	return qst_scsi_vouch(drive) ?: own_or_generic(drive, flush)(drive);
}

static struct qst_result op_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	return vouched(drive, own_or_generic(drive, space)(drive, unit, count));
}

static enum qst_event op_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	enum qst_event event;

	if (how == QST_TO_END_OF_DATA || how == QST_ERASE_SHORT || how == QST_ERASE_LONG)
		event = acquaint(drive);
	else
		event = qst_scsi_vouch_place(drive);
	return event ?: own_or_generic(drive, wind)(drive, how, slot, immediate);
}

static enum qst_event op_locate(struct qst_drive *drive, struct qst_address *address,
				bool immediate)
{
	return acquaint(drive) ?: own_or_generic(drive, locate)(drive, address, immediate);
}

static enum qst_event op_tell(struct qst_drive *drive, struct qst_address *address)
{
	return qst_scsi_vouch(drive) ?: own_or_generic(drive, tell)(drive, address);
}

static enum qst_event op_set_format(struct qst_drive *drive, const struct qst_format *format,
				    bool density_asked)
{
	return own_or_generic(drive, set_format)(drive, format, density_asked);
}

static enum qst_event op_count_partitions(struct qst_drive *drive, u32 *count)
{
	return own_or_generic(drive, count_partitions)(drive, count);
}

static enum qst_event op_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	return own_or_generic(drive, make_partitions)(drive, size_mb);
}

#define COMMON_OPS						\
	.owner			= THIS_MODULE,			\
	.check			= op_check,			\
	.read			= op_read,			\
	.write			= op_write,			\
	.read_user		= op_read_user,			\
	.write_user		= op_write_user,		\
	.write_marks		= op_write_marks,		\
	.flush			= op_flush,			\
	.space			= op_space,			\
	.wind			= op_wind,			\
	.locate			= op_locate,			\
	.tell			= op_tell,			\
	.set_format		= op_set_format,		\
	.lock			= qst_scsi_lock,		\
	.count_partitions	= op_count_partitions,		\
	.make_partitions	= op_make_partitions,		\
	.room			= qst_scsi_room,		\
	.bearing		= qst_scsi_bearing,		\
	.ioctl			= qst_scsi_ioctl

const struct qst_drive_ops qst_scsi_ops = {
	COMMON_OPS,
	.set_compression	= qst_scsi_set_compression,
};

/* For a drive that is not to be shown with a setting for compression. */
const struct qst_drive_ops qst_scsi_ops_uncompressed = {
	COMMON_OPS,
};
