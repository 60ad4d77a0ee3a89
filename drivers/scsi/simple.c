// SPDX-License-Identifier: GPL-2.0-only
/* Commands that have no count, and what is learnt when an optional one fails. */
#include "scsi.h"

/*
 * A command that moves no tape has done nothing, whatever sense it has failed with.
 * But SCSI-1 has no deferred errors, so there the sense may be about an earlier write.
 */
static enum qst_event quick_event(struct qst_scsi *scsi, const struct qst_scsi_reply *reply)
{
	if (!reply->sense[0] || reply->deferred || reply->opcode == TEST_UNIT_READY)
		return reply->event;
	if (scsi->writing && qst_scsi_is_scsi1(scsi) &&
	    (reply->key == MEDIUM_ERROR || reply->key == VOLUME_OVERFLOW))
		return QST_WRITE_ERROR;
	/* libata says this after a reset of its own, which only the address could have shown. */
	if (reply->opcode == READ_POSITION && reply->key == ABORTED_COMMAND &&
	    qst_scsi_hides_resets(scsi))
		return QST_FAULT;

	switch (reply->event) {
	case QST_FILEMARK:
	case QST_SETMARK:
	case QST_WRONG_LENGTH:
	case QST_END_OF_DATA:
	case QST_END_OF_MEDIUM:
	case QST_MEDIUM_ERROR:
	case QST_DRIVE_ERROR:
	case QST_PROTECTED:
		return QST_REFUSED;
	default:
		return reply->event;
	}
}

/* For a command with no count, to which the early warning means nothing. */
enum qst_event qst_scsi_simple(struct qst_drive *drive, const struct qst_scsi_command *command)
{
	struct qst_scsi_reply reply;

	qst_scsi_run(drive, command, &reply);
	if (command->pace == QST_SCSI_QUICK)
		reply.event = quick_event(to_scsi(drive), &reply);
	/* The drive had to empty its buffer first, and could not. */
	if (reply.key == VOLUME_OVERFLOW && reply.event == QST_END_OF_MEDIUM)
		return QST_WRITE_ERROR;
	return qst_scsi_succeeded(&reply) ? QST_OK : reply.event;
}

/* Fetch up to @len bytes into the drive's page buffer. What does not come reads as 0. */
enum qst_event qst_scsi_query(struct qst_drive *drive, struct qst_scsi_command *command, u32 len)
{
	u8 *page = to_scsi(drive)->page;

	memset(page, 0, QST_SCSI_PAGE_BYTES);
	command->direction = DMA_FROM_DEVICE;
	command->data = page;
	command->len = len;
	return qst_scsi_simple(drive, command);
}

/* Do without something until the cartridge is changed. */
void qst_scsi_learn_lack(struct qst_scsi *scsi, enum qst_scsi_lack lack)
{
	scsi->learnt_lacks |= lack & ~scsi->lacks;
	scsi->lacks |= lack;
}

/* The outcome of an optional command. If the drive refused it, it is not sent again. */
enum qst_event qst_scsi_optional(struct qst_drive *drive, enum qst_event event,
				 enum qst_scsi_lack lack)
{
	if (!qst_scsi_refused(event))
		return event;
	qst_scsi_learn_lack(to_scsi(drive), lack);
	return QST_UNSUPPORTED;
}
