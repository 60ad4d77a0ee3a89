// SPDX-License-Identifier: GPL-2.0-only
/*
 * News that the drive has given to somebody else.
 *
 * A drive reports a reset or a new cartridge once, to whichever command comes
 * first, and that may be one through /dev/sg. Either leaves the tape at its
 * beginning, where the next write would erase it. So after others' commands the
 * drive is asked where it is. Where that proves nothing, any command that failed
 * is taken to have had the report. The operation that follows then meets the reset.
 */
#include "scsi.h"

/* libata ends a failed command by way of a timeout, which the mid-layer counts apart. */
static unsigned int count_failures(struct scsi_device *sdev)
{
	return atomic_read(&sdev->ioerr_cnt) + atomic_read(&sdev->iotmo_cnt);
}

/* The back end's own command has ended. */
void qst_scsi_count_own(struct qst_scsi *scsi)
{
	scsi->others.nr_sent++;
	scsi->others.nr_failed = count_failures(scsi->sdev);
}

/* Note any command that was not the back end's. One that the mid-layer repeated counts too. */
void qst_scsi_count_others(struct qst_scsi *scsi)
{
	unsigned int nr_sent = atomic_read(&scsi->sdev->iorequest_cnt);
	unsigned int nr_failed = count_failures(scsi->sdev);
	struct qst_scsi_others *others = &scsi->others;

	others->failed_unseen |= nr_failed != others->nr_failed;
	others->failed |= others->failed_unseen;
	others->sent |= nr_sent != others->nr_sent || others->failed;
	others->nr_sent = nr_sent;
	others->nr_failed = nr_failed;
}

void qst_scsi_forget_others(struct qst_scsi *scsi)
{
	qst_scsi_count_others(scsi);
	scsi->others.sent = false;
	scsi->others.failed = false;
	scsi->others.failed_unseen = false;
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

static void miss_reset(struct qst_drive *drive, const char *what)
{
	to_scsi(drive)->missed_reset = true;
	sdev_printk(KERN_WARNING, to_scsi(drive)->sdev, "%s: after another program's command, %s\n",
		    qst_name(drive), what);
}

static enum qst_event look_at_position(struct qst_drive *drive, struct qst_scsi_others others)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event;
	bool there;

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
	if (event ? others.failed : there)
		miss_reset(drive, event ? "the tape may be at its beginning" :
					  "the tape is at its beginning");
	return QST_OK;
}

/* Enough for a rewind, to which one cartridge at its beginning is as good as another. */
enum qst_event qst_scsi_vouch_place(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_scsi_others others;

	qst_scsi_count_others(scsi);
	others = scsi->others;
	if (!others.sent)
		return QST_OK;
	qst_scsi_forget_others(scsi);
	return should_be_away(drive) ? look_at_position(drive, others) : QST_OK;
}

/* A program that has seen the tape and gone back to its beginning counts on the same one. */
enum qst_event qst_scsi_vouch(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);

	qst_scsi_count_others(scsi);
	if (scsi->others.failed_unseen && scsi->acquainted && !should_be_away(drive))
		miss_reset(drive, "the cartridge may be another");
	return qst_scsi_vouch_place(drive);
}
