// SPDX-License-Identifier: GPL-2.0-only
/* Send a command that has no residue, and remember which optional commands the drive refuses. */
#include <drivers/scsi/execute.h>

#include "simple.h"

/*
 * If a command that moves no tape fails, it counts as refused, whatever its sense. But SCSI-1
 * has no deferred errors, so there the sense may be about an earlier WRITE.
 */
static enum qst_event quick_event(struct qst_scsi *scsi, const struct qst_scsi_reply *reply)
{
	if (!reply->sense[0] || reply->deferred || reply->opcode == TEST_UNIT_READY)
		return reply->event;
	if (scsi->motion.writing && qst_scsi_is_scsi1(scsi) &&
	    (reply->key == MEDIUM_ERROR || reply->key == VOLUME_OVERFLOW))
		return QST_WRITE_ERROR;
	/* libata reports this after it has reset the drive, which the address would have shown. */
	if (reply->opcode == READ_POSITION && reply->key == ABORTED_COMMAND &&
	    scsi->hides_resets)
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

/* Send a command that has no count. BOT and the early warning count as success. */
enum qst_event qst_scsi_simple(struct qst_drive *drive, const struct qst_scsi_command *command)
{
	struct qst_scsi_reply reply;

	qst_scsi_run(drive, command, &reply);
	if (command->duration == QST_SCSI_QUICK)
		reply.event = quick_event(to_scsi(drive), &reply);
	/* The drive had to write out its buffer first, and reached the end of the tape. */
	if (reply.key == VOLUME_OVERFLOW && reply.event == QST_END_OF_MEDIUM)
		return QST_WRITE_ERROR;
	return qst_scsi_succeeded(&reply) ? QST_OK : reply.event;
}

/* Fetch up to @len bytes into the page buffer. Bytes that the drive does not send read as 0. */
enum qst_event qst_scsi_query(struct qst_drive *drive, struct qst_scsi_command *command, u32 len)
{
	u8 *page = to_scsi(drive)->page;

	memset(page, 0, max_t(u32, len, QST_SCSI_PAGE_BYTES));
	command->direction = DMA_FROM_DEVICE;
	command->data = page;
	command->len = len;
	return qst_scsi_simple(drive, command);
}

/* Stop using a feature until the cartridge is changed. */
void qst_scsi_learn_lack(struct qst_scsi *scsi, enum qst_scsi_lack lack)
{
	scsi->learnt_lacks |= lack & ~scsi->lacks;
	scsi->lacks |= lack;
}

/* Pass on the @event of an optional command. If the drive refused it, record the @lack. */
enum qst_event qst_scsi_optional(struct qst_drive *drive, enum qst_event event,
				 enum qst_scsi_lack lack)
{
	if (!qst_scsi_refused(event))
		return event;
	qst_scsi_learn_lack(to_scsi(drive), lack);
	return QST_UNSUPPORTED;
}
