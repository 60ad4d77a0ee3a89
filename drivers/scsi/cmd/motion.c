// SPDX-License-Identifier: GPL-2.0-only
/* SPACE, REWIND, LOAD UNLOAD, ERASE, LOCATE and READ POSITION (SCSI-2 10.2). */
#include <drivers/scsi/execute.h>

#include "motion.h"
#include "simple.h"

#define ERASE_LONG		BIT(0)
#define ERASE_IMMEDIATE		BIT(1)
#define LOAD_RETENSION		BIT(1)
#define LOAD_SLOT		3	/* a byte that HP's autoloaders use */
#define LOCATE_DEVICE_ADDRESS	BIT(2)
#define POSITION_DEVICE_ADDRESS	BIT(0)
#define POSITION_AT_BEGINNING	BIT(7)
#define POSITION_UNKNOWN	BIT(2)
#define POSITION_BYTES		20
#define BLOCK_ADDRESS_BYTES	3
/* More than the records that fit between the early warning and the end. */
#define MAX_PAUSES		1000

static enum qst_event space_event(const struct qst_scsi_reply *reply, s32 count)
{
	bool at_an_end = reply->event == QST_EARLY_WARNING || reply->event == QST_END_OF_MEDIUM ||
			 (reply->event == QST_MEDIUM_ERROR && reply->end_of_medium);

	/* The drive had to write out its buffer first, and reached the end of the tape. */
	if (reply->key == VOLUME_OVERFLOW && at_an_end && count < 0)
		return QST_WRITE_ERROR;
	/* Going backward, BLANK CHECK cannot mean EOD. Drives use it for BOT, or as a refusal. */
	if ((reply->event == QST_END_OF_DATA && count < 0) || reply->event == QST_PROTECTED)
		return QST_DRIVE_ERROR;
	if (!at_an_end)
		return reply->event == QST_WRONG_LENGTH ? QST_MEDIUM_ERROR : reply->event;
	if (count < 0)
		return QST_BEGINNING;
	/* Passing the early warning on the way is not a failure. */
	if (reply->event == QST_EARLY_WARNING && reply->has_residue && !reply->residue)
		return QST_OK;
	return QST_END_OF_DATA;
}

static bool paused_at_warning(struct qst_drive *drive, const struct qst_scsi_reply *reply,
			      s32 count)
{
	return to_scsi(drive)->profile->pauses_at_warning && reply->event == QST_EARLY_WARNING &&
	       reply->residue > 0 && reply->residue <= count;
}

bool qst_scsi_can_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	u32 lacks = to_scsi(drive)->lacks;

	if (unit == QST_SETMARKS)
		return !(lacks & QST_LACKS_SETMARKS);
	if (unit == QST_FILEMARKS)
		return count > 0 || !(lacks & QST_LACKS_BACK_FILEMARKS);
	return !(lacks & (count > 0 ? QST_LACKS_SPACE_BLOCKS : QST_LACKS_BACK_BLOCKS));
}

struct qst_result qst_scsi_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	static const u8 codes[] = {
		[QST_BLOCKS] = SSC_SPACE_BLOCKS,
		[QST_FILEMARKS] = SSC_SPACE_FILEMARKS,
		[QST_SETMARKS] = SSC_SPACE_SETMARKS,
	};
	struct qst_scsi_command command = {
		.cdb = { SPACE, codes[unit] },
		.duration = QST_SCSI_LONG,
	};
	struct qst_scsi_reply reply;
	enum qst_event event;
	unsigned int nr_pauses = 0;
	s64 left = count;

	if (!qst_scsi_can_space(drive, unit, count))
		return qst_result(QST_UNSUPPORTED, 0);
	for (;;) {
		put_unaligned_be24(left, &command.cdb[2]);
		qst_scsi_run(drive, &command, &reply);
		if (!paused_at_warning(drive, &reply, left))
			break;
		if (++nr_pauses == MAX_PAUSES)
			return qst_result(QST_MEDIUM_ERROR, QST_UNKNOWN);
		left = reply.residue;
	}
	event = space_event(&reply, count);
	switch (event) {
	case QST_OK:
		return qst_result(QST_OK, abs(count));
	case QST_REFUSED:	/* optional in SCSI-1; backward, in SCSI-2 too */
		return qst_result(QST_UNSUPPORTED, 0);
	case QST_DRIVE_ERROR:
		return qst_result(event, QST_UNKNOWN);
	case QST_MEDIUM_ERROR:	/* some drives report EOD in this way */
		if (unit != QST_FILEMARKS || count < 0)
			return qst_result(event, 0);
		fallthrough;
	case QST_FILEMARK:
	case QST_SETMARK:
	case QST_END_OF_DATA:
	case QST_BEGINNING:
		/* With a count of 1, a failure means that nothing was passed. */
		if (count == 1)
			return qst_result(event, event == QST_FILEMARK && unit != QST_BLOCKS ?
						 QST_UNKNOWN : 0);
		/* Drives differ in the sign of a backward residue. */
		left = count < 0 ? abs((s64)reply.residue) : reply.residue;
		if (left <= 0 || left > abs(count) ||
		    (event == QST_FILEMARK && unit != QST_BLOCKS) ||
		    to_scsi(drive)->lacks & QST_LACKS_SPACE_RESIDUES)
			return qst_result(event, QST_UNKNOWN);
		return qst_result(event, abs(count) - left);
	default:
		return qst_result(event, 0);
	}
}

