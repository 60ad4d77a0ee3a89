// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spacing, winding and block addresses.
 *
 * During a read, a drive accepts none of these commands except READ FILE MARK,
 * and that one only if the host reverses the bus within a time limit. So during
 * a read, and whenever the profile lacks a command, these operations return
 * QST_UNSUPPORTED, and the core emulates them by reading forward or rewinding.
 */
#include <linux/minmax.h>

#include "qic02.h"

/* Each SPACE FORWARD stops the tape, so reading over a longer distance causes less wear. */
#define MAX_SPACED_BLOCKS	16
#define MAX_BAD_BLOCKS		1024
#define ADDRESS_BYTES		3

/* Is the drive idle, with no filemark crossed that the core has not been told of? */
static bool at_rest(struct qic02_cable *cable)
{
	return cable->state == QIC02_IDLE && cable->pending != QST_FILEMARK;
}

static void begin_search(struct qic02_cable *cable)
{
	cable->pending = QST_OK;
	cable->past_bot = true;
	cable->selected->blocks_left = QST_UNKNOWN;
}

/* Return the event for a search that has ended with @event. */
static enum qst_event end_search(struct qic02_cable *cable, enum qst_event event, bool backward)
{
	if (cable->state != QIC02_IDLE || cable->past_bot)
		return event == QST_EARLY_WARNING ? QST_END_OF_DATA : event;
	/* The status shows BOT, with or without "no data". */
	return backward && (!qic02_is_fatal(event) || event == QST_PROTECTED) &&
	       event != QST_FILEMARK && event != QST_REFUSED ? QST_BEGINNING : event;
}

/* Send a command that searches the tape. */
static enum qst_event search(struct qic02_cable *cable, u8 command, bool backward)
{
	bool from_bot = !cable->past_bot;
	enum qst_event event;

	begin_search(cable);
	event = qic02_command(cable, command, QIC02_WAIT_SEARCH);
	if (from_bot && !backward && event == QST_ABORTED)
		qic02_advise_format(cable);
	return end_search(cable, event, backward);
}

/* Search for a filemark or the end of the data, and go on after each marginal block. */
static enum qst_event search_through(struct qic02_cable *cable, u8 command, bool backward)
{
	unsigned int tries;

	for (tries = 0; tries < QIC02_MAX_MARGINAL; tries++) {
		enum qst_event event = search(cable, command, backward);

		if (event || !cable->was_marginal)
			return event;
	}
	return QST_FAULT;
}

struct qst_result qic02_pass_filemarks(struct qic02_cable *cable, s32 count, bool known)
{
	struct qst_result result = {};
	unsigned int nr_bad = 0;

	while (result.done < abs(count)) {
		/* A failed READ N FILE MARKS gives no residue, so use it only on known files. */
		bool repeat = count > 0 && known && !cable->selected->met_bad_block &&
			      !cable->selected->reduced_density && qic02_has(cable, QIC02_HAS_ALL);
		s32 n = repeat ? min(count - result.done, QIC02_MAX_REPEAT) : 1;
		u8 command = count < 0 ? QIC02_READ_FILEMARK_REVERSE :
			     n > 1 ? QIC02_READ_FILEMARKS | n : QIC02_READ_FILEMARK;
		enum qst_event event;

		command = qic02_read_command(cable, command);
		event = n > 1 ? search(cable, command, false) :
				search_through(cable, command, count < 0);
		if (event == QST_FILEMARK)
			result.done += n;
		else if (n > 1)
			return qst_result(event ?: QST_FAULT, QST_UNKNOWN);
		else if (event != QST_BAD_BLOCK || ++nr_bad == MAX_BAD_BLOCKS)
			return qst_result(event ?: QST_FAULT, result.done);
	}
	return result;
}

static struct qst_result pass_blocks(struct qic02_cable *cable, s32 count)
{
	u8 command = count < 0 ? QIC02_SPACE_REVERSE : QIC02_SPACE_FORWARD;
	struct qst_result result = {};

	while (result.done < abs(count) && !result.event) {
		result.event = search(cable, qic02_read_command(cable, command), count < 0);
		if (result.event == QST_BAD_BLOCK)
			result.event = QST_OK;
		result.done += !result.event;
	}
	return result;
}

