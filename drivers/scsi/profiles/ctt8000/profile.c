// SPDX-License-Identifier: GPL-2.0-only
/*
 * Conner CTT8000: Travan, ATAPI, blocks of 512 bytes. The drive ignores reserved bits ("Reserved
 * Fields") and does not refuse an option that it lacks, so it must never be sent one.
 *
 * dsc.c waits for each command to finish. Each operation here tells this folder's position.c
 * where it has left the tape.
 */
#include <linux/sizes.h>

#include <drivers/scsi/cmd/medium.h>
#include <drivers/scsi/cmd/mode.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/pages.h>
#include <drivers/scsi/cmd/simple.h>
#include <drivers/scsi/cmd/transfer.h>
#include <drivers/scsi/profiles/table.h>
#include <drivers/scsi/reset_detect.h>

#include "ctt8000.h"

#define TRANSFER_BLOCKS		52
#define BUFFER_BLOCKS		312
#define LOG_RESET		BIT(1)
#define MECHANISM_CAN_LOCK	BIT(0)

/* Other firmware than the manual describes may have a lower transfer limit, or a lock. */
static enum qst_event read_capabilities(struct qst_drive *drive)
{
	struct ctt_capabilities *page;
	enum qst_event event = qst_scsi_mode_sense(drive, CTT_CAPABILITIES_PAGE, sizeof(*page),
						   (void **)&page);

	if (event && event != QST_UNSUPPORTED)
		return event;
	to_ctt(drive)->probed = true;
	if (event)
		return QST_OK;
	drive->traits.best_transfer_bytes =
		min_not_zero(drive->traits.best_transfer_bytes,
			     (u32)be16_to_cpu(page->transfer_blocks) * CTT_BLOCK_BYTES);
	drive->traits.bytes_per_s = be16_to_cpu(page->speed_kbps) * 1000;
	if (page->mechanism & MECHANISM_CAN_LOCK)
		to_scsi(drive)->lacks &= ~QST_LACKS_LOCK;
	return QST_OK;
}

/* "Log Select": a new cartridge does not clear the counters. */
static enum qst_event clear_counters(struct qst_drive *drive)
{
	static const struct qst_scsi_command command = { .cdb = { LOG_SELECT, LOG_RESET } };
	enum qst_event event = qst_scsi_simple(drive, &command);

	to_ctt(drive)->stale_counters = false;
	return qst_scsi_refused(event) ? QST_OK : event;
}

static enum qst_event ctt_check(struct qst_drive *drive, struct qst_medium *medium)
{
	enum qst_event event = qst_scsi_check(drive, medium);

	if (!event)
		event = qst_ctt_try_dsc(drive);

	if (!event && !to_ctt(drive)->probed)
		event = read_capabilities(drive);
	if (!event && to_ctt(drive)->stale_counters)
		event = clear_counters(drive);
	/* After a foreign command, leave it to the generic code to verify the position. */
	qst_trust_update(to_scsi(drive));
	if (!event && to_ctt(drive)->place != CTT_UNKNOWN && !to_scsi(drive)->trust.doubt.foreign)
		event = qst_ctt_verify_position(drive);
	return event;
}

static void advance(struct ctt *ctt, u32 nr_records, bool writing)
{
	if (ctt->place == CTT_UNKNOWN)
		return;
	ctt->place = CTT_AT_OR_PAST;
	ctt->block += nr_records;
	ctt->writing = writing;
}

/* Does the drive still know its position after an operation that ended with @event? */
static bool keeps_position(enum qst_event event)
{
	switch (event) {
	case QST_OK:
	case QST_FILEMARK:
	case QST_END_OF_DATA:
	case QST_EARLY_WARNING:
	case QST_END_OF_MEDIUM:
	case QST_BEGINNING:
	case QST_WRONG_LENGTH:
	case QST_BAD_BLOCK:
		return true;
	default:
		return false;
	}
}

/* Return @result only if READ POSITION shows that the drive was not reset meanwhile. */
static struct qst_result verify_result(struct qst_drive *drive, struct qst_result result)
{
	enum qst_event event;

