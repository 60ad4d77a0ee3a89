// SPDX-License-Identifier: GPL-2.0-only
/*
 * Conner CTT8000: Travan, ATAPI, blocks of 512 bytes. It checks no reserved bit
 * ("Reserved Fields"), so it is sent nothing that it would take for something
 * else. ctt8000_dsc.c makes each command wait for its end, and each operation here
 * tells ctt8000_position.c where it leaves the tape.
 */
#include <linux/sizes.h>

#include "ctt8000.h"

#define TRANSFER_BLOCKS		52
#define BUFFER_BLOCKS		312
#define LOG_RESET		BIT(1)
#define PARTITION_PAGE		0x11
#define MECHANISM_CAN_LOCK	BIT(0)
/* MTMKPART's way to ask for the partitions that the drive defines itself. */
#define DRIVES_OWN_SIZE		1

/* "Inquiry". The model that ends in -S is a SCSI drive. */
static bool ctt_matches(const struct scsi_device *sdev)
{
	return qst_scsi_is(sdev, "CONNER", "CTT 8000") ||
	       (qst_scsi_is(sdev, "CONNER", "CTT8000") &&
		!qst_scsi_is(sdev, "CONNER", "CTT8000-S"));
}

static enum qst_event fetch_capabilities(struct qst_drive *drive, struct ctt_capabilities **page)
{
	u8 *bytes;
	enum qst_event event = qst_scsi_mode_sense(drive, CTT_CAPABILITIES_PAGE, &bytes);

	if (event)
		return event;
	*page = (void *)bytes;
	return (*page)->length + 2 < sizeof(**page) ? QST_UNSUPPORTED : QST_OK;
}

/* Other firmware than the manual's may take less at a time, or have a lock. */
static enum qst_event meet(struct qst_drive *drive)
{
	struct ctt_capabilities *page;
	enum qst_event event = fetch_capabilities(drive, &page);

	if (event && event != QST_UNSUPPORTED)
		return event;
	to_ctt(drive)->met = true;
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
	enum qst_event event = qst_scsi_check(drive, medium) ?: qst_ctt_try_dsc(drive);

	if (!event && !to_ctt(drive)->met)
		event = meet(drive);
	if (!event && to_ctt(drive)->stale_counters)
		event = clear_counters(drive);
	/* Where another program has been at the drive, position.c looks into that. */
	qst_scsi_count_others(to_scsi(drive));
	if (!event && to_ctt(drive)->place != CTT_ANYWHERE && !to_scsi(drive)->others.sent)
		event = qst_ctt_confirm(drive);
	return event;
}

static void pass(struct ctt *ctt, u32 nr_records, bool writing)
{
	if (ctt->place == CTT_ANYWHERE)
		return;
	ctt->place = CTT_AT_OR_PAST;
	ctt->block += nr_records;
	ctt->writing = writing;
}

/* Did an operation that ended so leave the tape at a place that the drive knows? */
static bool orderly(enum qst_event event)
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

/* What an operation did counts only if no reset came in between. */
static struct qst_result confirmed(struct qst_drive *drive, struct qst_result result)
{
	enum qst_event event = orderly(result.event) ? qst_ctt_confirm(drive) : QST_OK;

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

	event = ctt->place == CTT_AT_START ? qst_ctt_prime(drive) : qst_ctt_confirm(drive);
	if (event)
		return qst_result(event, 0);
	result = qst_scsi_read(drive, buf, len);
	pass(ctt, result.done / CTT_BLOCK_BYTES + (result.event == QST_FILEMARK), false);
	return confirmed(drive, result);
}

/* The manual gives no sense for a write that is not at the end of data. */
static struct qst_result explained(struct qst_drive *drive, struct qst_result result)
{
	if (result.event == QST_REFUSED)
		qst_explain(drive,
			    "the drive writes and erases only at the beginning of a partition or the end of data; %s",
			    to_scsi(drive)->words);
	return result;
}

static struct qst_result ctt_write(struct qst_drive *drive, void *buf, u32 len)
{
	enum qst_event event = qst_ctt_confirm(drive);
	struct qst_result result;

