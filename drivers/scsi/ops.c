// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the core calls: the profile's own operation where it has one, or else the
 * generic one. Those that depend on where the tape is first make sure of that.
 */
#include <linux/module.h>

#include "scsi.h"

#define own_or_generic(drive, op)	(to_scsi(drive)->profile->ops.op ?: qst_scsi_##op)

/* Before an operation that shows the program what is on the cartridge, or adds to that. */
static enum qst_event acquaint(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_verify_cartridge(drive);

	if (!event)
		event = qst_scsi_verify_block_size(drive);
	to_scsi(drive)->acquainted = true;
	return event;
}

/*
 * A drive may restart after an error of its own, and libata resets it after some. The
 * sense that the program is told of must outlast the question about that.
 */
static enum qst_event after_motion(struct qst_drive *drive, enum qst_event event, bool forward)
{
	struct qst_scsi *scsi = to_scsi(drive);
	bool hidden = qst_scsi_hides_resets(scsi);
	char words[sizeof(scsi->words)];

	if (event != QST_DRIVE_ERROR ||
	    (!hidden && (!forward || !(drive->traits.flags & QST_GENERIC))))
		return event;
	strscpy(words, scsi->words, sizeof(words));
	if (qst_scsi_verify_not_rewound(drive, hidden))
		event = QST_FAULT;
	qst_explain(drive, "%s", words);
	return event;
}

#define verified(drive, forward, operation) ({					\
	struct qst_drive *_drive = (drive);					\
	struct qst_result _result = qst_result(acquaint(_drive), 0);		\
										\
	if (!_result.event) {							\
		_result = (operation);						\
		_result.event = after_motion(_drive, _result.event, forward);	\
	}									\
	_result;								\
})

static enum qst_event op_check(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event = own_or_generic(drive, check)(drive, medium);

	scsi->acquainted = false;
	if (event)
		return event;
	qst_scsi_count_others(scsi);
	medium->settings_in_doubt = scsi->settings_in_doubt || scsi->others.failed_unseen ||
				    scsi->others.paused;
	scsi->settings_in_doubt = false;
	scsi->block_size_in_doubt = false;
	return QST_OK;
}

static void op_forget(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	u32 learnt_traits = QST_NEEDS_FILE_MAP | QST_UNVERIFIABLE;

	scsi->lacks &= ~scsi->learnt_lacks;
	scsi->learnt_lacks = 0;
	drive->traits.flags &= ~learnt_traits | scsi->profile->traits.flags;
	scsi->in_transfer = false;
	scsi->writing = false;
	scsi->full = false;
	scsi->last = (struct qst_scsi_last){};
	scsi->gauge = (struct qst_scsi_gauge){};
	/* The drive's news is explained, but the new tape may have been moved since. */
	scsi->others = (struct qst_scsi_others){
		.sent = scsi->others.sent,
		.succeeded = scsi->others.succeeded,
	};
}

static struct qst_result op_read(struct qst_drive *drive, void *buf, u32 len)
{
	return verified(drive, true, own_or_generic(drive, read)(drive, buf, len));
}

static struct qst_result op_write(struct qst_drive *drive, void *buf, u32 len)
{
	return verified(drive, true, own_or_generic(drive, write)(drive, buf, len));
}

static struct qst_result op_read_user(struct qst_drive *drive, void __user *buf, u32 len)
{
	return verified(drive, true, qst_scsi_read_user(drive, buf, len));
}

static struct qst_result op_write_user(struct qst_drive *drive, const void __user *buf, u32 len)
{
	return verified(drive, true, qst_scsi_write_user(drive, buf, len));
}

static struct qst_result op_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					bool immediate)
{
	return verified(drive, true,
			own_or_generic(drive, write_marks)(drive, unit, count, immediate));
}

static enum qst_event op_flush(struct qst_drive *drive)
{
	return qst_scsi_verify_cartridge(drive) ?: own_or_generic(drive, flush)(drive);
}

static struct qst_result op_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	return verified(drive, count > 0, own_or_generic(drive, space)(drive, unit, count));
}

static enum qst_event op_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	enum qst_event event;

	if (how == QST_TO_END_OF_DATA || how == QST_ERASE_SHORT || how == QST_ERASE_LONG)
		event = acquaint(drive);
	else
		event = qst_scsi_verify_place(drive);
	if (event)
		return event;
	event = own_or_generic(drive, wind)(drive, how, slot, immediate);
	return after_motion(drive, event, how == QST_TO_END_OF_DATA);
}

static enum qst_event op_locate(struct qst_drive *drive, struct qst_address *address,
				bool immediate)
{
	return acquaint(drive) ?:
	       after_motion(drive, own_or_generic(drive, locate)(drive, address, immediate), false);
}

/* The core asks on its own account while it is still working out where the head is. */
static enum qst_event op_tell(struct qst_drive *drive, struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	if (!address->optional)
		return qst_scsi_verify_cartridge(drive) ?:
		       own_or_generic(drive, tell)(drive, address);
	if (address->logical && scsi->last.miscounts)
		return QST_UNSUPPORTED;
	event = own_or_generic(drive, tell)(drive, address);
	if (event || address->block > 1 || !(drive->traits.flags & QST_GENERIC))
		return event;
	if (address->at_beginning && !qst_scsi_should_be_away(drive))
		drive->traits.first_address = address->block;
	/* A reset that nobody has reported must not pass for the place that was reached. */
	return address->block == drive->traits.first_address && qst_scsi_should_be_away(drive) ?
	       QST_UNSUPPORTED : QST_OK;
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
	.saw_foreign_command	= qst_scsi_disturbed,		\
	.verify_position	= qst_scsi_confirm,		\
	.forget_medium		= op_forget,			\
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
	.ioctl_effect		= qst_scsi_bearing,		\
	.ioctl			= qst_scsi_ioctl

const struct qst_drive_ops qst_scsi_ops = {
	COMMON_OPS,
	.set_compression	= qst_scsi_set_compression,
};

/* For a drive that is not to be shown with a setting for compression. */
const struct qst_drive_ops qst_scsi_ops_uncompressed = {
	COMMON_OPS,
};
