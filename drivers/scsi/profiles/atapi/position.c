// SPDX-License-Identifier: GPL-2.0-only
/*
 * Detect the resets of an ATAPI drive. A reset takes the tape to the beginning of partition 0
 * ("ATAPI Soft Reset"), and libata consumes the UNIT ATTENTION. The next WRITE would then
 * erase the tape.
 *
 * So every operation records the lowest block that the tape can be at. READ POSITION is
 * compared with that before the tape is moved or written, and after it was moved or read.
 *
 * At BOT, READ and READ POSITION hang the bus unless a READ of 0 blocks came first ("ATAPI
 * Interface"). That READ starts the tape ("Read"), and would disturb a stream. So it is sent only
 * if the capacity log page shows that no tape has been used, and only if the program has asked
 * for something that moves the tape. Until then, that page stands in for READ POSITION.
 */
#include <drivers/scsi/cmd/capacity.h>
#include <drivers/scsi/cmd/log.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/simple.h>
#include <drivers/scsi/position.h>
#include <drivers/scsi/profiles/table.h>

#include "atapi.h"

/* A command has moved the tape to @block, or past it. */
void qst_atapi_expect(struct qst_drive *drive, u8 partition, u32 block)
{
	struct atapi *atapi = to_atapi(drive);

	atapi->place = ATAPI_AT_OR_PAST;
	atapi->partition = partition;
	atapi->block = block;
	atapi->assumed = false;
	atapi->reading_ahead = false;
	atapi->writing = false;
	atapi->tape_used = false;
}

void qst_atapi_expect_bop(struct qst_drive *drive, u8 partition)
{
	qst_atapi_expect(drive, partition, 0);
	to_atapi(drive)->place = ATAPI_AT_BOP;
}

void qst_atapi_forget(struct qst_drive *drive)
{
	qst_atapi_expect(drive, 0, 0);
	to_atapi(drive)->place = ATAPI_UNKNOWN;
}

static bool partition_used(struct qst_drive *drive, u8 partition)
{
	u64 left, whole;

	return qst_scsi_log_value(drive, QST_CAPACITY_LEFT + partition, &left) &&
	       qst_scsi_log_value(drive, QST_CAPACITY_WHOLE + partition, &whole) && left < whole;
}

/* What the capacity log page says about the position. */
enum usage {
	TAPE_USED,
	TAPE_UNUSED,
	NO_LOG,
};

static enum qst_event ask_usage(struct qst_drive *drive, enum usage *usage)
{
	enum qst_event event = qst_scsi_capacity_log(drive);

	if (event)
		*usage = NO_LOG;
	else if (partition_used(drive, 0) || partition_used(drive, 1))
		*usage = TAPE_USED;
	else
		*usage = TAPE_UNUSED;
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

/* Find out whether the tape may be at BOT, where READ POSITION needs a READ of 0 blocks first. */
static enum qst_event may_be_unprimed(struct qst_drive *drive, bool *unprimed, enum usage *usage)
{
	struct atapi *atapi = to_atapi(drive);
	enum qst_event event;

	*unprimed = !(to_scsi(drive)->lacks & QST_LACKS_EMPTY_READ);
	*usage = NO_LOG;
	if (!*unprimed || atapi->place == ATAPI_AT_BOP)
		return QST_OK;
	event = ask_usage(drive, usage);
	atapi->tape_used |= *usage == TAPE_USED;
	/* The log is an estimate, and may not show the first blocks of a recording. */
	if (*usage == TAPE_USED || (atapi->writing && !atapi->tape_used))
		*unprimed = false;
	/* Only the CTT8000 is known to hang, and a drive without the page is no twin of it. */
	if (*usage == NO_LOG && to_scsi(drive)->profile != &qst_ctt8000_profile)
		*unprimed = false;
	return event;
}

/* Make it safe to send READ or READ POSITION at the beginning of a partition. */
enum qst_event qst_atapi_prepare_read(struct qst_drive *drive)
{
	static const struct qst_scsi_command read_nothing = {
		.cdb = { READ_6, SSC_FIXED },
		.duration = QST_SCSI_SHORT,
	};
	enum qst_event event;

	if (to_scsi(drive)->lacks & QST_LACKS_EMPTY_READ)
		return QST_OK;
	event = qst_scsi_simple(drive, &read_nothing);
	if (qst_scsi_refused(event))
		return QST_OK;
	to_atapi(drive)->reading_ahead = true;
	return event == QST_END_OF_DATA ? QST_OK : event;
}

static enum qst_event ask_position(struct qst_drive *drive, struct qst_address *address)
{
	enum usage usage;
	bool unprimed;
	enum qst_event event = may_be_unprimed(drive, &unprimed, &usage);

