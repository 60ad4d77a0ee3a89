// SPDX-License-Identifier: GPL-2.0-only
/*
 * The controller's state, shared by up to four drives.
 *
 * Only READ STATUS may answer an exception, and it may not be sent during a
 * read or write. A transfer ends with an exception, with a filemark, or by
 * dropping ONLINE, which rewinds; so ONLINE stays true unless a rewind is asked
 * for. Another drive may be selected only at the beginning of the tape, and the
 * tape is never rewound for its sake. The cable is reset only when a handshake
 * has broken off, or to stop a search that nobody waits for any more.
 */
#include <linux/delay.h>

#include "qic02.h"

/* For a drive to act on ONLINE dropping, and for READY to stop bouncing. */
#define OFFLINE_NOTICE_US	100000
#define BOUNCE_US		1000
#define OTHER_UNIT_WAIT_S	2
#define OTHER_UNIT_POLL_MS	20

/* Does @event end whatever was going on, so that it must be reported at once? */
bool qic02_is_fatal(enum qst_event event)
{
	switch (event) {
	case QST_OK:
	case QST_FILEMARK:
	case QST_END_OF_DATA:
	case QST_EARLY_WARNING:
	case QST_BAD_BLOCK:
	case QST_REFUSED:
		return false;
	default:
		return true;
	}
}

/* Make first contact, or start again after a failure. This moves no tape. */
enum qst_event qic02_meet(struct qic02_cable *cable)
{
	u8 lines = qic02_sample(cable) & (QIC02_RDY | QIC02_EXC | QIC02_ACK | QIC02_DIR);
	bool needs_reset = cable->state != QIC02_UNMET ||
			   (lines != QIC02_RDY && lines != QIC02_EXC);
	enum qst_event event;
	u8 stuck_true, stuck_false, wrong;

	if (!(cable->lines & QIC02_ADAPTER))
		return qic02_break_off(cable, QIC02_NO_ADAPTER);
	cable->fault = QIC02_NO_FAULT;
	cable->state = QIC02_CONFUSED;
	cable->pending = QST_OK;
	cable->holding = false;
	event = needs_reset ? qic02_reset(cable) : QST_OK;
	if (event)
		return event;
	/* A wrong bit would turn READ STATUS into some other command. */
	qic02_test_bus(cable, &stuck_true, &stuck_false);
	wrong = stuck_true | stuck_false;
	if (wrong) {
		unsigned int bit = __ffs(wrong);

		qic02_why(cable, "HB%u, pin %u, is stuck", bit, QIC02_FIRST_DATA_PIN + bit);
		return QST_FAULT;
	}

	event = qic02_read_status(cable);
	if (cable->state == QIC02_CONFUSED)
		return event;
	if (needs_reset && event != QST_RESET)
		return qic02_break_off(cable, QIC02_RESET_NOT_SHOWN);
	/* Somebody may have left a tape in the middle. */
	if (!qic02_is_fatal(event))
		cable->away = !qic02_at_beginning(cable->selected);
	return QST_OK;
}

/*
 * Wait for the drive to be ready, or to say why not. An exception that the status
 * does not explain is QST_PROTECTED where that could be the cause.
 */
enum qst_event qic02_outcome(struct qic02_cable *cable, enum qic02_wait wait)
{
	enum qst_event event = qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, wait);

	if (event == QST_TIMEOUT) {
		qic02_why(cable,
			  "neither RDY nor EXC came; if that always happens, XFR, pin 1, may be stuck");
		cable->state = QIC02_CONFUSED;
	}
	if (event || !(cable->lines & QIC02_EXC))
		return event;
	event = qic02_read_status(cable);
	if (event == QST_BAD_BLOCK)
		cable->selected->met_bad_block = true;
	if (!event && qic02_write_protected(cable->selected))
		return QST_PROTECTED;
	return event;
}

/*
 * Send a command, after which the controller is in @state. An exception that
 * comes first is read, and keeps the command back unless it is harmless.
 */
enum qst_event qic02_start(struct qic02_cable *cable, u8 command, enum qic02_state state)
{
	enum qst_event event = qic02_send(cable, command);

	if (event == QST_BUSY) {
		event = qic02_read_status(cable);
		if (!qic02_is_fatal(event))
			event = qic02_send(cable, command);
	}
	if (!event)
		cable->state = state;
	return event;
}

/* Send a command and wait for its end. Nothing but a reset stops a drive part-way. */
enum qst_event qic02_command(struct qic02_cable *cable, u8 command, enum qic02_wait wait)
{
	enum qst_event event = qic02_start(cable, command, QIC02_IDLE) ?:
			       qic02_outcome(cable, wait);

	if (event != QST_INTERRUPTED)
		return event;
	cable->state = QIC02_CONFUSED;
	qic02_meet(cable);
	qic02_why(cable, "to stop it, as the program has gone");
	return QST_RESET;
}

/* Send a command that gives bytes as READ STATUS does. */
enum qst_event qic02_ask(struct qic02_cable *cable, u8 command, u8 *bytes, unsigned int count)
{
	enum qst_event event = qic02_start(cable, command, QIC02_IDLE) ?:
			       qic02_receive(cable, bytes, count);

	if (event == QST_BUSY) {
		event = qic02_read_status(cable);
		return qic02_is_fatal(event) ? event : QST_REFUSED;
	}
	return event ?: qic02_outcome(cable, QIC02_WAIT_COMMAND);
}

/* End a transfer: the drive adds a filemark to a write, and rewinds (QIC-02 4.2.7). */
void qic02_go_offline(struct qic02_cable *cable)
{
	qic02_drive_bus(cable, false);
	qic02_set(cable, QIC02_ONL, false);
	cable->state = QIC02_WINDING;
	cable->holding = false;
	qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_COMMAND);
	qic02_sees_false(cable, QIC02_RDY, OFFLINE_NOTICE_US);
}

