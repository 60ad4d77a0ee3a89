// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATAPI drives, of which most are Travan. Such a drive may ignore reserved bits ("Reserved
 * Fields") and not refuse an option that it lacks, so it is sent only what QIC-157 requires and
 * what its capabilities page offers.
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

#include "atapi.h"

#define CTT_BLOCK_BYTES		512
#define CTT_TRANSFER_BLOCKS	52
#define CTT_BUFFER_BLOCKS	312
#define LOG_RESET		BIT(1)

/* "Log Select": a new cartridge does not clear the counters. */
static enum qst_event clear_counters(struct qst_drive *drive)
{
	static const struct qst_scsi_command command = { .cdb = { LOG_SELECT, LOG_RESET } };
	enum qst_event event = qst_scsi_simple(drive, &command);

	to_atapi(drive)->stale_counters = false;
	return qst_scsi_refused(event) ? QST_OK : event;
}

/* QIC-157 has no READ BLOCK LIMITS, but its capabilities page names the block sizes. */
static void take_block_sizes(struct qst_drive *drive, struct qst_medium *medium)
{
	u8 sizes = to_scsi(drive)->identity.capabilities.block_sizes;

	if (!medium->max_block && sizes & (QST_BLOCKS_OF_512 | QST_BLOCKS_OF_1024)) {
		medium->min_block = sizes & QST_BLOCKS_OF_512 ? SZ_512 : SZ_1K;
		medium->max_block = sizes & QST_BLOCKS_OF_1024 ? SZ_1K : SZ_512;
		medium->format.block_size = medium->format.block_size ?: medium->min_block;
	}
	if (medium->max_block && medium->min_block == medium->max_block)
		drive->traits.flags |= QST_ONE_BLOCK_SIZE;
}

static enum qst_event atapi_check(struct qst_drive *drive, struct qst_medium *medium)
{
	enum qst_event event = qst_scsi_check(drive, medium);
	struct qst_scsi *scsi = to_scsi(drive);

	if (event)
		return event;
	take_block_sizes(drive, medium);
	event = qst_atapi_try_dsc(drive);
	if (!event && to_atapi(drive)->stale_counters && scsi->profile == &qst_ctt8000_profile)
		event = clear_counters(drive);
	/* After a foreign command, leave it to the generic code to verify the position. */
	qst_trust_update(scsi);
	if (!event && to_atapi(drive)->place != ATAPI_UNKNOWN && !scsi->trust.doubt.foreign)
		event = qst_atapi_verify_at_rest(drive);
	return event;
}

static u32 nr_blocks(struct qst_drive *drive, u32 bytes)
{
	u32 block_size = drive->medium.format.block_size;

	return block_size ? bytes / block_size : !!bytes;
}

static void advance(struct atapi *atapi, u32 nr_records, bool writing)
{
	if (atapi->place == ATAPI_UNKNOWN)
		return;
	atapi->place = ATAPI_AT_OR_PAST;
	atapi->block += nr_records;
	atapi->writing = writing;
	atapi->reading_ahead &= !nr_records;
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
	event = qst_atapi_verify_position(drive);
	if (event == QST_RESET || event == QST_WRONG_POSITION || event == QST_MEDIUM_CHANGED ||
	    event == QST_NO_MEDIUM || event == QST_TIMEOUT || event == QST_GONE)
		return qst_result(event, 0);
	return event ? qst_result(QST_FAULT, 0) : result;
}

static struct qst_result atapi_read(struct qst_drive *drive, void *buf, u32 len)
{
	struct atapi *atapi = to_atapi(drive);
	struct qst_result result;
	enum qst_event event;

	if (atapi->place == ATAPI_AT_BOP && !atapi->assumed)
		event = qst_atapi_prepare_read(drive);
	else
		event = qst_atapi_verify_position(drive);
	if (event)
		return qst_result(event, 0);
	result = qst_scsi_read(drive, buf, len);
	advance(atapi, nr_blocks(drive, result.done) + (result.event == QST_FILEMARK), false);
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

static struct qst_result atapi_write(struct qst_drive *drive, void *buf, u32 len)
{
	enum qst_event event = qst_atapi_prepare_write(drive);
	struct qst_result result;