static enum qst_event space_to_eod(struct qst_drive *drive)
{
	static const struct qst_scsi_command command = {
		.cdb = { SPACE, SSC_SPACE_END_OF_DATA },
		.duration = QST_SCSI_LONG,
	};
	enum qst_event event;

	if (to_scsi(drive)->lacks & QST_LACKS_SPACE_TO_EOD)
		return QST_UNSUPPORTED;
	event = qst_scsi_optional(drive, qst_scsi_simple(drive, &command), QST_LACKS_SPACE_TO_EOD);
	return event == QST_END_OF_DATA ? QST_OK : event;
}

enum qst_event qst_scsi_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	static const struct qst_scsi_command commands[] = {
		[QST_REWIND]	  = { { SSC_REWIND }, QST_SCSI_LONG },
		[QST_RETENSION]	  = { { SSC_LOAD_UNLOAD, [4] = SSC_LOAD | LOAD_RETENSION },
				      QST_SCSI_LONG },
		[QST_LOAD]	  = { { SSC_LOAD_UNLOAD, [4] = SSC_LOAD }, QST_SCSI_LONG },
		[QST_UNLOAD]	  = { { SSC_LOAD_UNLOAD }, QST_SCSI_LONG },
		[QST_ERASE_SHORT] = { { ERASE }, QST_SCSI_ERASING },
		[QST_ERASE_LONG]  = { { ERASE, ERASE_LONG }, QST_SCSI_ERASING },
	};
	struct qst_scsi_command command;
	enum qst_event event;

	if (how == QST_TO_END_OF_DATA)
		return space_to_eod(drive);
	if (slot && to_scsi(drive)->lacks & QST_LACKS_LOADER) {
		qst_explain(drive, "the drive has no loader");
		return QST_REFUSED;
	}
	command = commands[how];
	if (command.cdb[0] == ERASE && to_scsi(drive)->lacks & QST_LACKS_IMMEDIATE_ERASE)
		immediate = false;
	command.cdb[LOAD_SLOT] = slot;
	if (immediate)
		command.cdb[1] |= command.cdb[0] == ERASE ? ERASE_IMMEDIATE : SSC_IMMEDIATE;
	event = qst_scsi_simple(drive, &command);
	qst_scsi_set_immediate(to_scsi(drive), immediate && !event);
	return event;
}

static bool is_scsi1(struct qst_drive *drive)
{
	return qst_scsi_is_scsi1(to_scsi(drive));
}

static enum qst_event locate(struct qst_drive *drive, const struct qst_address *address,
			     bool immediate)
{
	struct qst_scsi_command command = {
		.cdb = { SSC_LOCATE, immediate ? SSC_IMMEDIATE : 0 },
		.duration = QST_SCSI_LONG,
	};
	enum qst_event event;

	if (is_scsi1(drive)) {
		if (address->block >> 24)
			return QST_REFUSED;
		command.cdb[0] = SSC_SEEK_BLOCK;
		put_unaligned_be24(address->block, &command.cdb[2]);
	} else {
		put_unaligned_be32(address->block, &command.cdb[3]);
		if (!address->logical)
			command.cdb[1] |= LOCATE_DEVICE_ADDRESS;
		if (address->partition != qst_partition(drive)) {
			command.cdb[1] |= SSC_CHANGE_PARTITION;
			command.cdb[8] = address->partition;
		}
	}
	event = qst_scsi_simple(drive, &command);
	qst_scsi_set_immediate(to_scsi(drive), immediate && !event);
	return event;
}

/*
 * Choose between logical and device-specific addresses. SCSI-1 has only device-specific ones.
 * They are taken for logical ones only if the profile says that the drive has no other kind.
 */
static enum qst_event choose_address_type(struct qst_drive *drive, struct qst_address *address)
{
	u32 lacks = to_scsi(drive)->lacks;