	if (!keeps_position(result.event))
		return result;
	event = qst_ctt_verify_position(drive);
	if (event == QST_RESET || event == QST_WRONG_POSITION || event == QST_MEDIUM_CHANGED ||
	    event == QST_NO_MEDIUM || event == QST_TIMEOUT || event == QST_GONE)
		return qst_result(event, 0);
	return event ? qst_result(QST_FAULT, 0) : result;
}

static struct qst_result ctt_read(struct qst_drive *drive, void *buf, u32 len)
{
	struct ctt *ctt = to_ctt(drive);
	struct qst_result result;
	enum qst_event event;

	if (ctt->place == CTT_AT_BOP)
		event = qst_ctt_prepare_read(drive);
	else
		event = qst_ctt_verify_position(drive);
	if (event)
		return qst_result(event, 0);
	result = qst_scsi_read(drive, buf, len);
	advance(ctt, result.done / CTT_BLOCK_BYTES + (result.event == QST_FILEMARK), false);
	return verify_result(drive, result);
}

/* The manual names no ASC for a write that is not at EOD, so any refusal may mean that. */
static struct qst_result explain_refusal(struct qst_drive *drive, struct qst_result result)
{
	if (result.event == QST_REFUSED)
		qst_explain(drive,
			    "the drive writes and erases only at the beginning of a partition or the end of data; %s",
			    to_scsi(drive)->sense_text);
	return result;
}

static struct qst_result ctt_write(struct qst_drive *drive, void *buf, u32 len)
{
	enum qst_event event = qst_ctt_verify_position(drive);
	struct qst_result result;

	if (event)
		return qst_result(event, 0);
	result = qst_scsi_write(drive, buf, len);
	if (result.done)
		advance(to_ctt(drive), result.done / CTT_BLOCK_BYTES, true);
	return explain_refusal(drive, result);
}

/* "Write Filemark": the drive writes one filemark for each command, and ignores Immed. */
static struct qst_result ctt_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					 bool immediate)
{
	struct qst_result result = qst_result(qst_ctt_verify_position(drive), 0);
	u32 done = 0;

	if (result.event)
		return result;
	do {
		if (done && qst_interrupted(drive))
			return qst_result(QST_INTERRUPTED, done);
		result = explain_refusal(drive, qst_scsi_write_marks(drive, unit, 1, false));
		if (!result.done)
			break;
		advance(to_ctt(drive), 1, true);
		result = verify_result(drive, result);
		done += result.done;
	} while (done < count && (!result.event || result.event == QST_EARLY_WARNING));
	if (result.event == QST_REFUSED && unit == QST_SETMARKS)
		qst_explain(drive, "the drive has no setmarks");
	return qst_result(result.event, done);
}

/* WRITE FILEMARKS with a count of 0 still writes EOD, so it is sent only after a write. */
static enum qst_event ctt_flush(struct qst_drive *drive)
{
	enum qst_event event = qst_ctt_verify_position(drive);

	if (event || to_ctt(drive)->place == CTT_AT_BOP ||
	    (to_ctt(drive)->place != CTT_UNKNOWN && !to_ctt(drive)->writing))
		return event;
	return verify_result(drive, qst_result(qst_scsi_flush(drive), 0)).event;
}

static enum qst_event ctt_tell(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_ctt_verify_position(drive);
	struct ctt *ctt = to_ctt(drive);

	if (event)
		return event;
	*address = (struct qst_address){ ctt->block, ctt->partition, true };
	return ctt->place == CTT_UNKNOWN ? QST_UNSUPPORTED : QST_OK;
}

/* "Locate": addresses are logical. For block 0 of a blank partition the drive may report EOD. */
static enum qst_event locate(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_scsi_locate(drive, address, false);

	if (event == QST_END_OF_DATA && !address->block)
		event = QST_OK;
	if (!event && !address->block)
		qst_ctt_expect_bop(drive, address->partition);
	else if (keeps_position(event))
		qst_ctt_expect(drive, address->partition, event ? 0 : address->block);
	else if (!qst_scsi_refused(event))
		qst_ctt_forget(drive);
	return verify_result(drive, qst_result(event, 0)).event;
}