static struct qst_result space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	/* Without MT_ST_FAST_MTEOM, the core spaces over several files only if it knows them. */
	bool known = !(drive->config.options & MT_ST_FAST_MTEOM);
	struct qic02_cable *cable = to_cable(drive);
	struct qst_result result;

	if (count > 0 && cable->pending) {
		result = qst_result(xchg(&cable->pending, QST_OK), 0);
		if (result.event != QST_FILEMARK || unit == QST_BLOCKS)
			return result;
		result = qic02_pass_filemarks(cable, count - 1, known);
		result.done += result.done != QST_UNKNOWN;
		return result;
	}
	if (!at_rest(cable))
		return qst_result(QST_UNSUPPORTED, 0);
	if (unit == QST_FILEMARKS && (count > 0 || qic02_has(cable, QIC02_HAS_ALL)))
		return qic02_pass_filemarks(cable, count, known);
	if (unit == QST_BLOCKS && count <= MAX_SPACED_BLOCKS && qic02_has(cable, QIC02_HAS_SPACE))
		return pass_blocks(cable, count);
	return qst_result(QST_UNSUPPORTED, 0);
}

struct qst_result qic02_space(struct qst_drive *drive, enum qst_unit unit, s32 count)
{
	struct qst_result result = qst_result(QST_UNSUPPORTED, 0);

	if (unit == QST_SETMARKS)
		return result;
	result.event = qic02_begin(drive);
	if (!result.event)
		result = space(drive, unit, count);
	qic02_end(drive, result.event);
	return result;
}

/* Start a rewind, erase or retension, each of which ends at BOT. */
static enum qst_event start_winding(struct qic02_cable *cable, u8 command)
{
	enum qst_event event = QST_OK;

	cable->pending = QST_OK;
	if (cable->state != QIC02_IDLE)
		event = qic02_wait_ready(cable, QIC02_WAIT_BLOCK);
	if (qic02_is_fatal(event))
		return event;
	cable->block_held = false;
	if (cable->state != QIC02_IDLE) {
		qic02_go_offline(cable);
		if (command == QIC02_REWIND)
			return QST_OK;
		event = qic02_finish_winding(cable);
		if (event)
			return event == QST_INTERRUPTED ? QST_FAULT : event;
	}
	return qic02_start(cable, command, QIC02_WINDING);
}

static enum qst_event wind(struct qic02_cable *cable, u8 command, bool immediate)
{
	enum qst_event event = start_winding(cable, command);

	if (event || immediate)
		return event;
	event = qic02_finish_winding(cable);
	/* The drive finishes by itself, and the next operation waits for it. */
	if (event == QST_INTERRUPTED)
		return QST_OK;
	if (event)
		return event;
	return qic02_learn_first_address(cable);
}

static enum qst_event seek_end(struct qic02_cable *cable)
{
	enum qst_event event = QST_OK;

	if (!qic02_has(cable, QIC02_HAS_SEEK_END))
		return QST_UNSUPPORTED;
	if (qic02_has(cable, QIC02_SEEK_END_FROM_BOT) && cable->past_bot)
		event = wind(cable, QIC02_REWIND, false);
	if (event)
		return event;
	if (cable->state != QIC02_IDLE)
		return cable->state == QIC02_WINDING ? QST_FAULT : QST_UNSUPPORTED;
	event = search_through(cable, qic02_read_command(cable, QIC02_SEEK_END), false);
	if (event == QST_BAD_BLOCK || event == QST_FILEMARK)
		return QST_MEDIUM_ERROR;
	return event == QST_END_OF_DATA ? QST_OK : event;
}

enum qst_event qic02_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate)
{
	struct qic02_cable *cable = to_cable(drive);
	enum qst_event event;

	/* QIC-02 can only erase the whole tape. */
	if (how == QST_ERASE_SHORT)
		return QST_UNSUPPORTED;
	event = qic02_begin(drive);
	/* There is no load command; the core's next check finds an inserted cartridge. */
	if (event == QST_NO_MEDIUM && how == QST_LOAD)
		return qic02_end(drive, QST_OK);
	if (event)
		return qic02_end(drive, event);