	if (address->optional && lacks & QST_LACKS_OPTIONAL_TELL)
		return QST_UNSUPPORTED;
	if (lacks & QST_LACKS_DEVICE_ADDRESSES)
		address->logical = true;
	else if (is_scsi1(drive) && address->logical)
		return QST_UNSUPPORTED;
	return lacks & QST_LACKS_ADDRESSES ? QST_UNSUPPORTED : QST_OK;
}

static enum qst_event tell(struct qst_drive *drive, struct qst_address *address)
{
	struct qst_scsi_command command = {
		.cdb = { READ_POSITION, address->logical ? 0 : POSITION_DEVICE_ADDRESS },
	};
	const u8 *data = to_scsi(drive)->page;
	enum qst_event event;

	if (is_scsi1(drive)) {
		command = (struct qst_scsi_command){
			.cdb = { SSC_REQUEST_BLOCK, [4] = BLOCK_ADDRESS_BYTES },
		};
		event = qst_scsi_query(drive, &command, BLOCK_ADDRESS_BYTES);
		address->block = get_unaligned_be24(data);
		address->partition = 0;
		return event;
	}
	event = qst_scsi_query(drive, &command, POSITION_BYTES);
	address->at_beginning = data[0] & POSITION_AT_BEGINNING;
	address->partition = data[1];
	address->block = get_unaligned_be32(&data[4]);
	return event;
}

/* Until the cartridge is changed, ask for an address only if a program wants one. */
void qst_scsi_mark_unverifiable(struct qst_drive *drive)
{
	qst_scsi_learn_lack(to_scsi(drive), QST_LACKS_OPTIONAL_TELL);
	drive->traits.flags |= QST_UNVERIFIABLE;
}

enum qst_event qst_scsi_tell(struct qst_drive *drive, struct qst_address *address)
{
	struct qst_scsi *scsi = to_scsi(drive);
	enum qst_event event = choose_address_type(drive, address);

	if (event)
		return event;
	event = tell(drive, address);
	if (qst_scsi_refused(event) && !address->logical && !is_scsi1(drive)) {
		qst_scsi_learn_lack(scsi, QST_LACKS_DEVICE_ADDRESSES);
		address->logical = true;
		event = tell(drive, address);
	}
	if (!event && !is_scsi1(drive) && scsi->page[0] & POSITION_UNKNOWN)
		return QST_UNSUPPORTED;
	if (!qst_scsi_refused(event))
		return event;

	qst_scsi_mark_unverifiable(drive);
	if (!address->optional || (event == QST_UNSUPPORTED && !is_scsi1(drive))) {
		qst_scsi_learn_lack(scsi, QST_LACKS_ADDRESSES);
		drive->traits.flags |= QST_NEEDS_FILE_MAP;
	}
	return QST_UNSUPPORTED;
}

enum qst_event qst_scsi_locate(struct qst_drive *drive, struct qst_address *address, bool immediate)
{
	enum qst_event event = choose_address_type(drive, address);
	struct qst_address here = {};

	if (event)
		return event;
	if (address->optional && to_scsi(drive)->trust.addresses.accuracy == QST_ADDRESSES_WRONG)
		return QST_UNSUPPORTED;
	event = locate(drive, address, immediate);
	if (!qst_scsi_refused(event) || address->partition != qst_partition(drive))
		return event;

	/* READ POSITION shows whether the drive refused the command, the BT bit or the address. */
	if (event == QST_REFUSED && !address->logical) {
		event = qst_scsi_tell(drive, &here);
		if (!event && !here.logical)
			return QST_REFUSED;
		if (!event) {
			address->logical = true;
			event = locate(drive, address, immediate);
		}
	}
	return event;
}

enum qst_event qst_scsi_space_sequential(struct qst_drive *drive, u32 count)
{
	struct qst_scsi_command command = {
		.cdb = { SPACE, SSC_SPACE_SEQUENTIAL },
		.duration = QST_SCSI_LONG,
	};
	struct qst_scsi_reply reply;

	put_unaligned_be24(count, &command.cdb[2]);
	if (qst_scsi_run(drive, &command, &reply) == QST_REFUSED)
		return QST_UNSUPPORTED;
	/* If the search stopped at a filemark, nothing says how far it had gone. */
	return reply.event == QST_FILEMARK ? QST_MEDIUM_ERROR : space_event(&reply, count);
}

enum qst_event qst_scsi_unload(struct qst_drive *drive, u32 flags)
{
	struct qst_scsi_command command = { .cdb = { SSC_LOAD_UNLOAD }, .duration = QST_SCSI_LONG };

	if (flags & QST_UNLOAD_RETENSION)
		command.cdb[4] |= LOAD_RETENSION;
	if (flags & QST_UNLOAD_AT_END)
		qst_scsi_set_bit(&command, to_scsi(drive)->profile->unload_at_end, 4,
				 SSC_LOAD_AT_END);
	return qst_scsi_simple(drive, &command);
}
