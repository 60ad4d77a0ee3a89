// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finding a reset or a new cartridge that the mid-layer's counters (attention.c) miss.
 *
 * Either leaves the tape at its beginning, where the next write would erase it. Any
 * other program's command may have cleared the UNIT ATTENTION, and a REQUEST SENSE does
 * so uncounted on every kernel. So after such commands the drive is asked where it is.
 *
 * Where that proves nothing, and the kernel has no counters or the drive's codes escape
 * them, any command that failed is taken to have had the UNIT ATTENTION. The operation
 * that follows then meets the reset.
 *
 * libata's error handler clears a UNIT ATTENTION too, and its commands are not counted.
 * Behind it, the drive is asked after any pause that had room for a reset.
 *
 * At the beginning of the tape a reset shows only in the settings that it undid.
 */
#include <linux/jiffies.h>
#include <scsi/scsi_host.h>
#include <scsi/scsi_transport.h>

#include "scsi.h"

/* libata waits 150 ms after a reset, ATA_WAIT_AFTER_RESET. */
#define SHORTEST_RESET_MS	100
#define MAX_QUESTIONS		8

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

/* A host with an error handler of its own does not tell the mid-layer of its resets. */
static bool hides_resets(struct qst_scsi *scsi)
{
	return scsi->sdev->host->transportt->eh_strategy_handler;
}

static bool may_have_reset(struct qst_scsi *scsi)
{
	unsigned long last = scsi->others.counted_at;

	if (!hides_resets(scsi))
		return false;
	scsi->others.counted_at = jiffies;
	return scsi->others.counted_at - last >= msecs_to_jiffies(SHORTEST_RESET_MS) ||
	       scsi_host_in_recovery(scsi->sdev->host);
}

/* Note any command that was not the back end's. One that the mid-layer repeated counts too. */
void qst_scsi_count_others(struct qst_scsi *scsi)
{
	unsigned int nr_sent = atomic_read(&scsi->sdev->iorequest_cnt);
	unsigned int nr_failed = count_failures(scsi->sdev);
	struct qst_scsi_others *others = &scsi->others;

	others->failed_unseen |= !scsi->attentions.counted && nr_failed != others->nr_failed;
	others->failed |= others->failed_unseen;
	others->sent |= nr_sent != others->nr_sent || others->failed;
	others->paused |= may_have_reset(scsi);
	others->nr_sent = nr_sent;
	others->nr_failed = nr_failed;
}

/* The same, after a command that the program sent by SG_IO, and whose sense it has seen. */
void qst_scsi_count_programs(struct qst_scsi *scsi)
{
	bool failed_unseen = scsi->others.failed_unseen;

	qst_scsi_count_others(scsi);
	scsi->others.failed_unseen = failed_unseen;
}

/* Returns what has been noted up to now, and begins afresh. */
struct qst_scsi_others qst_scsi_take_others(struct qst_scsi *scsi)
{
	struct qst_scsi_others noted;

	qst_scsi_count_others(scsi);
	noted = scsi->others;
	scsi->others.sent = false;
	scsi->others.failed = false;
	scsi->others.failed_unseen = false;
	scsi->others.paused = false;
	return noted;
}

/* Is the tape known not to be at its beginning? */
bool qst_scsi_should_be_away(struct qst_drive *drive)
{
	const struct qst_position *head = &drive->head;

	if (head->record != QST_UNKNOWN)
		return head->record;
	return head->file > 0 || head->block > 0 ||
	       (head->block == QST_UNKNOWN && !head->lost && to_scsi(drive)->in_transfer);
}

/*
 * libata puts a reset off until the command in flight has ended, and the next one
 * waits for it. An answer that comes while its error handler is due is out of date.
 */
enum qst_event qst_scsi_tell_afresh(struct qst_drive *drive, struct qst_address *address,
				    enum qst_event (*tell)(struct qst_drive *drive,
							   struct qst_address *address))
{
	for (int i = 0; i < MAX_QUESTIONS; i++) {
		enum qst_event event = tell(drive, address);

		if (event || !scsi_host_in_recovery(to_scsi(drive)->sdev->host))
			return event;
	}
	qst_explain(drive, "the adapter is recovering from errors again and again");
	return QST_FAULT;
}

static enum qst_event has_start_address(struct qst_drive *drive, bool *there)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_address address = {};
	enum qst_event event;

	if (hides_resets(scsi) && !scsi->profile->watches_position)
		event = qst_scsi_tell_afresh(drive, &address, qst_scsi_tell);
	else
		event = drive->ops->tell(drive, &address);
	*there = address.block == drive->traits.first_address;
	return event;
}

static void miss_reset(struct qst_drive *drive, const char *what)
{
	to_scsi(drive)->missed_reset = true;
	sdev_printk(KERN_WARNING, to_scsi(drive)->sdev, "%s: after a command that was not ours, %s\n",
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
	struct qst_scsi_others others = qst_scsi_take_others(scsi);

	if (!qst_scsi_should_be_away(drive)) {
		scsi->settings_in_doubt |= others.failed_unseen || others.paused;
		scsi->block_size_in_doubt |= others.failed_unseen || others.paused;
	} else if (others.sent || (others.paused && !scsi->profile->watches_position)) {
		return look_at_position(drive, others);
	}
	return QST_OK;
}

/* A drive that has another block size than the program counts in may take a part for the whole. */
enum qst_event qst_scsi_vouch_block_size(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);
	struct qst_medium now = drive->medium;
	enum qst_event event;

	if (!scsi->block_size_in_doubt || drive->traits.flags & QST_ONE_BLOCK_SIZE)
		return QST_OK;
	event = qst_scsi_read_format(drive, &now);
	if (event && !qst_scsi_refused(event))
		return event;
	scsi->block_size_in_doubt = false;
	if (now.format.block_size != drive->medium.format.block_size)
		miss_reset(drive, "the block size is another");
	return QST_OK;
}

/* A program that has seen the tape and gone back to its beginning counts on the same one. */
enum qst_event qst_scsi_vouch(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);

	qst_scsi_count_others(scsi);
	if (scsi->others.failed_unseen && scsi->acquainted && !qst_scsi_should_be_away(drive))
		miss_reset(drive, "the cartridge may be another");
	return qst_scsi_vouch_place(drive);
}
