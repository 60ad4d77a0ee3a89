// SPDX-License-Identifier: GPL-2.0-only
/*
 * The controller's state, shared by up to four drives.
 *
 * READ STATUS is the only legal response to EXCEPTION, and is illegal during a
 * read or write. A transfer ends with an exception, with a filemark, or by
 * dropping ONLINE. Dropping ONLINE rewinds the tape, so it stays true unless a
 * rewind is requested.
 *
 * Another drive can be selected only at BOT, and the driver never rewinds one
 * drive in order to select another. The cable is reset only after a failed
 * handshake, or to stop a search whose caller has been interrupted.
 */
#include <linux/delay.h>

#include "qic02.h"

/* How long a drive takes to react to ONLINE dropping, and READY to stop bouncing. */
#define OFFLINE_NOTICE_US	100000
#define BOUNCE_US		1000
#define OTHER_UNIT_WAIT_S	2
#define OTHER_UNIT_POLL_MS	20

/* Does @event abort the operation in progress, so that it must be reported at once? */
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
enum qst_event qic02_probe(struct qic02_cable *cable)
{
	u8 lines = qic02_sample(cable) & (QIC02_RDY | QIC02_EXC | QIC02_ACK | QIC02_DIR);
	bool needs_reset = cable->state != QIC02_UNPROBED ||
			   (lines != QIC02_RDY && lines != QIC02_EXC);
	enum qst_event event;
	u8 stuck_true, stuck_false, wrong;

	if (!(cable->lines & QIC02_ADAPTER))
		return qic02_fail_handshake(cable, QIC02_NO_ADAPTER);
	cable->fault = QIC02_NO_FAULT;
	cable->state = QIC02_NEEDS_RESET;
	cable->pending = QST_OK;
	cable->block_held = false;
	event = needs_reset ? qic02_reset(cable) : QST_OK;
	if (event)
		return event;
	/* A wrong bit would turn READ STATUS into some other command. */
	qic02_test_bus(cable, &stuck_true, &stuck_false);
	wrong = stuck_true | stuck_false;
	if (wrong) {
		unsigned int bit = __ffs(wrong);

		qic02_explain(cable, "HB%u, pin %u, is stuck", bit, QIC02_FIRST_DATA_PIN + bit);
		return QST_FAULT;
	}

	event = qic02_read_status(cable);
	if (cable->state == QIC02_NEEDS_RESET)
		return event;
	if (needs_reset && event != QST_RESET)
		return qic02_fail_handshake(cable, QIC02_RESET_NOT_SHOWN);
	/* The previous user may have left the tape past BOT. */
	if (!qic02_is_fatal(event))
		cable->past_bot = !qic02_at_bot(cable->selected);
	return QST_OK;
}

/*
 * Wait for READY or EXCEPTION, and read the status after an exception. If the
 * status shows no error but the cartridge is write-protected, return
 * QST_PROTECTED.
 */
enum qst_event qic02_wait_ready(struct qic02_cable *cable, enum qic02_wait wait)
{
	enum qst_event event = qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, wait);

	if (event == QST_TIMEOUT) {
		qic02_explain(cable,
			      "no RDY or EXC from the drive; if that always happens, XFR, pin 1, may be stuck");
		cable->state = QIC02_NEEDS_RESET;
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
 * Send a command that puts the controller in @state. If an exception is
 * pending, read the status first, and send the command only if that shows
 * nothing fatal.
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

/* Send a command and wait for it to finish. Only a reset can stop it early. */
enum qst_event qic02_command(struct qic02_cable *cable, u8 command, enum qic02_wait wait)
{
	enum qst_event event = qic02_start(cable, command, QIC02_IDLE);

	if (!event)
		event = qic02_wait_ready(cable, wait);
	if (event != QST_INTERRUPTED)
		return event;
	cable->state = QIC02_NEEDS_RESET;
	qic02_probe(cable);
	qic02_explain(cable, "to abort the command of an interrupted program");
	return QST_RESET;
}

/* Send a command that returns bytes with the handshake of READ STATUS. */
enum qst_event qic02_query(struct qic02_cable *cable, u8 command, u8 *bytes, unsigned int count)
{
	enum qst_event event = qic02_start(cable, command, QIC02_IDLE);

	if (!event)
		event = qic02_receive(cable, bytes, count);
	if (event == QST_BUSY) {
		event = qic02_read_status(cable);
		return qic02_is_fatal(event) ? event : QST_REFUSED;
	}
	if (event)
		return event;
	return qic02_wait_ready(cable, QIC02_WAIT_COMMAND);
}

/* End a transfer: the drive adds a filemark to a write, and rewinds (QIC-02 4.2.7). */
void qic02_go_offline(struct qic02_cable *cable)
{
	qic02_drive_bus(cable, false);
	qic02_set_line(cable, QIC02_ONL, false);
	cable->state = QIC02_WINDING;
	cable->block_held = false;
	qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_COMMAND);
	qic02_poll_false(cable, QIC02_RDY, OFFLINE_NOTICE_US);
}

