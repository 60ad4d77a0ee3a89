// SPDX-License-Identifier: GPL-2.0-only
/*
 * Detect the resets of a CTT8000. A reset takes the tape to the beginning of partition 0
 * ("ATAPI Soft Reset"), and libata consumes the UNIT ATTENTION. The next WRITE would then
 * erase the tape.
 *
 * So every operation records the lowest block that the tape can be at. READ POSITION is
 * compared with that before the tape is moved or written, and after it was moved or read.
 *
 * At BOT, READ and READ POSITION hang the bus unless a READ of 0 blocks came first ("ATAPI
 * Interface"). That READ would disturb a stream, so it is sent only if the capacity log page
 * shows that no tape has been used.
 */
#include <drivers/scsi/cmd/capacity.h>
#include <drivers/scsi/cmd/log.h>
#include <drivers/scsi/cmd/motion.h>
#include <drivers/scsi/cmd/simple.h>
#include <drivers/scsi/position.h>

#include "ctt8000.h"

/* A command has moved the tape to @block, or past it. */
void qst_ctt_expect(struct qst_drive *drive, u8 partition, u32 block)
{
	struct ctt *ctt = to_ctt(drive);

	ctt->place = CTT_AT_OR_PAST;
	ctt->partition = partition;
	ctt->block = block;
	ctt->writing = false;
	ctt->tape_used = false;
}

void qst_ctt_expect_bop(struct qst_drive *drive, u8 partition)
{
	qst_ctt_expect(drive, partition, 0);
	to_ctt(drive)->place = CTT_AT_BOP;
}

void qst_ctt_forget(struct qst_drive *drive)
{
	qst_ctt_expect(drive, 0, 0);
	to_ctt(drive)->place = CTT_UNKNOWN;
}

static bool partition_used(struct qst_drive *drive, u8 partition)
{
	u64 left, whole;

	return qst_scsi_log_value(drive, QST_CAPACITY_LEFT + partition, &left) &&
	       qst_scsi_log_value(drive, QST_CAPACITY_WHOLE + partition, &whole) && left < whole;
}

/* Make it safe to send READ or READ POSITION. */
enum qst_event qst_ctt_prepare_read(struct qst_drive *drive)
{
	static const struct qst_scsi_command read_nothing = {
		.cdb = { READ_6, SSC_FIXED },
		.duration = QST_SCSI_SHORT,
	};
	struct ctt *ctt = to_ctt(drive);
	enum qst_event event;

	if (ctt->place != CTT_AT_BOP) {
		event = qst_scsi_capacity_log(drive);
		if (event && event != QST_UNSUPPORTED)
			return event;
		if (!event && (partition_used(drive, 0) || partition_used(drive, 1))) {
			ctt->tape_used = true;
			return QST_OK;
		}
		/* The log is an estimate, and may not show the first blocks of a recording. */
		if (ctt->writing && !ctt->tape_used)
			return QST_OK;
	}
	event = qst_scsi_simple(drive, &read_nothing);
	return event == QST_END_OF_DATA || event == QST_REFUSED ? QST_OK : event;
}

static enum qst_event ask_position(struct qst_drive *drive, struct qst_address *address)
{
	enum qst_event event = qst_ctt_prepare_read(drive);

	if (event)
		return event;
	return qst_scsi_tell(drive, address);
}

/* Send READ POSITION. Returns %QST_WRONG_POSITION if only a reset explains the answer. */
enum qst_event qst_ctt_verify_position(struct qst_drive *drive)
{
	struct qst_address address = { .logical = true };
	struct ctt *ctt = to_ctt(drive);
	enum qst_event event;
	bool reset;

	/* A reset would change nothing here, and asking would start the tape. */
	if (ctt->place == CTT_AT_BOP && !ctt->partition)
		return QST_OK;
	event = qst_scsi_tell_after_recovery(drive, &address, ask_position);
	if (event == QST_UNSUPPORTED) {
		qst_ctt_forget(drive);
		return QST_OK;
	}
	if (event)
		return event;

	reset = ctt->place != CTT_UNKNOWN &&
		(address.partition != ctt->partition || address.block < ctt->block);
	if (reset) {
		qst_explain(drive,
			    "the tape was found at block %u of partition %u, and not at block %u of partition %u",
			    address.block, address.partition, ctt->block, ctt->partition);
		qst_ctt_expect(drive, address.partition, address.block);
	}
	ctt->place = address.block ? CTT_AT_OR_PAST : CTT_AT_BOP;
	ctt->partition = address.partition;
	ctt->block = address.block;
	return reset ? QST_WRONG_POSITION : QST_OK;
}