/* Wait for the tape to reach its beginning, and have the drive confirm it. */
enum qst_event qic02_finish_winding(struct qic02_cable *cable)
{
	enum qst_event event = qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, QIC02_WAIT_WIND);

	if (event == QST_INTERRUPTED)
		return event;
	if (!(cable->control & QIC02_ONL)) {
		qic02_set(cable, QIC02_ONL, true);
		usleep_range(BOUNCE_US, 2 * BOUNCE_US);
	}
	if (!event && cable->lines & QIC02_DIR) {
		qic02_why(cable, "the drive goes on reading: ONL, pin 17, is stuck true");
		cable->state = QIC02_CONFUSED;
		return QST_FAULT;
	}
	event = qic02_outcome(cable, event ? QIC02_WAIT_EDGE : QIC02_WAIT_WIND);
	if (!event && cable->state == QIC02_WINDING)
		event = qic02_read_status(cable);
	if (event || qic02_at_beginning(cable->selected))
		return event;
	qic02_why(cable, "the tape did not reach its beginning; ONL, pin 17, may be stuck");
	return QST_FAULT;
}

/*
 * An idle drive may have lost its cartridge, been reset, or let READY drop. A
 * Viper shows a change only in its status, and the next write would erase the
 * new cartridge, so a drive that was left in mid-tape is always asked.
 */
static enum qst_event attend(struct qic02_cable *cable)
{
	u8 lines = qic02_sample(cable);
	enum qst_event event;

	if (lines & QIC02_EXC ||
	    (lines & QIC02_RDY ? cable->away : qic02_has(cable, QIC02_READY_STICKS)))
		event = qic02_read_status(cable);
	else
		event = qic02_outcome(cable, QIC02_WAIT_COMMAND);
	/* What the status said is now in the units, for each to report. */
	return cable->state == QIC02_CONFUSED ? event : QST_OK;
}

static enum qst_event select_unit(struct qic02_cable *cable, struct qic02_unit *unit)
{
	u8 selection = (unit->wants_lock ? QIC02_SELECT_LOCKED : QIC02_SELECT) | BIT(unit->number);
	struct qic02_unit *before = cable->selected;
	enum qst_event event;

	if (unit != before && cable->selection && (cable->away || cable->state != QIC02_IDLE))
		goto busy;
	if (selection == cable->selection || cable->state != QIC02_IDLE)
		return QST_OK;

	cable->selected = unit;
	event = qic02_command(cable, selection, QIC02_WAIT_COMMAND);
	if (event == QST_REFUSED) {
		cable->selected = before;
		goto busy;
	}
	if (event == QST_RESET || cable->state == QIC02_CONFUSED)
		return event;
	cable->selection = selection;
	return QST_OK;
busy:
	qic02_why(cable, "unit %u shares its cable, and must be rewound first", before->number);
	return QST_BUSY;
}

/*
 * Another unit's operation may take minutes. Its status command does not, and is waited
 * for. The selected unit has only such commands, and its own rewind, to wait for.
 */
enum qst_event qic02_lock_cable(struct qst_drive *drive)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;
	unsigned long deadline = jiffies + OTHER_UNIT_WAIT_S * HZ;

	while (!mutex_trylock(&cable->lock)) {
		struct qic02_unit *selected = READ_ONCE(cable->selected);

		if (selected == unit)
			return mutex_lock_killable(&cable->lock) ? QST_INTERRUPTED : QST_OK;
		if (time_after(jiffies, deadline)) {
			qst_explain(drive, "unit %u shares its cable, and is at work",
				    selected->number);
			return QST_BUSY;
		}
		if (qst_interrupted(drive))
			return QST_INTERRUPTED;
		msleep(OTHER_UNIT_POLL_MS);
	}
	return QST_OK;
}

/* Take the cable for an operation of @drive. Call qic02_end() whatever this returns. */
enum qst_event qic02_begin(struct qst_drive *drive)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;
	enum qst_event event = qic02_lock_cable(drive);

	if (event)
		return event;
	WRITE_ONCE(cable->caller, drive);
	cable->why[0] = '\0';
	cable->has_status = false;

	if (cable->state == QIC02_WINDING)
		event = qic02_finish_winding(cable);
	else if (cable->state == QIC02_IDLE)
		event = attend(cable);
	else if (cable->state == QIC02_UNMET || cable->state == QIC02_CONFUSED)
		event = qic02_meet(cable);
	event = event ?: select_unit(cable, unit);
	if (event)
		return event;

	if (qic02_is_fatal(cable->pending))
		return xchg(&cable->pending, QST_OK);
	if (unit->was_reset)
		return QST_RESET;
	return unit->was_emptied ? QST_NO_MEDIUM : QST_OK;
}

/* Hand the core what goes with @event, and release the cable. */
enum qst_event qic02_end(struct qst_drive *drive, enum qst_event event)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;

	if (READ_ONCE(cable->caller) != drive)
		return event;
	if (event == QST_RESET)
		unit->was_reset = false;
	if (qic02_is_fatal(event) && event != QST_INTERRUPTED && event != QST_UNSUPPORTED &&
	    event != QST_BUSY)
		cable->pending = QST_OK;
	if (event && cable->has_status)
		qst_explain_raw(drive, cable->selected->status, QIC02_STATUS_BYTES);
	if (event)
		qst_explain(drive, "%s", cable->why);
	atomic64_add(xchg(&unit->soft_errors, 0), &drive->soft_errors);
	atomic64_add(xchg(&unit->underruns, 0), &drive->underruns);
	WRITE_ONCE(cable->caller, NULL);
	mutex_unlock(&cable->lock);
	return event;
}