	if (event)
		return qst_result(event, 0);
	result = qst_scsi_write(drive, buf, len);
	if (result.done)
		pass(to_ctt(drive), result.done / CTT_BLOCK_BYTES, true);
	return explained(drive, result);
}

/* "Write Filemark": one a command, and the immediate bit is ignored. */
static struct qst_result ctt_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
					 bool immediate)
{
	struct qst_result result = qst_result(qst_ctt_confirm(drive), 0);
	u32 done = 0;

	if (result.event)
		return result;
	do {
		if (done && qst_interrupted(drive))
			return qst_result(QST_INTERRUPTED, done);
		result = explained(drive, qst_scsi_write_marks(drive, unit, 1, false));
		if (!result.done)
			break;
		pass(to_ctt(drive), 1, true);
		result = confirmed(drive, result);
		done += result.done;
	} while (done < count && (!result.event || result.event == QST_EARLY_WARNING));
	if (result.event == QST_REFUSED && unit == QST_SETMARKS)
		qst_explain(drive, "the drive has no setmarks");
	return qst_result(result.event, done);
}

/* Writing no filemark still writes the end of data, so only a write may be flushed. */
static enum qst_event ctt_flush(struct qst_drive *drive)
{
	enum qst_event event = qst_ctt_confirm(drive);

	if (event || to_ctt(drive)->place == CTT_AT_START ||
	    (to_ctt(drive)->place != CTT_ANYWHERE && !to_ctt(drive)->writing))
		return event;
	return confirmed(drive, qst_result(qst_scsi_flush(drive), 0)).event;
}

static enum qst_event ctt_tell(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_ctt_confirm(drive);
	struct ctt *ctt = to_ctt(drive);

	if (event)
		return event;
	*address = (struct qst_address){ ctt->block, ctt->partition, true };
	return ctt->place == CTT_ANYWHERE ? QST_UNSUPPORTED : QST_OK;
}

/* "Locate": addresses are logical, and block 0 of a blank partition may be an error or not. */
static enum qst_event locate(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_scsi_locate(drive, address, false);

	if (event == QST_END_OF_DATA && !address->block)
		event = QST_OK;
	if (!event && !address->block)
		qst_ctt_expect_start(drive, address->partition);
	else if (orderly(event))
		qst_ctt_expect(drive, address->partition, event ? 0 : address->block);
	else if (!qst_scsi_refused(event))
		qst_ctt_forget(drive);
	return confirmed(drive, qst_result(event, 0)).event;
}

static enum qst_event ctt_locate(struct qst_drive *drive, struct qst_address *address,
				 bool immediate)
{
	return qst_ctt_confirm(drive) ?: locate(drive, address);
}

/* Going back over a filemark ended at block 0. Unless that is the filemark, it was a reset. */
static enum qst_event check_first_record(struct qst_drive *drive)
{
	struct qst_address start = { .logical = true };
	enum qst_event event = qst_scsi_space(drive, QST_FILEMARKS, 1).event;

	qst_ctt_expect(drive, 0, 0);
	event = event ?: qst_ctt_confirm(drive);
	if (event || to_ctt(drive)->block != 1)
		return QST_WRONG_POSITION;
	return locate(drive, &start);
}

/*
 * The error of a SPACE goes to the next command, which may be another program's. If the
 * tape has not passed even @count records, that error was the end of data.
 */
static struct qst_result check_distance(struct qst_drive *drive, s32 count)
{
	struct ctt *ctt = to_ctt(drive);
	u32 start = ctt->block;
	struct qst_result result;

	qst_ctt_expect(drive, ctt->partition, start);
	result = confirmed(drive, qst_result(QST_OK, count));
	if (result.event || ctt->place == CTT_ANYWHERE || ctt->block - start >= count)
		return result;
	return qst_result(QST_END_OF_DATA, count == 1 ? 0 : QST_UNKNOWN);
}