	if (event)
		return qst_result(event, 0);
	result = qst_scsi_write(drive, buf, len);
	if (result.done)
		advance(to_atapi(drive), nr_blocks(drive, result.done), true);
	return explain_refusal(drive, result);
}

/* "Write Filemark": the drive writes one filemark for each command, and ignores Immed. */
static struct qst_result atapi_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					   bool immediate)
{
	struct qst_result result = qst_result(qst_atapi_prepare_write(drive), 0);
	u32 done = 0;

	if (result.event)
		return result;
	do {
		if (done && qst_interrupted(drive))
			return qst_result(QST_INTERRUPTED, done);
		result = explain_refusal(drive, qst_scsi_write_marks(drive, unit, 1, false));
		if (!result.done)
			break;
		advance(to_atapi(drive), 1, true);
		result = verify_result(drive, result);
		done += result.done;
	} while (done < count && (!result.event || result.event == QST_EARLY_WARNING));
	if (result.event == QST_REFUSED && unit == QST_SETMARKS)
		qst_explain(drive, "the drive has no setmarks");
	return qst_result(result.event, done);
}

/* WRITE FILEMARKS with a count of 0 still writes EOD, so it is sent only after a write. */
static enum qst_event atapi_flush(struct qst_drive *drive)
{
	enum qst_event event = qst_atapi_verify_at_rest(drive);

	if (event || to_atapi(drive)->place == ATAPI_AT_BOP ||
	    (to_atapi(drive)->place != ATAPI_UNKNOWN && !to_atapi(drive)->writing))
		return event;
	return verify_result(drive, qst_result(qst_scsi_flush(drive), 0)).event;
}

static enum qst_event atapi_tell(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_atapi_verify_at_rest(drive);
	struct atapi *atapi = to_atapi(drive);

	if (event)
		return event;
	*address = (struct qst_address){ atapi->block, atapi->partition, true };
	return atapi->place == ATAPI_UNKNOWN ? QST_UNSUPPORTED : QST_OK;
}

/* "Locate": addresses are logical. For block 0 of a blank partition the drive may report EOD. */
static enum qst_event locate(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_scsi_locate(drive, address, false);

	if (event == QST_END_OF_DATA && !address->block)
		event = QST_OK;
	if (!event && !address->block)
		qst_atapi_expect_bop(drive, address->partition);
	else if (keeps_position(event))
		qst_atapi_expect(drive, address->partition, event ? 0 : address->block);
	else if (!qst_scsi_refused(event))
		qst_atapi_forget(drive);
	return verify_result(drive, qst_result(event, 0)).event;
}

static enum qst_event atapi_locate(struct qst_drive *drive, struct qst_address *address,
				   bool immediate)
{
	enum qst_event event = qst_atapi_verify_position(drive);

	if (event)
		return event;
	return locate(drive, address);
}

/* SPACE back over a filemark ended at block 0. That was a reset, unless block 0 is a filemark. */
static enum qst_event check_first_record(struct qst_drive *drive)
{
	struct qst_address start = { .logical = true };
	enum qst_event event = qst_scsi_space(drive, QST_FILEMARKS, 1).event;

	qst_atapi_expect(drive, 0, 0);
	if (!event)
		event = qst_atapi_verify_position(drive);
	if (event || to_atapi(drive)->block != 1)
		return QST_WRONG_POSITION;
	return locate(drive, &start);
}

/*
 * The drive reports a failed SPACE to the next command, which may have been a foreign one. If
 * the tape has moved by fewer than @count records, the SPACE must have reached EOD.
 */
static struct qst_result check_distance(struct qst_drive *drive, s32 count)
{
	struct atapi *atapi = to_atapi(drive);
	u32 start = atapi->block;
	struct qst_result result;