static enum qst_event ctt_locate(struct qst_drive *drive, struct qst_address *address,
				 bool immediate)
{
	enum qst_event event = qst_ctt_verify_position(drive);

	if (event)
		return event;
	return locate(drive, address);
}

/* SPACE back over a filemark ended at block 0. That was a reset, unless block 0 is a filemark. */
static enum qst_event check_first_record(struct qst_drive *drive)
{
	struct qst_address start = { .logical = true };
	enum qst_event event = qst_scsi_space(drive, QST_FILEMARKS, 1).event;

	qst_ctt_expect(drive, 0, 0);
	if (!event)
		event = qst_ctt_verify_position(drive);
	if (event || to_ctt(drive)->block != 1)
		return QST_WRONG_POSITION;
	return locate(drive, &start);
}

/*
 * The drive reports a failed SPACE to the next command, which may have been a foreign one. If
 * the tape has moved by fewer than @count records, the SPACE must have reached EOD.
 */
static struct qst_result check_distance(struct qst_drive *drive, s32 count)
{
	struct ctt *ctt = to_ctt(drive);
	u32 start = ctt->block;
	struct qst_result result;

	qst_ctt_expect(drive, ctt->partition, start);
	result = verify_result(drive, qst_result(QST_OK, count));
	if (result.event || ctt->place == CTT_UNKNOWN || ctt->block - start >= count)
		return result;
	return qst_result(QST_END_OF_DATA, count == 1 ? 0 : QST_UNKNOWN);
}

/* "Space": filemarks only. */
static struct qst_result ctt_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	struct ctt *ctt = to_ctt(drive);
	struct qst_result result;
	enum qst_event event;

	if (unit != QST_FILEMARKS)
		return qst_result(QST_UNSUPPORTED, 0);
	event = qst_ctt_verify_position(drive);
	if (event)
		return qst_result(event, 0);
	result = qst_scsi_space(drive, unit, count);
	if (result.event == QST_UNSUPPORTED)
		return result;
	qst_trust_update(to_scsi(drive));
	if (!result.event && count > 0 && ctt->place != CTT_UNKNOWN &&
	    to_scsi(drive)->trust.doubt.foreign)
		return check_distance(drive, count);
	if (!keeps_position(result.event) || ctt->place == CTT_UNKNOWN)
		qst_ctt_forget(drive);
	else if (result.event == QST_BEGINNING)
		qst_ctt_expect_bop(drive, ctt->partition);
	else
		qst_ctt_expect(drive, ctt->partition,
			       count < 0 ? 0 : ctt->block + max(result.done, 0));

	result = verify_result(drive, result);
	if (!result.event && ctt->place == CTT_AT_BOP && !ctt->partition)
		result.event = check_first_record(drive);
	return result;
}

static enum qst_event space_to_eod(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_wind(drive, QST_TO_END_OF_DATA, 0, false);
	struct ctt *ctt = to_ctt(drive);

	advance(ctt, 0, false);
	event = verify_result(drive, qst_result(event, 0)).event;
	/* The tape is blank, or the drive was reset. The core finds out by spacing filemarks. */
	return !event && ctt->place == CTT_AT_BOP ? QST_UNSUPPORTED : event;
}

static enum qst_event ctt_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	struct ctt *ctt = to_ctt(drive);
	bool loads = how == QST_LOAD || how == QST_UNLOAD || how == QST_RETENSION;
	enum qst_event event = QST_OK;

	if (ctt->place != CTT_UNKNOWN || !loads)
		event = qst_ctt_verify_position(drive);
	if (event)
		return event;

	if (how == QST_TO_END_OF_DATA)
		return space_to_eod(drive);
	/* "Erase": the drive has only the long erase, which does not change the position. */
	if (how == QST_ERASE_SHORT || how == QST_ERASE_LONG) {
		event = qst_scsi_wind(drive, QST_ERASE_LONG, 0, false);
		return verify_result(drive, explain_refusal(drive, qst_result(event, 0))).event;
	}
	/* "Rewind" is unclear on whether REWIND stays in the current partition, so use LOCATE. */
	if (how == QST_REWIND && ctt->partition)
		return locate(drive, &(struct qst_address){ 0, ctt->partition, true });

	event = qst_scsi_wind(drive, how, slot, immediate);
	if (!event && how != QST_UNLOAD)
		qst_ctt_expect_bop(drive, 0);
	else if (!qst_scsi_refused(event))
		qst_ctt_forget(drive);
	return event;
}