/* "Space": filemarks only. */
static struct qst_result ctt_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	enum qst_event event = unit == QST_FILEMARKS ? qst_ctt_confirm(drive) : QST_UNSUPPORTED;
	struct ctt *ctt = to_ctt(drive);
	struct qst_result result;

	if (event)
		return qst_result(event, 0);
	result = qst_scsi_space(drive, unit, count);
	if (result.event == QST_UNSUPPORTED)
		return result;
	qst_scsi_count_others(to_scsi(drive));
	if (!result.event && count > 0 && ctt->place != CTT_ANYWHERE && to_scsi(drive)->others.sent)
		return check_distance(drive, count);
	if (!orderly(result.event) || ctt->place == CTT_ANYWHERE)
		qst_ctt_forget(drive);
	else if (result.event == QST_BEGINNING)
		qst_ctt_expect_start(drive, ctt->partition);
	else
		qst_ctt_expect(drive, ctt->partition,
			       count < 0 ? 0 : ctt->block + max(result.done, 0));

	result = confirmed(drive, result);
	if (!result.event && ctt->place == CTT_AT_START && !ctt->partition)
		result.event = check_first_record(drive);
	return result;
}

static enum qst_event space_to_end(struct qst_drive *drive)
{
	enum qst_event event = qst_scsi_wind(drive, QST_TO_END_OF_DATA, 0, false);
	struct ctt *ctt = to_ctt(drive);

	pass(ctt, 0, false);
	event = confirmed(drive, qst_result(event, 0)).event;
	/* A blank tape, or a reset on the way? Spacing over filemarks can tell. */
	return !event && ctt->place == CTT_AT_START ? QST_UNSUPPORTED : event;
}

static enum qst_event ctt_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	struct ctt *ctt = to_ctt(drive);
	bool loads = how == QST_LOAD || how == QST_UNLOAD || how == QST_RETENSION;
	enum qst_event event = QST_OK;

	if (ctt->place != CTT_ANYWHERE || !loads)
		event = qst_ctt_confirm(drive);
	if (event)
		return event;

	if (how == QST_TO_END_OF_DATA)
		return space_to_end(drive);
	/* "Erase" has one kind, and leaves the position alone. */
	if (how == QST_ERASE_SHORT || how == QST_ERASE_LONG) {
		event = qst_scsi_wind(drive, QST_ERASE_LONG, 0, false);
		return confirmed(drive, explained(drive, qst_result(event, 0))).event;
	}
	/* "Rewind" gives both the current partition and partition 0 as its goal. */
	if (how == QST_REWIND && ctt->partition)
		return locate(drive, &(struct qst_address){ 0, ctt->partition, true });

	event = qst_scsi_wind(drive, how, slot, immediate);
	if (!event && how != QST_UNLOAD)
		qst_ctt_expect_start(drive, 0);
	else if (!qst_scsi_refused(event))
		qst_ctt_forget(drive);
	return event;
}

/* Chapter 6: every tape has two, although the partition page counts none. */
static enum qst_event ctt_count_partitions(struct qst_drive *drive, u32 *count)
{
	*count = CTT_NR_PARTITIONS;
	return QST_OK;
}

/* "Mode Medium Partition Page": all that can be selected is what it holds. */
enum qst_event qst_ctt_make_partitions(struct qst_drive *drive)
{
	u8 *page;

	return qst_scsi_mode_sense(drive, PARTITION_PAGE, &page) ?:
	       qst_scsi_mode_select(drive, page, QST_SCSI_LONG) ?:
	       qst_ctt_confirm(drive) ?: locate(drive, &(struct qst_address){ .logical = true });
}

static enum qst_event ctt_make_partitions(struct qst_drive *drive, s32 size_mb)
{
	if (size_mb == DRIVES_OWN_SIZE)
		return qst_ctt_make_partitions(drive);
	qst_explain(drive, "every tape has two partitions of a fixed size");
	return QST_REFUSED;
}

static void ctt_disturbed(struct qst_drive *drive, bool reset)
{
	qst_ctt_forget(drive);
}

const struct qst_scsi_profile qst_ctt8000_profile = {
	.name = "ctt8000",
	.matches = ctt_matches,
	.traits = {
		.flags = QST_NEEDS_FILE_MAP |				/* "Space" */
			 QST_CAN_BACKSPACE | QST_TELLS_RECORD |		/* "Locate", "Read Position" */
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
	.lacks = QST_LACKS_OWN_ADDRESSES | QST_LACKS_SILI | QST_LACKS_LOCK | QST_LACKS_SETMARKS |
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
	.watches_position = true,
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
	.disturbed = ctt_disturbed,
};
