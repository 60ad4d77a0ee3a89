// SPDX-License-Identifier: GPL-2.0-only
/*
 * The handshakes of QIC-02 3.6.
 *
 * The host has only minimum times to keep, and each step waits for a level that
 * the drive holds until the host answers, so preemption is safe anywhere. The
 * one pulse that the drive does not hold, READY's gap after a command, is
 * waited out if it is not seen. The bus is released before the drive is given
 * any reason to raise DIR, and no command is sent while DIR is true.
 *
 * A handshake that breaks off leaves the cable confused, and names the line
 * that did not answer with its pin on the DB-25.
 */
#include <linux/irqflags.h>
#include <linux/ktime.h>

#include "qic02.h"

#define RESET_US		30	/* over 25 */
#define COMMAND_SETUP_US	1
#define READY_DROP_US		2	/* under 1, after REQ rises */
#define READY_LOW_US		20	/* at least, before it acknowledges */
#define READY_GAP_US		105	/* the gap begins under 100 after REQ drops */
#define STATUS_HOLD_US		22	/* over 20 */
#define DATA_PINS		GENMASK(9, 2)

const struct qic02_symptom qic02_symptoms[] = {
	[QIC02_NO_ADAPTER]	= { QST_NO_DRIVE, "no adapter: pin 13 is high" },
	[QIC02_NO_ANSWER]	= { QST_NO_DRIVE, "EXC, pin 15, does not answer a reset" },
	[QIC02_RESET_IGNORED]	= { QST_FAULT, "RST, pin 16, is stuck false",
				    .stuck_high = BIT(16) },
	[QIC02_RESET_NOT_SHOWN]	= { QST_FAULT,
				    "the status hides a reset: pin 16 or a data line is wrong",
				    .suspect = BIT(16) | DATA_PINS },
	[QIC02_ACK_STUCK]	= { QST_FAULT, "ACK, pin 10, is stuck true", .stuck_low = BIT(10) },
	[QIC02_DIR_STUCK]	= { QST_FAULT, "DIR, pin 12, is stuck true", .stuck_low = BIT(12) },
	[QIC02_RDY_STUCK]	= { QST_FAULT, "RDY, pin 11, is stuck true", .stuck_low = BIT(11) },
	[QIC02_EXC_STUCK]	= { QST_FAULT, "EXC, pin 15, is stuck true", .stuck_low = BIT(15) },
	[QIC02_STATUS_REFUSED]	= { QST_FAULT,
				    "READ STATUS is refused: pin 8 or 9 may be crossed",
				    .suspect = DATA_PINS },
	[QIC02_REQ_STUCK]	= { QST_FAULT, "RDY ignores REQ, pin 14, which seems stuck",
				    .suspect = BIT(14) },
	[QIC02_REQ_IGNORED]	= { QST_TIMEOUT,
				    "REQ, pin 14, is stuck false, or RST, pin 16, true",
				    .suspect = BIT(14) | BIT(16) },
	[QIC02_NO_RDY]		= { QST_TIMEOUT, "RDY, pin 11, does not answer REQ, pin 14",
				    .suspect = BIT(11) | BIT(14) },
	[QIC02_NO_DIR]		= { QST_FAULT, "DIR, pin 12, is stuck false",
				    .stuck_high = BIT(12) },
	[QIC02_NO_ACK]		= { QST_TIMEOUT,
				    "ACK, pin 10, does not rise: it or XFR, pin 1, is stuck",
				    .suspect = BIT(1) | BIT(10) },
	[QIC02_ACK_STAYS]	= { QST_TIMEOUT,
				    "ACK, pin 10, does not drop: it or XFR, pin 1, is stuck",
				    .suspect = BIT(1) | BIT(10) },
};

enum qst_event qic02_break_off(struct qic02_cable *cable, enum qic02_fault fault)
{
	qic02_why(cable, "%s", qic02_symptoms[fault].text);
	qic02_set(cable, QIC02_REQ | QIC02_XFR, false);
	qic02_drive_bus(cable, false);
	cable->fault = fault;
	cable->state = QIC02_CONFUSED;
	return qic02_symptoms[fault].event;
}

/* QIC-02 3.6.2. The drive is then waiting for READ STATUS. */
enum qst_event qic02_reset(struct qic02_cable *cable)
{
	u8 lines;

	qic02_drive_bus(cable, false);
	qic02_set(cable, QIC02_RST, true);
	qic02_hold(RESET_US);
	lines = qic02_sample(cable);
	qic02_set(cable, QIC02_RST, false);
	qic02_set(cable, QIC02_ONL, true);

	if (lines & QIC02_ACK)
		return qic02_break_off(cable, QIC02_ACK_STUCK);
	if (lines & QIC02_DIR)
		return qic02_break_off(cable, QIC02_DIR_STUCK);
	if (lines & QIC02_RDY)
		return qic02_break_off(cable, lines & QIC02_EXC ? QIC02_RDY_STUCK :
								  QIC02_RESET_IGNORED);
	if (qic02_await(cable, QIC02_EXC, 0, QIC02_WAIT_COMMAND))
		return qic02_break_off(cable, cable->lines & QIC02_RDY ? QIC02_REQ_STUCK :
									 QIC02_NO_ANSWER);
	return QST_OK;
}

/*
 * Raise REQ, unless an exception that the caller has not seen forbids it.
 * Interrupts are off so that none can come between the look and the request.
 */
