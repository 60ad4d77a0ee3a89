// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TDC 3600's sense data (9.3.14.2), and the hook around each command. The drive counts
 * retries where SCSI-2 has the ASC and ASCQ, and keeps its error codes in the next two bytes.
 *
 * The drive clears its counters when it starts to read or write. So they are fetched with
 * REQUEST SENSE before any command that may change the mode, and added up here.
 */
#include <drivers/scsi/cmd/copy.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/execute.h>
#include <drivers/scsi/sense.h>

#include "tdc3600.h"

struct tdc_sense {
	u8 standard[12];
	__be16 nr_retries;
	u8 error;
	u8 detail;
	u8 nr_blocks[3];
	__be16 nr_filemarks;
	__be16 nr_underruns;
	u8 nr_marginal;
	u8 nr_unwritten;
	u8 copy_status;
	u8 copy_error;
} __packed;

#define ERROR_CODE		GENMASK(6, 0)
#define DETAIL_COPY_DATA	0x09
#define DETAIL_POWER_ON		0x14

static const char * const errors[] = {
	[TDC_NO_SENSE]		= "no sense",
	[TDC_HARDWARE_ERROR]	= "hardware error",
	[TDC_NOT_READY]		= "drive not ready",
	[TDC_NOT_LOADED]	= "media not loaded",
	[TDC_NO_CAPACITY]	= "insufficient capacity",
	[TDC_UNCORRECTABLE]	= "uncorrectable data error",
	[TDC_NO_RECORD]		= "no record found",
	[TDC_PROTECTED]		= "write protected",
	[TDC_CORRECTED]		= "correctable data check",
	[TDC_BAD_BLOCK]		= "bad block found",
	[TDC_FILEMARK]		= "file mark detected",
	[TDC_MISCOMPARE]	= "compare error",
	[TDC_INVALID_COMMAND]	= "invalid command",
	[TDC_UNIT_ATTENTION]	= "unit attention",
	[TDC_APPEND_ERROR]	= "append error",
	[TDC_READ_END]		= "read end-of-media",
};

/* EXERCD (appendix A and 9.3.1.4), where it says more than the error code. */
static const char * const details[] = {
	[0x01] = "writing must start at the beginning of the tape or the end of data",
	[0x02] = "bad command block",
	[0x03] = "bad parameter block",
	[0x04] = "bus parity error",
	[0x05] = "busy",
	[0x06] = "capstan servo error",
	[0x07] = "cartridge removed",
	[DETAIL_COPY_DATA] = "copy data error",
	[0x0a] = "copy management error",
	[0x0c] = "head servo error",
	[0x0d] = "illegal command",
	[0x0e] = "illegal copy",
	[0x0f] = "illegal length",
	[0x10] = "inappropriate request",
	[0x11] = "latch error",
	[0x12] = "no cartridge",
	[DETAIL_POWER_ON] = "power-on",
	[0x15] = "no data detected",
	[0x16] = "read after write",
	[0x17] = "end of the recorded area",
	[0x18] = "physical end of the tape",
	[0x19] = "reservation conflict",
	[0x1a] = "sensor error",
	[0x1b] = "tape runout",
	[0x1d] = "early warning",
	[0x1e] = "physical end of the tape",
	[0x20] = "16 rewrites failed",
	[0x21] = "24 rereads failed",
	[0x22] = "24 rereads did not find the block",
	[0x23] = "illegal copy function",
	[0x24] = "illegal copy header",
	[0x25] = "no copy header",
	[0x26] = "disk address too large",
	[0x27] = "bad ID or LUN",
	[0x28] = "partial copy descriptor",
	[0x29] = "bad status from the disk",
	[0x2a] = "check condition from the disk",
	[0x2b] = "data transfer error",
	[0x2c] = "selection failure",
	[0x2d] = "phase sequence error",
	[0x2e] = "illegal block size",
	[0x30] = "buffer size error",
	[0x31] = "rereads outside limits",
	[0x32] = "rewrites outside limits",
	[0x33] = "buffer error, low nibble",
	[0x34] = "buffer error, high nibble",
	[0x35] = "unspecified fatal error",
	[0x36] = "timeout",
	[0x37] = "buffer RAM error",
	[0x38] = "drive controller error",
	[0x39] = "EEPROM verification error",
	[0x3a] = "EEPROM error",
	[0x3b] = "external RAM error",
	[0x3d] = "SCSI controller error",
	[0x3e] = "spurious interrupt",
	[0x3f] = "stack overflow",
	[0x47] = "odd number of 256-byte blocks",
	[0x48] = "too few tape blocks to fill a disk block",
};