	qst_atapi_expect(drive, atapi->partition, start);
	result = verify_result(drive, qst_result(QST_OK, count));
	if (result.event || atapi->place == ATAPI_UNKNOWN || atapi->block - start >= count)
		return result;
	return qst_result(QST_END_OF_DATA, count == 1 ? 0 : QST_UNKNOWN);
}

/* The lowest block at which a SPACE can have ended. */
static u32 lowest_block(const struct atapi *atapi, enum qst_unit unit, s32 count,
			struct qst_result result)
{
	if (count > 0)
		return atapi->block + max(result.done, 0);
	return unit == QST_BLOCKS ? atapi->block - min_t(u32, atapi->block, -count) : 0;
}

/* "Space": QIC-157 requires only filemarks. */
static struct qst_result atapi_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	struct atapi *atapi = to_atapi(drive);
	struct qst_result result;
	enum qst_event event;

	if (!qst_scsi_can_space(drive, unit, count))
		return qst_result(QST_UNSUPPORTED, 0);
	event = qst_atapi_verify_position(drive);
	if (event)
		return qst_result(event, 0);
	result = qst_scsi_space(drive, unit, count);
	if (result.event == QST_UNSUPPORTED)
		return result;
	qst_trust_update(to_scsi(drive));
	if (!result.event && count > 0 && atapi->place != ATAPI_UNKNOWN &&
	    to_scsi(drive)->trust.doubt.foreign)
		return check_distance(drive, count);
	if (!keeps_position(result.event) || atapi->place == ATAPI_UNKNOWN)
		qst_atapi_forget(drive);
	else if (result.event == QST_BEGINNING)
		qst_atapi_expect_bop(drive, atapi->partition);
	else
		qst_atapi_expect(drive, atapi->partition, lowest_block(atapi, unit, count, result));

	result = verify_result(drive, result);
	if (!result.event && unit == QST_FILEMARKS && atapi->place == ATAPI_AT_BOP &&
	    !atapi->partition)
		result.event = check_first_record(drive);
	return result;
}

static enum qst_event space_to_eod(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_wind(drive, QST_TO_END_OF_DATA, 0, false);
	struct atapi *atapi = to_atapi(drive);

	advance(atapi, 0, false);
	event = verify_result(drive, qst_result(event, 0)).event;
	/* The tape is blank, or the drive was reset. The core finds out by spacing filemarks. */
	return !event && atapi->place == ATAPI_AT_BOP ? QST_UNSUPPORTED : event;
}

static enum qst_event atapi_wind(struct qst_drive *drive, enum qst_wind how, u32 slot,
				 bool immediate)
{
	struct atapi *atapi = to_atapi(drive);
	bool loads = how == QST_LOAD || how == QST_UNLOAD || how == QST_RETENSION;
	enum qst_event event = QST_OK;

	if (how == QST_ERASE_SHORT || how == QST_ERASE_LONG)
		event = qst_atapi_prepare_write(drive);
	else if (!loads || (atapi->place != ATAPI_UNKNOWN && !atapi->assumed))
		event = qst_atapi_verify_position(drive);
	/* It does not matter to a rewind that the tape was not at BOT after all. */
	if (event && (event != QST_MOVED || how != QST_REWIND || atapi->partition))
		return event;

	if (how == QST_TO_END_OF_DATA)
		return space_to_eod(drive);
	/* "Erase": the drive has only the long erase, which does not change the position. */
	if (how == QST_ERASE_SHORT || how == QST_ERASE_LONG) {
		event = qst_scsi_wind(drive, QST_ERASE_LONG, 0, false);
		return verify_result(drive, explain_refusal(drive, qst_result(event, 0))).event;
	}
	/* "Rewind" is unclear on whether REWIND stays in the current partition, so use LOCATE. */
	if (how == QST_REWIND && atapi->partition)
		return locate(drive, &(struct qst_address){ 0, atapi->partition, true });

	event = qst_scsi_wind(drive, how, slot, immediate);
	if (!event && how != QST_UNLOAD)
		qst_atapi_expect_bop(drive, 0);
	else if (!qst_scsi_refused(event))
		qst_atapi_forget(drive);
	return event;
}

