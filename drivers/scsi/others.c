// SPDX-License-Identifier: GPL-2.0-only
/*
 * Noticing commands that other programs have sent the drive, through /dev/sg or SG_IO.
 *
 * The mid-layer counts each device's commands, and those of them that failed. That says
 * nothing of what they were: one may have moved the tape, or taken a UNIT ATTENTION.
 * position.c asks the drive what came of them.
 *
 * libata's error handler takes a UNIT ATTENTION too, and its commands are not counted.
 * Behind it, any pause that had room for a reset is noted.
 */
#include <linux/jiffies.h>
#include <scsi/scsi_host.h>
#include <scsi/scsi_transport.h>

#include "scsi.h"

/* libata waits 150 ms after a reset, ATA_WAIT_AFTER_RESET. */
#define SHORTEST_RESET_MS	100

/* libata ends a failed command by way of a timeout, which the mid-layer counts apart. */
static unsigned int count_failures(struct scsi_device *sdev)
{
	return atomic_read(&sdev->ioerr_cnt) + atomic_read(&sdev->iotmo_cnt);
}

/* A command of the back end's that the mid-layer has repeated counts as another's too. */
static unsigned int count_foreign(struct qst_scsi *scsi)
{
	unsigned int nr_sent = atomic_read(&scsi->sdev->iorequest_cnt);

	/* Pairs with qst_scsi_begin_own(), so that its command is never taken for another's. */
	smp_rmb();
	return nr_sent - READ_ONCE(scsi->counts.nr_own);
}

/* A host with an error handler of its own does not tell the mid-layer of its resets. */
bool qst_scsi_hides_resets(const struct qst_scsi *scsi)
{
	return scsi->sdev->host->transportt->eh_strategy_handler;
}

static bool may_have_reset(struct qst_scsi *scsi)
{
	unsigned long last = scsi->counts.counted_at;

	if (!qst_scsi_hides_resets(scsi))
		return false;
	scsi->counts.counted_at = jiffies;
	return scsi->counts.counted_at - last >= msecs_to_jiffies(SHORTEST_RESET_MS) ||
	       scsi_host_in_recovery(scsi->sdev->host);
}

/* Note any command that was not the back end's. */
void qst_scsi_count_others(struct qst_scsi *scsi)
{
	unsigned int nr_failed = count_failures(scsi->sdev);
	unsigned int nr_foreign = count_foreign(scsi);
	struct qst_scsi_others *others = &scsi->others;
	struct qst_scsi_counts *counts = &scsi->counts;

	others->failed_unseen |= !scsi->attentions.counted && nr_failed != counts->nr_failed;
	others->failed |= others->failed_unseen;
	others->sent |= nr_foreign != counts->nr_foreign || others->failed;
	others->succeeded |= nr_foreign - counts->nr_foreign > nr_failed - counts->nr_failed;
	others->paused |= may_have_reset(scsi);
	counts->nr_foreign = nr_foreign;
	counts->nr_failed = nr_failed;
}

/* The same, after a command that the program sent by SG_IO, and whose sense it has seen. */
void qst_scsi_count_programs(struct qst_scsi *scsi)
{
	bool failed_unseen = scsi->others.failed_unseen;

	qst_scsi_count_others(scsi);
	scsi->others.failed_unseen = failed_unseen;
}

void qst_scsi_begin_own(struct qst_scsi *scsi)
{
	qst_scsi_count_others(scsi);
	WRITE_ONCE(scsi->counts.nr_own, scsi->counts.nr_own + 1);
	/* Pairs with count_foreign(). */
	smp_wmb();
}

void qst_scsi_end_own(struct qst_scsi *scsi, bool moves_tape)
{
	struct qst_scsi_counts *counts = &scsi->counts;
	int nr_new = count_foreign(scsi) - counts->nr_foreign;

	/* The command was never dispatched. */
	if (nr_new < 0)
		WRITE_ONCE(counts->nr_own, counts->nr_own + nr_new);
	scsi->others.overlapped |= nr_new > 0 && moves_tape;
	counts->nr_failed = count_failures(scsi->sdev);
}

/* Returns what has been noted up to now, and begins afresh. */
struct qst_scsi_others qst_scsi_take_others(struct qst_scsi *scsi)
{
	struct qst_scsi_others noted;

	qst_scsi_count_others(scsi);
	noted = scsi->others;
	scsi->others = (struct qst_scsi_others){};
	return noted;
}

/* The drive could not be asked about @noted, so that is still to be done. */
void qst_scsi_keep_others(struct qst_scsi *scsi, struct qst_scsi_others noted)
{
	struct qst_scsi_others *others = &scsi->others;

	others->sent |= noted.sent;
	others->succeeded |= noted.succeeded;
	others->failed |= noted.failed;
	others->failed_unseen |= noted.failed_unseen;
	others->overlapped |= noted.overlapped;
	others->paused |= noted.paused;
	others->attention |= noted.attention;
}

/* This may run beside an operation. */
bool qst_scsi_disturbed(struct qst_drive *drive)
{
	struct qst_scsi *scsi = to_scsi(drive);

	return (int)(count_foreign(scsi) - scsi->counts.nr_confirmed) > 0;
}