static bool request(struct qic02_cable *cable, bool answers_exception, bool *ready_stuck)
{
	unsigned long flags;
	bool allowed;
	u64 start_ns;

	local_irq_save(flags);
	start_ns = ktime_get_ns();
	allowed = !(qic02_sample(cable) & QIC02_EXC) || answers_exception;
	if (allowed) {
		qic02_set(cable, QIC02_REQ, true);
		qic02_hold(READY_DROP_US);
		*ready_stuck = qic02_sample(cable) & QIC02_RDY &&
			       ktime_get_ns() - start_ns < READY_LOW_US * NSEC_PER_USEC;
	}
	local_irq_restore(flags);
	return allowed;
}

/*
 * Send a command, or a byte that follows one (QIC-02 3.6.3). The caller has seen
 * READY or EXCEPTION. On return, READY no longer stands for the acknowledgment,
 * so the next one means that the drive has done its work. Gives QST_BUSY,
 * having sent nothing, if the drive has raised an exception meanwhile.
 */
enum qst_event qic02_send(struct qic02_cable *cable, u8 byte)
{
	bool is_status = byte == QIC02_READ_STATUS && cable->lines & QIC02_EXC;
	bool ready_stuck = false;

	if (qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_EDGE))
		/* A drive that offers a status byte has dropped its exception. */
		return qic02_break_off(cable, is_status && cable->lines & QIC02_RDY ?
					      QIC02_EXC_STUCK : QIC02_DIR_STUCK);
	qic02_put(cable, byte);
	qic02_drive_bus(cable, true);
	qic02_hold(COMMAND_SETUP_US);
	if (!request(cable, is_status, &ready_stuck)) {
		qic02_drive_bus(cable, false);
		return QST_BUSY;
	}
	if (ready_stuck)
		return qic02_break_off(cable, QIC02_REQ_STUCK);

	if (qic02_await(cable, QIC02_RDY | (is_status ? 0 : QIC02_EXC), 0, QIC02_WAIT_COMMAND))
		return qic02_break_off(cable, cable->lines & QIC02_EXC ? QIC02_REQ_IGNORED :
									 QIC02_NO_RDY);
	qic02_drive_bus(cable, false);
	qic02_set(cable, QIC02_REQ, false);
	qic02_sees_false(cable, QIC02_RDY, READY_GAP_US);
	return QST_OK;
}

/*
 * Take the bytes that a status command gives (QIC-02 3.6.1). Gives QST_BUSY if
 * the drive raised an exception in their place or in the middle of them.
 */
enum qst_event qic02_receive(struct qic02_cable *cable, u8 *bytes, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		if (qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, QIC02_WAIT_COMMAND))
			return qic02_break_off(cable, QIC02_NO_RDY);
		if (cable->lines & QIC02_EXC)
			return QST_BUSY;
		if (!(cable->lines & QIC02_DIR))
			return qic02_break_off(cable, QIC02_NO_DIR);
		bytes[i] = qic02_get(cable);
		qic02_set(cable, QIC02_REQ, true);
		if (qic02_await(cable, 0, QIC02_RDY, QIC02_WAIT_EDGE))
			return qic02_break_off(cable, QIC02_REQ_STUCK);
		qic02_hold(STATUS_HOLD_US);
		qic02_set(cable, QIC02_REQ, false);
	}
	if (qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_COMMAND))
		return qic02_break_off(cable, QIC02_DIR_STUCK);
	return QST_OK;
}

/* A step within a byte. An exception ends it too, and shows in cable->lines. */
static enum qst_event await_ack(struct qic02_cable *cable, bool level)
{
	if (!qic02_await(cable, QIC02_EXC | (level ? QIC02_ACK : 0), level ? 0 : QIC02_ACK,
			 QIC02_WAIT_EDGE))
		return QST_OK;
	return qic02_break_off(cable, level ? QIC02_NO_ACK : QIC02_ACK_STAYS);
}

/*
 * Write a block (QIC-02 3.6.5): five accesses a byte. The drive drops ACK within
 * a set time, so where the next two accesses outlast that, four do. The caller
 * has seen READY. *done falls short if the drive raises an exception.
 */
enum qst_event qic02_put_data(struct qic02_cable *cable, const u8 *data, unsigned int count,
			      unsigned int *done)
{
	/* With a tenth to spare. */
	bool slow_port = 2 * cable->access_ns * 9 / 10 > cable->profile->ack_release_ns;
	enum qst_event event = QST_OK;
	unsigned int i;

	qic02_drive_bus(cable, true);
	for (i = 0; i < count && !event; i++) {
		qic02_put(cable, data[i]);
		qic02_set(cable, QIC02_XFR, true);
		event = await_ack(cable, true);
		qic02_set(cable, QIC02_XFR, false);
		if (!(cable->lines & QIC02_ACK))
			break;
		/* The first and last bytes always look, so that a stuck ACK shows. */
		if (!slow_port || !i || i == count - 1)
			event = await_ack(cable, false);
	}
	*done = i;
	return event;
}

/* Read a block (QIC-02 3.6.6); otherwise as above. The byte may go once XFR is true. */
enum qst_event qic02_get_data(struct qic02_cable *cable, u8 *data, unsigned int *done)
{
	enum qst_event event = QST_OK;
	unsigned int i;

	*done = 0;
	if (!(cable->lines & QIC02_DIR))
		return qic02_break_off(cable, QIC02_NO_DIR);
	for (i = 0; i < QIC02_BLOCK_BYTES && !event; i++) {
		event = await_ack(cable, true);
		if (!(cable->lines & QIC02_ACK))
			break;
		data[i] = qic02_get(cable);
		qic02_set(cable, QIC02_XFR, true);
		event = await_ack(cable, false);
		qic02_set(cable, QIC02_XFR, false);
	}
	*done = i;
	return event;
}
