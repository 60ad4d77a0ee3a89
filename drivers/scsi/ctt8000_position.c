// SPDX-License-Identifier: GPL-2.0-only
/*
 * Catching the resets of a CTT8000. A reset takes it to the beginning of
 * partition 0 ("ATAPI Soft Reset"), and libata uses up the unit attention that
 * says so. The next write would then erase the tape.
 *
 * So every operation leaves a block number that the tape cannot be short of, and
 * READ POSITION is held against it before the tape is moved or written, and after
 * it was moved or read.
 *
 * At the beginning of the tape, READ and READ POSITION hang the bus unless a READ
 * of 0 blocks came first ("ATAPI Interface"). That one has no place in a stream,
 * so it is sent only when the capacity log shows no tape used.
 */
#include "ctt8000.h"

/* The tape is now at @block or past it, having been moved there. */
void qst_ctt_expect(struct qst_drive *drive, u8 partition, u32 block)
{
	struct ctt *ctt = to_ctt(drive);

	ctt->place = CTT_AT_OR_PAST;
	ctt->partition = partition;
	ctt->block = block;
	ctt->writing = false;
	ctt->tape_used = false;
}

void qst_ctt_expect_start(struct qst_drive *drive, u8 partition)
{
	qst_ctt_expect(drive, partition, 0);
	to_ctt(drive)->place = CTT_AT_START;
}

void qst_ctt_forget(struct qst_drive *drive)
{
	qst_ctt_expect(drive, 0, 0);
	to_ctt(drive)->place = CTT_ANYWHERE;
}

static bool partition_used(struct qst_drive *drive, u8 partition)
{
	u64 left, whole;

	return qst_scsi_log_value(drive, QST_CAPACITY_LEFT + partition, &left) &&
	       qst_scsi_log_value(drive, QST_CAPACITY_WHOLE + partition, &whole) && left < whole;
}

/* Make it safe to send READ or READ POSITION. */
enum qst_event qst_ctt_prime(struct qst_drive *drive)
{
	static const struct qst_scsi_command read_nothing = {
		.cdb = { READ_6, SSC_FIXED },
		.pace = QST_SCSI_SHORT,
	};
	struct ctt *ctt = to_ctt(drive);
	enum qst_event event;

	if (ctt->place != CTT_AT_START) {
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
	return qst_ctt_prime(drive) ?: qst_scsi_tell(drive, address);
}

/* Learn where the tape is. %QST_WRONG_POSITION if it cannot have got there otherwise. */
enum qst_event qst_ctt_confirm(struct qst_drive *drive)
{
	struct qst_address address = { .logical = true };
	struct ctt *ctt = to_ctt(drive);
	enum qst_event event;
	bool reset;

	/* A reset would change nothing here, and asking would start the tape. */
	if (ctt->place == CTT_AT_START && !ctt->partition)
		return QST_OK;
	event = qst_scsi_tell_afresh(drive, &address, ask_position);
	if (event == QST_UNSUPPORTED) {
		qst_ctt_forget(drive);
		return QST_OK;
	}
	if (event)
		return event;

	reset = ctt->place != CTT_ANYWHERE &&
		(address.partition != ctt->partition || address.block < ctt->block);
	if (reset) {
		qst_explain(drive, "found at block %u of partition %u, not %u of %u", address.block,
			    address.partition, ctt->block, ctt->partition);
		qst_ctt_expect(drive, address.partition, address.block);
	}
	ctt->place = address.block ? CTT_AT_OR_PAST : CTT_AT_START;
	ctt->partition = address.partition;
	ctt->block = address.block;
	return reset ? QST_WRONG_POSITION : QST_OK;
}