/* Wait for the tape to reach BOT, and confirm that with READ STATUS. */
enum qst_event qic02_finish_winding(struct qic02_cable *cable)
{
	enum qst_event event = qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, QIC02_WAIT_WIND);

	if (event == QST_INTERRUPTED)
		return event;
	if (!(cable->control & QIC02_ONL)) {
		qic02_set_line(cable, QIC02_ONL, true);
		usleep_range(BOUNCE_US, 2 * BOUNCE_US);
	}
	if (!event && cable->lines & QIC02_DIR) {
		qic02_explain(cable, "the drive is still reading: ONL, pin 17, is stuck true");
		cable->state = QIC02_NEEDS_RESET;
		return QST_FAULT;
	}
	event = qic02_wait_ready(cable, event ? QIC02_WAIT_EDGE : QIC02_WAIT_WIND);
	if (!event && cable->state == QIC02_WINDING)
		event = qic02_read_status(cable);
	if (event || qic02_at_bot(cable->selected))
		return event;
	qic02_explain(cable, "the tape did not reach BOT; ONL, pin 17, may be stuck");
	return QST_FAULT;
}

/*
 * An idle drive may have lost its cartridge, been reset, or let READY drop. A
 * Viper shows a media change only in its status, and the next write would erase
 * the new cartridge, so the status is always read if the tape was left past
 * BOT.
 */
static enum qst_event check_idle_drive(struct qic02_cable *cable)
{
	u8 lines = qic02_sample(cable);
	enum qst_event event;

	lockdep_assert_held(&cable->lock);
	if (lines & QIC02_EXC ||
	    (lines & QIC02_RDY ? cable->past_bot : qic02_has(cable, QIC02_READY_STICKS)))
		event = qic02_read_status(cable);
	else
		event = qic02_wait_ready(cable, QIC02_WAIT_COMMAND);
	/* The status is recorded in the units, and each reports it in its next operation. */
	return cable->state == QIC02_NEEDS_RESET ? event : QST_OK;
}

static enum qst_event select_unit(struct qic02_cable *cable, struct qic02_unit *unit)
{
	u8 selection = (unit->wants_lock ? QIC02_SELECT_LOCKED : QIC02_SELECT) | BIT(unit->number);
	struct qic02_unit *before = cable->selected;
	enum qst_event event;

	lockdep_assert_held(&cable->lock);
	if (unit != before && cable->selection && (cable->past_bot || cable->state != QIC02_IDLE))
		goto busy;
	if (selection == cable->selection || cable->state != QIC02_IDLE)
		return QST_OK;

	cable->selected = unit;
	event = qic02_command(cable, selection, QIC02_WAIT_COMMAND);
	if (event == QST_REFUSED) {
		cable->selected = before;
		goto busy;
	}
	if (event == QST_RESET || cable->state == QIC02_NEEDS_RESET)
		return event;
	cable->selection = selection;
	return QST_OK;
busy:
	qic02_explain(cable, "unit %u shares its cable, and must be rewound first", before->number);
	return QST_BUSY;
}

/*
 * An operation on another unit can take minutes, so give up after a wait that
 * is long enough for a status command. The selected unit waits without a limit:
 * it can be held up only by status commands and by its own rewind.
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
			qst_explain(drive, "unit %u shares its cable, and is busy",
				    selected->number);
			return QST_BUSY;
		}
		if (qst_interrupted(drive))
			return QST_INTERRUPTED;
		msleep(OTHER_UNIT_POLL_MS);
	}
	return QST_OK;
}

/* Lock the cable and select @drive. Call qic02_end() even if this fails. */
enum qst_event qic02_begin(struct qst_drive *drive)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;
	enum qst_event event = qic02_lock_cable(drive);

	if (event)
		return event;
	WRITE_ONCE(cable->caller, drive);
	cable->explanation[0] = '\0';
	cable->has_status = false;

	if (cable->state == QIC02_WINDING)
		event = qic02_finish_winding(cable);
	else if (cable->state == QIC02_IDLE)
		event = check_idle_drive(cable);
	else if (cable->state == QIC02_UNPROBED || cable->state == QIC02_NEEDS_RESET)
		event = qic02_probe(cable);
	if (event)
		return event;
	event = select_unit(cable, unit);
	if (event)
		return event;

	if (qic02_is_fatal(cable->pending))
		return xchg(&cable->pending, QST_OK);
	if (unit->was_reset)
		return QST_RESET;
	return unit->was_emptied ? QST_NO_MEDIUM : QST_OK;
}

/* Pass the status, the explanation and the counters to the core, and unlock the cable. */
enum qst_event qic02_end(struct qst_drive *drive, enum qst_event event)
{
	struct qic02_unit *unit = drive->priv;
	struct qic02_cable *cable = unit->cable;

	/* qic02_begin() may have failed to get the lock. */
	if (READ_ONCE(cable->caller) != drive)
		return event;
	lockdep_assert_held(&cable->lock);
	if (event == QST_RESET)
		unit->was_reset = false;
	if (qic02_is_fatal(event) && event != QST_INTERRUPTED && event != QST_UNSUPPORTED &&
	    event != QST_BUSY)
		cable->pending = QST_OK;
	if (event && cable->has_status)
		qst_explain_raw(drive, cable->selected->status, QIC02_STATUS_BYTES);
	if (event)
		qst_explain(drive, "%s", cable->explanation);
	atomic64_add(xchg(&unit->soft_errors, 0), &drive->soft_errors);
	atomic64_add(xchg(&unit->underruns, 0), &drive->underruns);
	WRITE_ONCE(cable->caller, NULL);
	mutex_unlock(&cable->lock);
	return event;
}
