// SPDX-License-Identifier: GPL-2.0-only
/* Readiness and block limits, and who may have the cartridge and the drive. */
#include "scsi.h"

#define BLOCK_LIMITS_BYTES	6

static enum qst_event read_block_limits(struct qst_drive *drive, struct qst_medium *medium)
{
	struct qst_scsi_command command = { .cdb = { READ_BLOCK_LIMITS } };
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;

	medium->min_block = scsi->profile->min_block;
	medium->max_block = scsi->profile->max_block;
	if (medium->max_block)
		return QST_OK;
	if (scsi->lacks & QST_LACKS_BLOCK_LIMITS || drive->settings.options & MT_ST_NO_BLKLIMS)
		return QST_UNSUPPORTED;
	event = qst_scsi_query(drive, &command, BLOCK_LIMITS_BYTES);
	if (!event) {
		medium->max_block = get_unaligned_be24(&scsi->page[1]);
		medium->min_block = get_unaligned_be16(&scsi->page[4]);
		if (medium->min_block > medium->max_block)
			medium->max_block = 0;
	}
	return qst_scsi_optional(drive, event, QST_LACKS_BLOCK_LIMITS);
}

static bool should_be_away(struct qst_drive *drive)
{
	const struct qst_position *head = &drive->head;

	if (head->record != QST_UNKNOWN)
		return head->record;
	return head->file > 0 || head->block > 0 ||
	       (head->block == QST_UNKNOWN && !head->lost && to_scsi(drive)->in_transfer);
}

static enum qst_event has_start_address(struct qst_drive *drive, bool *there)
{
	struct qst_address address = {};
	enum qst_event event = drive->ops->tell(drive, &address);

	*there = address.block == drive->traits.first_address;
	return event;
}

/*
 * A drive reports a reset or a new cartridge once, to whichever command comes
 * first, and that may be one through /dev/sg. Either leaves the tape at its
 * beginning, where the next write would erase it. So after others' commands the
 * drive is asked where it is. If it cannot say, any that failed is taken to have
 * had the report. The operation that follows then meets the reset.
 */
enum qst_event qst_scsi_vouch(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_others others;
	enum qst_event event;
	bool there;

	qst_scsi_count_others(scsi);
	others = scsi->others;
	scsi->others.sent = false;
	scsi->others.failed = false;
	if (!others.sent || !should_be_away(drive))
		return QST_OK;

	if (!scsi->profile->at_beginning)
		event = has_start_address(drive, &there);
	else if (others.failed)
		event = scsi->profile->at_beginning(drive, &there);
	else
		return QST_OK;
	if (event && !qst_scsi_refused(event)) {
		/* If the drive was not asked at all, the question stands. */
		if (event == QST_BUSY || event == QST_INTERRUPTED || event == QST_NO_MEMORY) {
			scsi->others.sent = true;
			scsi->others.failed |= others.failed;
		}
		return event;
	}
	scsi->missed_reset = event ? others.failed : there;
	if (scsi->missed_reset)
		sdev_printk(KERN_WARNING, scsi->sdev,
			    "%s: after another program's command, the tape %s at its beginning\n",
			    qst_name(drive), event ? "may be" : "is");
	return QST_OK;
}

enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium)
{
	static const struct qst_scsi_command test = { .cdb = { TEST_UNIT_READY } };
	enum qst_event event = qst_scsi_simple(drive, &test);

	if (event && event != QST_UNSUPPORTED)
		return event;
	event = read_block_limits(drive, medium);
	if (event && event != QST_UNSUPPORTED)
		return event;
	event = qst_scsi_read_format(drive, medium);
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked)
{
	struct qst_scsi_command command = { .cdb = { ALLOW_MEDIUM_REMOVAL, [4] = locked } };

	if (to_scsi(drive)->lacks & QST_LACKS_LOCK)
		return QST_UNSUPPORTED;
	return qst_scsi_optional(drive, qst_scsi_simple(drive, &command), QST_LACKS_LOCK);
}

enum qst_event qst_scsi_reserve(struct qst_drive *drive, bool reserved)
{
	struct qst_scsi_command command = { .cdb = { reserved ? RESERVE : RELEASE } };

	return qst_scsi_simple(drive, &command);
}