/* Chapter 6: every tape has two partitions, although the partition page does not say so. */
static enum qst_event ctt_count_partitions(struct qst_drive *drive, u32 *count)
{
	*count = CTT_NR_PARTITIONS;
	return QST_OK;
}

/* "Mode Medium Partition Page": MODE SELECT accepts only the values that MODE SENSE gives. */
enum qst_event qst_ctt_make_partitions(struct qst_drive *drive)
{
	enum qst_event event;
	void *page;

	event = qst_scsi_mode_sense(drive, SSC_PARTITION_PAGE, 0, &page);
	if (event)
		return event;
	event = qst_scsi_mode_select(drive, page, QST_SCSI_LONG);
	if (event)
		return event;
	return ctt_locate(drive, &(struct qst_address){ .logical = true }, false);
}

static enum qst_event ctt_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	if (size_mb == QST_MKPART_DRIVE_DEFINED)
		return qst_ctt_make_partitions(drive);
	qst_explain(drive, "every tape has two partitions of a fixed size");
	return QST_REFUSED;
}

static void ctt_forget_position(struct qst_drive *drive, bool reset)
{
	qst_ctt_forget(drive);
}

const struct qst_scsi_profile qst_ctt8000_profile = {
	.name = "ctt8000",
	.traits = {
		.flags = QST_NEEDS_FILE_MAP |			/* "Space" */
			 QST_CAN_BACKSPACE |			/* "Locate" */
			 QST_TELLS_RECORD |			/* "Read Position" */
			 QST_PARTITIONS |			/* chapter 6 */
			 QST_ERASES_PARTITIONS |		/* "Erase" */
			 QST_ONE_BLOCK_SIZE,			/* "Mode Block Descriptor" */
		.options = MT_ST_CAN_PARTITIONS | MT_ST_SCSI2LOGICAL,
		.best_transfer_bytes = TRANSFER_BLOCKS * CTT_BLOCK_BYTES,	/* "Read" */
		.load_wait_s = 120,
		.buffer_bytes = BUFFER_BLOCKS * CTT_BLOCK_BYTES,
		.controls = &qst_ctt_controls,
	},
	/* "ATAPI Interface", "Locate", "Erase" and "Mode Sense". */
	.lacks = QST_LACKS_DEVICE_ADDRESSES | QST_LACKS_SILI | QST_LACKS_LOCK | QST_LACKS_SETMARKS |
		 QST_LACKS_COMPRESSION | QST_LACKS_LOADER | QST_LACKS_IMMEDIATE_ERASE |
		 QST_LACKS_SAVED_PAGES | QST_LACKS_PAGE_VALUES,
	/* 4 GB pass in under four hours at the lowest speed (chapter 2). */
	.timeout_s = {
		[QST_SCSI_QUICK] = 900,
		[QST_SCSI_SHORT] = 900,
		[QST_SCSI_LONG] = 14400,
		[QST_SCSI_ERASING] = 14400,
	},
	.min_block = CTT_BLOCK_BYTES,
	.max_block = CTT_BLOCK_BYTES,
	.capacity_unit = SZ_1K,					/* "Log Sense" */
	.packet_bytes = 12,					/* "ATAPI Identify Device" */
	.header_page = CTT_CAPABILITIES_PAGE,			/* "Mode Sense" has no page 0 */
	.detects_resets = true,
	.state_bytes = sizeof(struct ctt),
	.ops = {
		.check = ctt_check,
		.read = ctt_read,
		.write = ctt_write,
		.write_marks = ctt_write_marks,
		.flush = ctt_flush,
		.space = ctt_space,
		.wind = ctt_wind,
		.locate = ctt_locate,
		.tell = ctt_tell,
		.count_partitions = ctt_count_partitions,
		.make_partitions = ctt_make_partitions,
	},
	.run = qst_ctt_run,
	.decode_sense = qst_ctt_decode_sense,
	.forget_position = ctt_forget_position,
};