	if (!event && unprimed)
		event = qst_atapi_prepare_read(drive);
	if (event)
		return event;
	return qst_scsi_tell(drive, address);
}

/* Take @address as the position. Returns %QST_WRONG_POSITION if only a reset explains it. */
static enum qst_event take_address(struct qst_drive *drive, const struct qst_address *address)
{
	struct atapi *atapi = to_atapi(drive);
	bool reading_ahead = atapi->reading_ahead && !address->block;
	enum qst_event event = QST_OK;

	if (atapi->assumed) {
		drive->rewound = false;
		event = address->partition || address->block ? QST_MOVED : QST_OK;
	} else if (atapi->place != ATAPI_UNKNOWN &&
		   (address->partition != atapi->partition || address->block < atapi->block)) {
		qst_explain(drive,
			    "the tape was found at block %u of partition %u, and not at block %u of partition %u",
			    address->block, address->partition, atapi->block, atapi->partition);
		event = QST_WRONG_POSITION;
	}
	if (event)
		qst_atapi_expect(drive, address->partition, address->block);
	atapi->place = address->block ? ATAPI_AT_OR_PAST : ATAPI_AT_BOP;
	atapi->partition = address->partition;
	atapi->block = address->block;
	atapi->assumed = false;
	atapi->reading_ahead = reading_ahead;
	return event;
}

static bool at_bot(const struct atapi *atapi)
{
	return atapi->place == ATAPI_AT_BOP && !atapi->partition;
}

static enum qst_event verify(struct qst_drive *drive,
			     enum qst_event (*ask)(struct qst_drive *drive,
						   struct qst_address *address))
{
	struct qst_address address = { .logical = true };
	enum qst_event event = qst_scsi_tell_after_recovery(drive, &address, ask);

	if (event == QST_UNSUPPORTED) {
		qst_atapi_forget(drive);
		return QST_OK;
	}
	return event ?: take_address(drive, &address);
}

/* Verify the position with READ POSITION, before or after a command that moves the tape. */
enum qst_event qst_atapi_verify_position(struct qst_drive *drive)
{
	/* A reset would change nothing at BOT. */
	if (at_bot(to_atapi(drive)) && !to_atapi(drive)->assumed)
		return QST_OK;
	return verify(drive, ask_position);
}

/* As qst_atapi_verify_position(), but never start the tape. The next move verifies the rest. */
enum qst_event qst_atapi_verify_at_rest(struct qst_drive *drive)
{
	struct atapi *atapi = to_atapi(drive);
	enum qst_event event;
	enum usage usage;
	bool unprimed;

	if (at_bot(atapi))
		return QST_OK;
	event = may_be_unprimed(drive, &unprimed, &usage);
	if (event)
		return event;
	if (!unprimed)
		return verify(drive, ask_position);
	if (usage == TAPE_UNUSED && atapi->tape_used)
		return take_address(drive, &(struct qst_address){});
	if (usage == TAPE_UNUSED && atapi->place == ATAPI_UNKNOWN) {
		qst_atapi_expect_bop(drive, 0);
		atapi->assumed = true;
	}
	return QST_OK;
}

/*
 * DSC is valid for WRITE only "after LOAD, REWIND, or READ to EOPn" ("ATAPI Interface"). LOCATE
 * to block 0 counts as a rewind ("Locate"), and unlike REWIND it is sure to keep the partition.
 */
enum qst_event qst_atapi_prepare_write(struct qst_drive *drive)
{
	struct atapi *atapi = to_atapi(drive);
	enum qst_event event = qst_atapi_verify_position(drive);
	struct qst_scsi_command locate = {
		.cdb = { SSC_LOCATE, SSC_CHANGE_PARTITION, [8] = atapi->partition },
		.duration = QST_SCSI_LONG,
	};

	if (event || atapi->place != ATAPI_AT_BOP || !atapi->reading_ahead)
		return event;
	if (atapi->partition)
		event = qst_scsi_simple(drive, &locate);
	else
		event = qst_scsi_wind(drive, QST_REWIND, 0, false);
	if (event && event != QST_END_OF_DATA)
		return event;
	atapi->reading_ahead = false;
	return QST_OK;
}