static enum qst_event atapi_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	enum qst_event event = qst_scsi_make_partitions(drive, size_mb);

	qst_atapi_forget(drive);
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
	return atapi_locate(drive, &(struct qst_address){ .logical = true }, false);
}

static enum qst_event ctt_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	if (size_mb == QST_MKPART_DRIVE_DEFINED)
		return qst_ctt_make_partitions(drive);
	qst_explain(drive, "every tape has two partitions of a fixed size");
	return QST_REFUSED;
}

static void atapi_forget_position(struct qst_drive *drive, bool reset)
{
	qst_atapi_forget(drive);
}

/* "Space", "Locate" and "Read Position". */
#define ATAPI_FLAGS	(QST_NEEDS_FILE_MAP | QST_CAN_BACKSPACE | QST_TELLS_RECORD)

/* "ATAPI Interface", "Locate" and "Erase". The capabilities page may offer the last two. */
#define ATAPI_LACKS	(QST_LACKS_DEVICE_ADDRESSES | QST_LACKS_SILI | QST_LACKS_SETMARKS |	\
			 QST_LACKS_LOADER | QST_LACKS_IMMEDIATE_ERASE | QST_LACKS_SAVED_PAGES |	\
			 QST_LACKS_SPACE_BLOCKS | QST_LACKS_BACK_BLOCKS | QST_LACKS_LOCK |	\
			 QST_LACKS_COMPRESSION)

/* Until the capabilities page says otherwise, every drive has the CTT8000's sizes ("Read"). */
#define ATAPI_PROFILE									\
	.traits.best_transfer_bytes = CTT_TRANSFER_BLOCKS * CTT_BLOCK_BYTES,		\
	.traits.buffer_bytes = CTT_BUFFER_BLOCKS * CTT_BLOCK_BYTES,			\
	.atapi = true,									\
	.header_page = QST_CAPABILITIES_PAGE,	/* "Mode Sense" has no page 0 */	\
	.detects_resets = true,								\
	.ops.check = atapi_check,							\
	.ops.read = atapi_read,								\
	.ops.write = atapi_write,							\
	.ops.write_marks = atapi_write_marks,						\
	.ops.flush = atapi_flush,							\
	.ops.space = atapi_space,							\
	.ops.wind = atapi_wind,								\
	.ops.locate = atapi_locate,							\
	.ops.tell = atapi_tell,								\
	.run = qst_atapi_run,								\
	.decode_sense = qst_atapi_decode_sense,						\
	.forget_position = atapi_forget_position

const struct qst_scsi_profile qst_atapi_profile = {
	ATAPI_PROFILE,
	.traits.flags = ATAPI_FLAGS,
	.traits.options = MT_ST_SCSI2LOGICAL,
	.traits.controls = &qst_atapi_controls,
	.quirks.lacks = ATAPI_LACKS,
	.ops.make_partitions = atapi_make_partitions,
};

const struct qst_scsi_profile qst_ctt8000_profile = {
	ATAPI_PROFILE,
	.traits.flags = ATAPI_FLAGS |
			QST_ERASES_PARTITIONS |			/* "Erase" */
			QST_ONE_BLOCK_SIZE,			/* "Mode Block Descriptor" */
	.traits.options = MT_ST_CAN_PARTITIONS | MT_ST_SCSI2LOGICAL,
	.traits.controls = &qst_ctt_controls,
	.quirks = {
		.lacks = ATAPI_LACKS | QST_LACKS_PAGE_VALUES,	/* "Mode Sense" */
		.capacity_unit = SZ_1K,				/* "Log Sense" */
		/* 4 GB pass in under four hours at the lowest speed (chapter 2). */
		.long_timeout_s = 14400,
		.erase_timeout_s = 14400,
	},
	.min_block = CTT_BLOCK_BYTES,
	.max_block = CTT_BLOCK_BYTES,
	.ops.count_partitions = ctt_count_partitions,
	.ops.make_partitions = ctt_make_partitions,
};
