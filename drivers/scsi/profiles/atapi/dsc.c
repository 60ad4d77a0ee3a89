// SPDX-License-Identifier: GPL-2.0-only
/*
 * Wait for an ATAPI drive to finish a command. It completes a motion command at once, sets
 * DSC in its ATA status register when the tape has stopped, and reports any error to the next
 * command. Meanwhile TEST UNIT READY returns GOOD, and most other commands block the ATA bus,
 * including any disk on the same cable ("ATAPI Interface").
 *
 * libata returns the status register after CHECK POWER MODE; a USB bridge never does. The
 * manual does not promise that DSC is valid there, so it is trusted only after it has been
 * seen both high and low. Until then the driver waits with a SPACE over 0 filemarks, which the
 * drive holds until DSC is set, and which does not move the tape.
 */
#include <linux/ata.h>
#include <linux/delay.h>
#include <scsi/scsi_common.h>
#include <scsi/scsi_eh.h>
#include <scsi/scsi_host.h>

#include <drivers/scsi/execute.h>
#include <drivers/scsi/sense.h>

#include "atapi.h"

/* ATA PASS-THROUGH (16), and the descriptor in its sense. */
#define PASS_NON_DATA		(3 << 1)
#define PASS_CHECK_CONDITION	BIT(5)
#define PASS_COMMAND		14
#define ATA_RETURN_DESCRIPTOR	0x09
#define ATA_RETURN_ERROR	3
#define ATA_RETURN_STATUS	13
#define ATA_RETURN_BYTES	14

/* The tape moves one transfer of 52 blocks in 44 ms, and the drive's buffer holds six. */
#define FIRST_POLL_MS		2
#define LAST_TRANSFER_POLL_MS	16
#define LAST_MOTION_POLL_MS	256
/* Each poll interval is a quarter longer than the last, which limits the added delay. */
#define POLL_GROWTH_SHARE	4
/* Retries may take "more than a minute" ("Read"). */
#define TRANSFER_WAIT_S		120

static enum qst_event pass_through(struct qst_drive *drive, u8 opcode, u8 *status, u8 *error,
				   struct qst_scsi_reply *reply)
{
	struct qst_scsi_command command = {
		.cdb = { ATA_16, PASS_NON_DATA, PASS_CHECK_CONDITION, [PASS_COMMAND] = opcode },
	};
	enum qst_event event = qst_scsi_send(drive, &command, reply);
	const u8 *registers = scsi_sense_desc_find(reply->sense,
						   sizeof(reply->sense) - ATA_RETURN_BYTES,
						   ATA_RETURN_DESCRIPTOR);

	if (event == QST_DRIVE_ERROR)
		event = QST_FAULT;
	if (registers && (!event || event == QST_FAULT)) {
		*status = registers[ATA_RETURN_STATUS];
		*error = registers[ATA_RETURN_ERROR];
		return QST_OK;
	}
	return !event || event == QST_FAULT || event == QST_REFUSED ? QST_UNSUPPORTED : event;
}

/* Send an ATA command that has no data, and fetch two registers. */
enum qst_event qst_atapi_ata(struct qst_drive *drive, u8 opcode, u8 *status, u8 *error)
{
	struct qst_scsi_reply reply;

	if (to_scsi(drive)->sdev->host->max_cmd_len < COMMAND_SIZE(ATA_16))
		return QST_UNSUPPORTED;
	return pass_through(drive, opcode, status, error, &reply);
}

/* Call right after MODE SENSE, which ends with DSC high. */
enum qst_event qst_atapi_try_dsc(struct qst_drive *drive)
{
	struct atapi *atapi = to_atapi(drive);
	enum qst_event event;
	u8 status, error;