static void explain(struct qst_drive *drive, const struct qst_scsi_reply *reply, u8 error,
		    u8 detail)
{
	const char *what = error < ARRAY_SIZE(errors) ? errors[error] : NULL;
	const char *why = detail < ARRAY_SIZE(details) ? details[detail] : NULL;

	if (reply->key == HARDWARE_ERROR && error == TDC_NOT_READY)	/* appendix B */
		what = errors[TDC_HARDWARE_ERROR];
	if (why && error == TDC_NO_SENSE) {
		what = why;
		why = NULL;
	}
	qst_scsi_set_sense_text(drive, reply, "%s%s%s, sense %x/%02x/%02x", what ?: "unknown error",
				why ? ": " : "", why ?: "", reply->key, error, detail);
}

/* A counter that has fallen was cleared, or has wrapped. */
static u32 advance(u32 *seen, u32 now, u32 *total)
{
	u32 step = now >= *seen ? now - *seen : now;

	*seen = now;
	*total += step;
	return step;
}

static void count(struct qst_drive *drive, const struct tdc_sense *sense)
{
	struct tdc *tdc = to_tdc(drive);
	struct tdc_counters *seen = &tdc->seen, *total = &tdc->totals[tdc->mode];

	if (tdc->mode == TDC_POSITIONING)
		return;
	atomic64_add(advance(&seen->retries, be16_to_cpu(sense->nr_retries), &total->retries),
		     &drive->soft_errors);
	atomic64_add(advance(&seen->underruns, be16_to_cpu(sense->nr_underruns), &total->underruns),
		     &drive->underruns);
	tdc->uncounted = false;
}

static enum qst_event event_of(const struct qst_scsi_reply *reply, u8 error, u8 detail)
{
	switch (reply->key) {
	case NO_SENSE:
		if (error == TDC_FILEMARK)
			return QST_FILEMARK;
		if (error == TDC_NO_CAPACITY)
			return QST_EARLY_WARNING;
		if (error == TDC_READ_END)	/* 9.3.8.1 */
			return QST_END_OF_MEDIUM;
		break;
	case MEDIUM_ERROR:
		if (error == TDC_NO_RECORD)	/* a blank cartridge, by appendix A */
			return QST_END_OF_DATA;
		if (error == TDC_NO_CAPACITY || error == TDC_READ_END)	/* 7.2.4, 9.3.8 */
			return QST_END_OF_MEDIUM;
		break;
	case NOT_READY:
	case ABORTED_COMMAND:		/* appendix B */
		if (error == TDC_NOT_LOADED)
			return QST_NO_MEDIUM;
		break;
	case UNIT_ATTENTION:		/* a reset and a media change share one code */
		return detail == DETAIL_POWER_ON ? QST_RESET : QST_MEDIUM_CHANGED;
	}
	return qst_scsi_sense_event(reply);
}

/* The tape's own error in a COPY, if it came as four bytes of non-extended sense (9.3.5). */
static enum qst_event copy_event(u8 error)
{
	switch (error) {
	case TDC_FILEMARK:
		return QST_FILEMARK;
	case TDC_READ_END:
	case TDC_NO_RECORD:
		return QST_END_OF_DATA;
	case TDC_NO_CAPACITY:
		return QST_END_OF_MEDIUM;
	case TDC_APPEND_ERROR:
		return QST_REFUSED;
	default:
		return QST_FAULT;
	}
}

void qst_tdc_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	const struct tdc_sense *sense = (const void *)reply->sense;
	bool writing = to_tdc(drive)->mode == TDC_WRITING;
	u8 error = sense->error & ERROR_CODE;

	reply->code = 0;
	reply->event = event_of(reply, error, sense->detail);
	if (reply->key == COPY_ABORTED && sense->detail == DETAIL_COPY_DATA) {
		error = sense->copy_error & ERROR_CODE;
		reply->event = copy_event(error);
	}
	/* More blocks are unwritten than this command's residue, so earlier data is lost. */
	if (writing && reply->event == QST_END_OF_MEDIUM && sense->nr_unwritten > reply->residue)
		reply->event = QST_WRITE_ERROR;
	if (reply->key != UNIT_ATTENTION)
		count(drive, sense);
	if (reply->key || reply->opcode != REQUEST_SENSE) {
		to_tdc(drive)->error = error;
		explain(drive, reply, error, sense->detail);
	}
}