	if (how == QST_TO_END_OF_DATA)
		event = seek_end(cable);
	else if (how == QST_ERASE_LONG)
		event = wind(cable, QIC02_ERASE, immediate);
	else
		event = wind(cable, how == QST_RETENSION ? QIC02_RETENSION : QIC02_REWIND,
			     immediate);
	return qic02_end(drive, event);
}

static enum qst_event tell(struct qic02_cable *cable, s32 *address)
{
	u8 bytes[QIC02_STATUS_BYTES];
	enum qst_event event = qic02_query(cable, QIC02_TELL_BLOCK, bytes, sizeof(bytes));

	if (!event)
		*address = get_unaligned_be24(&bytes[sizeof(bytes) - ADDRESS_BYTES]);
	return event == QST_REFUSED ? QST_UNSUPPORTED : event;
}

/* No manual says whether block addresses start at 0 or 1, so ask the drive at BOT. */
enum qst_event qic02_learn_first_address(struct qic02_cable *cable)
{
	struct qic02_unit *unit = cable->selected;
	enum qst_event event;

	if (!qic02_has(cable, QIC02_HAS_ADDRESSES) || unit->first_address != QST_UNKNOWN ||
	    !qic02_at_bot(unit))
		return QST_OK;
	event = tell(cable, &unit->first_address);
	return event == QST_UNSUPPORTED ? QST_OK : event;
}

enum qst_event qic02_tell(struct qst_drive *drive, struct qst_address *address)
{
	struct qic02_unit *unit = drive->priv;
	enum qst_event event;
	s32 raw = 0;

	if (unit->first_address == QST_UNKNOWN)
		return QST_UNSUPPORTED;
	event = qic02_begin(drive);
	if (!event)
		event = at_rest(unit->cable) ? tell(unit->cable, &raw) : QST_UNSUPPORTED;
	if (!event && raw < unit->first_address)
		event = QST_UNSUPPORTED;
	*address = (struct qst_address){ .block = raw - unit->first_address, .logical = true };
	return qic02_end(drive, event);
}

/* After an exception that names no error, the drive may have stopped anywhere, or not begun. */
static enum qst_event check_arrival(struct qic02_cable *cable, s32 from, s32 to)
{
	s32 reached;

	if (tell(cable, &reached))
		return QST_MEDIUM_ERROR;
	if (reached == to)
		return QST_OK;
	return reached == from ? QST_UNSUPPORTED : QST_MEDIUM_ERROR;
}

static enum qst_event seek(struct qic02_cable *cable, s32 from, s32 address)
{
	enum qst_event event = qic02_start(cable, QIC02_SEEK_BLOCK, QIC02_IDLE);
	u8 operands[ADDRESS_BYTES];

	put_unaligned_be24(address, operands);
	if (!event)
		event = qic02_send_operands(cable, operands, sizeof(operands));
	/* Nothing has moved, so the core can get there by spacing. */
	if (event)
		return qic02_is_fatal(event) && event != QST_PROTECTED ? event : QST_UNSUPPORTED;

	begin_search(cable);
	cable->has_status = false;
	event = end_search(cable, qic02_finish_command(cable, QIC02_WAIT_SEARCH), false);
	if (cable->has_status && (!event || event == QST_PROTECTED))
		return check_arrival(cable, from, address);
	return event == QST_BAD_BLOCK || event == QST_FILEMARK ? QST_MEDIUM_ERROR : event;
}

enum qst_event qic02_locate(struct qst_drive *drive, struct qst_address *address, bool immediate)
{
	struct qic02_unit *unit = drive->priv;
	u64 raw = (u64)address->block + unit->first_address;
	s64 record = drive->head->record;
	s32 from = record == QST_UNKNOWN ? QST_UNKNOWN : record + unit->first_address;
	enum qst_event event;

	/* Leave block 0 to the core, which rewinds; that lets another unit be selected. */
	if (unit->first_address == QST_UNKNOWN || !address->block || raw >> 24)
		return QST_UNSUPPORTED;
	address->logical = true;
	event = qic02_begin(drive);
	if (!event && unit->cable->state != QIC02_IDLE)
		event = QST_UNSUPPORTED;
	if (!event)
		event = seek(unit->cable, from, raw);
	return qic02_end(drive, event);
}