	if (atapi->dsc != ATAPI_DSC_UNTRIED || to_scsi(drive)->lacks & QST_LACKS_DSC)
		return QST_OK;
	event = qst_atapi_ata(drive, ATA_CMD_CHK_POWER, &status, &error);
	if (event == QST_UNSUPPORTED || (!event && status & ATA_ERR))
		atapi->dsc = ATAPI_DSC_HIDDEN;
	else if (!event && status & ATA_DSC)
		atapi->dsc = ATAPI_DSC_SEEN_HIGH;
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

/* Poll DSC, which leaves the bus free. If it never rises, stop trusting it. */
static enum qst_event await_dsc(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	struct atapi *atapi = to_atapi(drive);
	unsigned int last_ms = atapi->unfinished ? LAST_MOTION_POLL_MS : LAST_TRANSFER_POLL_MS;
	unsigned long deadline = jiffies + (atapi->unfinished ?
					    qst_scsi_timeout(drive, QST_SCSI_LONG) :
					    TRANSFER_WAIT_S * HZ);
	unsigned int ms = FIRST_POLL_MS;
	u8 status, error;

	while (atapi->working &&
	       (atapi->dsc == ATAPI_DSC_SEEN_HIGH || atapi->dsc == ATAPI_DSC_WORKS)) {
		enum qst_event event = pass_through(drive, ATA_CMD_CHK_POWER, &status, &error,
						    reply);

		if (event && event != QST_UNSUPPORTED)
			return event;
		if (!event && status & ATA_DSC)
			break;
		if (event || time_after(jiffies, deadline)) {
			atapi->dsc = ATAPI_DSC_UNTRIED;
			break;
		}
		atapi->dsc = ATAPI_DSC_WORKS;
		msleep(ms);
		ms = min(ms + DIV_ROUND_UP(ms, POLL_GROWTH_SHARE), last_ms);
	}
	atapi->working = false;
	return QST_OK;
}

static bool is_deferred(const struct qst_scsi_reply *reply)
{
	return scsi_sense_is_deferred(&(struct scsi_sense_hdr){
		.response_code = reply->sense[0] & GENMASK(6, 0),
	});
}

/* Wait for the unfinished command, and fetch its result with TEST UNIT READY. */
static enum qst_event collect(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	static const struct qst_scsi_command barrier = {
		.cdb = { SPACE, SSC_SPACE_FILEMARKS },
		.duration = QST_SCSI_LONG,
	};
	struct atapi *atapi = to_atapi(drive);
	enum qst_event event = await_dsc(drive, reply);

	atapi->collecting = true;
	if (!event && atapi->dsc != ATAPI_DSC_WORKS && !(to_scsi(drive)->lacks & QST_LACKS_DSC)) {
		event = qst_scsi_send(drive, &barrier, reply);
		atapi->working = true;
		if (qst_scsi_refused(event) && !is_deferred(reply))
			event = QST_OK;
	}
	if (!event)
		event = qst_scsi_send(drive, &qst_scsi_test_unit_ready, reply);
	atapi->collecting = false;

	if (atapi->unfinished == SSC_LOAD_UNLOAD &&
	    (atapi->unloading ? event == QST_NO_MEDIUM || event == QST_NOT_READY :
			      event == QST_MEDIUM_CHANGED))
		event = QST_OK;
	/* These events would tell the core that the tape has not moved, but the command has run. */
	if (event == QST_INTERRUPTED || event == QST_NO_MEMORY || event == QST_BUSY)
		event = QST_FAULT;
	atapi->unfinished = 0;
	reply->event = event;
	return event;
}

/* The "DSC restrictive" commands of "ATAPI Interface". */
static bool completes_early(u8 opcode)
{
	return opcode == SSC_REWIND || opcode == WRITE_FILEMARKS || opcode == SPACE ||
	       opcode == ERASE || opcode == SSC_LOAD_UNLOAD || opcode == SSC_LOCATE;
}

static enum qst_event run(struct qst_drive *drive, const struct qst_scsi_command *command,
			  struct qst_scsi_reply *reply)
{
	u8 opcode = command->cdb[0];
	struct atapi *atapi = to_atapi(drive);
	struct qst_scsi_reply outcome;
	enum qst_event event;

	event = atapi->unfinished ? collect(drive, reply) : QST_OK;
	if (event && reply->key != UNIT_ATTENTION && reply->key != NOT_READY && reply->key)
		event = QST_FAULT;
	if (!event)
		event = await_dsc(drive, reply);
	if (event)
		return qst_scsi_fail_unsent(command, reply, event);

	if (opcode == WRITE_6 || opcode == WRITE_FILEMARKS)
		atapi->nr_asked = get_unaligned_be24(&command->cdb[2]);
	event = qst_scsi_send(drive, command, reply);
	atapi->working = command->duration != QST_SCSI_QUICK && opcode != WRITE_BUFFER &&
			 !(to_scsi(drive)->lacks & QST_LACKS_DSC);
	if (!completes_early(opcode) || (event && event != QST_EARLY_WARNING))
		return event;

	atapi->unfinished = opcode;
	atapi->unloading = opcode == SSC_LOAD_UNLOAD && !(command->cdb[4] & SSC_LOAD);
	if ((opcode == SSC_REWIND || opcode == SSC_LOAD_UNLOAD) && command->cdb[1] & SSC_IMMEDIATE)
		return event;
	if (collect(drive, &outcome))
		*reply = outcome;
	return reply->event;
}

/* Send @command and wait for it to finish, unless it is REWIND or LOAD UNLOAD with Immed. */
enum qst_event qst_atapi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			     struct qst_scsi_reply *reply)
{
	enum qst_event event = run(drive, command, reply);

	to_atapi(drive)->nr_asked = 0;
	to_atapi(drive)->stale_counters |= event == QST_MEDIUM_CHANGED || event == QST_NO_MEDIUM;
	switch (event) {
	case QST_MEDIUM_CHANGED:
		qst_atapi_expect_bop(drive, 0);
		break;
	case QST_RESET:
	case QST_TIMEOUT:
	case QST_FAULT:
	case QST_NO_MEDIUM:
	case QST_NOT_READY:
	case QST_WRITE_ERROR:
		qst_atapi_forget(drive);
		break;
	default:
		break;
	}
	return event;
}

/*
 * "Request Sense": the information field is either the command's residue or the number of all
 * unwritten blocks. It must be the latter in a deferred error, or if it exceeds the count.
 */
static void count_unwritten(struct qst_drive *drive, const struct qst_scsi_reply *reply)
{
	struct atapi *atapi = to_atapi(drive);
	s32 own = reply->deferred && !atapi->collecting ? 0 : atapi->nr_asked;

	if (atapi->writing && (reply->key == MEDIUM_ERROR || reply->key == VOLUME_OVERFLOW) &&
	    reply->residue > own)
		drive->nr_unwritten_blocks = reply->residue - own;
}

void qst_atapi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	struct atapi *atapi = to_atapi(drive);

	if (reply->opcode == ATA_16 && reply->key == RECOVERED_ERROR)
		return;
	if (reply->key == RECOVERED_ERROR)
		atomic64_inc(&drive->soft_errors);
	qst_scsi_describe_sense(drive, reply);
	count_unwritten(drive, reply);

	if (atapi->collecting) {
		reply->deferred = false;
		reply->event = qst_scsi_sense_event(reply);
	} else if (reply->deferred && reply->key == BLANK_CHECK) {
		/* The drive's read-ahead has reached EOD. The READ that gets there reports it. */
		reply->key = NO_SENSE;
		reply->end_of_medium = false;
	} else if (reply->event == QST_WRITE_ERROR && !atapi->writing) {
		reply->event = QST_FAULT;
	}
}