static enum tdc_mode mode_of(const struct tdc *tdc, const struct qst_scsi_command *command)
{
	switch (command->cdb[0]) {
	case READ_6:
	case SSC_VERIFY:
		return TDC_READING;
	case WRITE_6:
	case WRITE_FILEMARKS:
		return TDC_WRITING;
	case COPY:
		return qst_scsi_copy_writes(command) ? TDC_WRITING : TDC_READING;
	case RECOVER_BUFFERED_DATA:
		return tdc->mode;
	default:
		return TDC_POSITIONING;
	}
}

/* Fetch the counters, if there are new ones. */
enum qst_event qst_tdc_count(struct qst_drive *drive, struct qst_scsi_reply *reply)
{
	struct tdc *tdc = to_tdc(drive);
	enum qst_event event = tdc->uncounted ? qst_scsi_request_sense(drive, reply) : QST_OK;

	tdc->uncounted = false;
	/* The drive reports an error in its read-ahead again when a READ reaches that block. */
	return event == QST_WRITE_ERROR && tdc->mode != TDC_WRITING ? QST_OK : event;
}

static bool uses_tape(const struct qst_scsi_command *command)
{
	return command->duration != QST_SCSI_QUICK && command->cdb[0] != SEND_DIAGNOSTIC;
}

static bool ends_at_beginning(const struct qst_scsi_command *command)
{
	u8 opcode = command->cdb[0];

	return opcode == SSC_REWIND || opcode == SSC_LOAD_UNLOAD || opcode == ERASE;
}

/* REWIND and SEEK BLOCK to @block. That ends a write and empties the drive's buffer. */
enum qst_event qst_tdc_return_to(struct qst_drive *drive, u32 block)
{
	struct qst_address address = { .block = block };
	enum qst_event event = qst_scsi_wind(drive, QST_REWIND, 0, false);

	if (event)
		return event;
	event = qst_scsi_locate(drive, &address, false);
	return !event || event == QST_END_OF_DATA ? event : QST_FAULT;
}

/* If a test has overwritten the drive's buffer, reposition before @command uses that data. */
static enum qst_event refill(struct qst_drive *drive, const struct qst_scsi_command *command)
{
	u32 block = to_tdc(drive)->return_to;
	enum qst_event event;

	if (!block || !uses_tape(command))
		return QST_OK;
	to_tdc(drive)->return_to = 0;
	if (ends_at_beginning(command))
		return QST_OK;
	event = qst_tdc_return_to(drive, block);
	return event == QST_END_OF_DATA ? QST_OK : event;
}

static void handle_reset_or_change(struct qst_drive *drive, enum qst_event event)
{
	struct tdc *tdc = to_tdc(drive);

	if (event != QST_RESET && event != QST_MEDIUM_CHANGED && event != QST_NO_MEDIUM)
		return;
	tdc->mode = TDC_POSITIONING;
	tdc->uncounted = false;
	tdc->return_to = 0;
	tdc->ambiguous_ua = event == QST_MEDIUM_CHANGED && (tdc->past_bot || tdc->ambiguous_ua);
	tdc->recorded = false;
	tdc->past_bot = false;
	tdc->page_lost |= event != QST_NO_MEDIUM;
	if (event == QST_RESET)
		to_scsi(drive)->density = 0;
	else
		memset(tdc->totals, 0, sizeof(tdc->totals));
}

void qst_tdc_forget_position(struct qst_drive *drive, bool reset)
{
	if (reset)
		handle_reset_or_change(drive, QST_RESET);
	to_tdc(drive)->return_to = 0;
}

enum qst_event qst_tdc_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			   struct qst_scsi_reply *reply)
{
	struct tdc *tdc = to_tdc(drive);
	enum tdc_mode mode = mode_of(tdc, command);
	enum qst_event event = refill(drive, command);

	if (!event && mode != tdc->mode)
		event = qst_tdc_count(drive, reply);
	if (event) {
		qst_scsi_fail_unsent(command, reply, event);
	} else {
		if (command->duration != QST_SCSI_QUICK && mode != tdc->mode) {
			tdc->mode = mode;
			tdc->seen = (struct tdc_counters){};
		}
		tdc->uncounted = mode != TDC_POSITIONING;
		tdc->error = TDC_NO_SENSE;
		event = qst_scsi_send(drive, command, reply);
		if (uses_tape(command) && reply->key != UNIT_ATTENTION) {
			tdc->past_bot = !ends_at_beginning(command);
			tdc->ambiguous_ua = false;
		}
	}
	handle_reset_or_change(drive, event);
	return event;
}
