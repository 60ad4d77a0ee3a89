// SPDX-License-Identifier: GPL-2.0-only
/*
 * The handshakes of QIC-02 3.6.
 *
 * The host's timing has only minimums, and each step waits for a level that the
 * drive holds until the host responds, so preemption is safe anywhere. The
 * exception is the short drop of READY after a command: if the driver misses
 * it, it waits for the longest time that the standard allows. The host releases
 * the bus before anything that can make the drive raise DIR, and sends no
 * command while DIR is true.
 *
 * A failed handshake sets the state to QIC02_NEEDS_RESET. Its message names the
 * line that did not respond, and that line's pin on the DB-25.
 */
#include <linux/irqflags.h>
#include <linux/ktime.h>

#include "qic02.h"

#define RESET_US		30	/* RST must be true for over 25 us */
#define COMMAND_SETUP_US	1
#define READY_DROP_US		2	/* READY drops within 1 us of REQ rising */
#define READY_LOW_US		20	/* and stays false for at least this long */
#define READY_GAP_US		105	/* READY drops within 100 us of REQ dropping */
#define STATUS_HOLD_US		22	/* REQ must be true for over 20 us */
#define DATA_PINS		GENMASK(9, 2)

const struct qic02_symptom qic02_symptoms[] = {
	[QIC02_NO_ADAPTER]	= { QST_NO_DRIVE, "no adapter: pin 13 is high" },
	[QIC02_NO_ANSWER]	= { QST_NO_DRIVE, "EXC, pin 15, does not answer a reset" },
	[QIC02_RESET_IGNORED]	= { QST_FAULT, "RST, pin 16, is stuck false",
				    .stuck_high = BIT(16) },
	[QIC02_RESET_NOT_SHOWN]	= { QST_FAULT,
				    "the status shows no reset: pin 16 or a data line is wrong",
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
	[QIC02_ACK_NOT_RELEASED] = { QST_TIMEOUT,
				    "ACK, pin 10, does not drop: it or XFR, pin 1, is stuck",
				    .suspect = BIT(1) | BIT(10) },
};

enum qst_event qic02_fail_handshake(struct qic02_cable *cable, enum qic02_fault fault)
{
	qic02_explain(cable, "%s", qic02_symptoms[fault].text);
	qic02_set_line(cable, QIC02_REQ | QIC02_XFR, false);
	qic02_drive_bus(cable, false);
	cable->fault = fault;
	cable->state = QIC02_NEEDS_RESET;
	return qic02_symptoms[fault].event;
}

/* QIC-02 3.6.2. The drive is then waiting for READ STATUS. */
enum qst_event qic02_reset(struct qic02_cable *cable)
{
	u8 lines;

	qic02_drive_bus(cable, false);
	qic02_set_line(cable, QIC02_RST, true);
	qic02_delay_us(RESET_US);
	lines = qic02_sample(cable);
	qic02_set_line(cable, QIC02_RST, false);
	qic02_set_line(cable, QIC02_ONL, true);

	if (lines & QIC02_ACK)
		return qic02_fail_handshake(cable, QIC02_ACK_STUCK);
	if (lines & QIC02_DIR)
		return qic02_fail_handshake(cable, QIC02_DIR_STUCK);
	if (lines & QIC02_RDY)
		return qic02_fail_handshake(cable, lines & QIC02_EXC ? QIC02_RDY_STUCK :
								       QIC02_RESET_IGNORED);
	if (qic02_await(cable, QIC02_EXC, 0, QIC02_WAIT_COMMAND))
		return qic02_fail_handshake(cable, cable->lines & QIC02_RDY ? QIC02_REQ_STUCK :
									      QIC02_NO_ANSWER);
	return QST_OK;
}

/*
 * Raise REQ, unless there is an exception that the caller has not seen.
 * Interrupts are disabled to keep the time between sampling EXC and raising REQ
 * short.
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
		qic02_set_line(cable, QIC02_REQ, true);
		qic02_delay_us(READY_DROP_US);
		*ready_stuck = qic02_sample(cable) & QIC02_RDY &&
			       ktime_get_ns() - start_ns < READY_LOW_US * NSEC_PER_USEC;
	}
	local_irq_restore(flags);
	return allowed;
}

/*
 * Send a command, or a byte that follows one (QIC-02 3.6.3). The caller has
 * seen READY or EXCEPTION. On return the READY that acknowledged the byte has
 * dropped, so the next READY means that the command is complete. Returns
 * QST_BUSY, having sent nothing, if the drive has raised an exception
 * meanwhile.
 */
enum qst_event qic02_send(struct qic02_cable *cable, u8 byte)
{
	bool is_status = byte == QIC02_READ_STATUS && cable->lines & QIC02_EXC;
	bool ready_stuck = false;

	if (qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_EDGE))
		/* A drive that offers a status byte has dropped its exception. */
		return qic02_fail_handshake(cable, is_status && cable->lines & QIC02_RDY ?
						   QIC02_EXC_STUCK : QIC02_DIR_STUCK);
	qic02_put_byte(cable, byte);
	qic02_drive_bus(cable, true);
	qic02_delay_us(COMMAND_SETUP_US);
	if (!request(cable, is_status, &ready_stuck)) {
		qic02_drive_bus(cable, false);
		return QST_BUSY;
	}
	if (ready_stuck)
		return qic02_fail_handshake(cable, QIC02_REQ_STUCK);

	if (qic02_await(cable, QIC02_RDY | (is_status ? 0 : QIC02_EXC), 0, QIC02_WAIT_COMMAND))
		return qic02_fail_handshake(cable, cable->lines & QIC02_EXC ? QIC02_REQ_IGNORED :
									      QIC02_NO_RDY);
	qic02_drive_bus(cable, false);
	qic02_set_line(cable, QIC02_REQ, false);
	qic02_poll_false(cable, QIC02_RDY, READY_GAP_US);
	return QST_OK;
}

/*
 * Receive the bytes of a status command (QIC-02 3.6.1). Returns QST_BUSY if the
 * drive raises an exception before the last of them.
 */
enum qst_event qic02_receive(struct qic02_cable *cable, u8 *bytes, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		if (qic02_await(cable, QIC02_RDY | QIC02_EXC, 0, QIC02_WAIT_COMMAND))
			return qic02_fail_handshake(cable, QIC02_NO_RDY);
		if (cable->lines & QIC02_EXC)
			return QST_BUSY;
		if (!(cable->lines & QIC02_DIR))
			return qic02_fail_handshake(cable, QIC02_NO_DIR);
		bytes[i] = qic02_get_byte(cable);
		qic02_set_line(cable, QIC02_REQ, true);
		if (qic02_await(cable, 0, QIC02_RDY, QIC02_WAIT_EDGE))
			return qic02_fail_handshake(cable, QIC02_REQ_STUCK);
		qic02_delay_us(STATUS_HOLD_US);
		qic02_set_line(cable, QIC02_REQ, false);
	}
	if (qic02_await(cable, 0, QIC02_DIR, QIC02_WAIT_COMMAND))
		return qic02_fail_handshake(cable, QIC02_DIR_STUCK);
	return QST_OK;
}

/* Wait for ACK to reach @level. An exception also ends the wait, and shows in cable->lines. */
static enum qst_event await_ack(struct qic02_cable *cable, bool level)
{
	if (!qic02_await(cable, QIC02_EXC | (level ? QIC02_ACK : 0), level ? 0 : QIC02_ACK,
			 QIC02_WAIT_EDGE))
		return QST_OK;
	return qic02_fail_handshake(cable, level ? QIC02_NO_ACK : QIC02_ACK_NOT_RELEASED);
}

/*
 * Write a block (QIC-02 3.6.5). A byte takes five port accesses. The drive
 * drops ACK within a fixed time, so the access that checks for this is left out
 * if the next two accesses take longer than that. The caller has seen READY.
 * *done is less than @count if the drive raises an exception.
 */
enum qst_event qic02_put_data(struct qic02_cable *cable, const u8 *data, unsigned int count,
			      unsigned int *done)
{
	/* Allow a margin of 10%. */
	bool slow_port = 2 * cable->access_ns * 9 / 10 > cable->profile->ack_release_ns;
	enum qst_event event = QST_OK;
	unsigned int i;

	qic02_drive_bus(cable, true);
	for (i = 0; i < count && !event; i++) {
		qic02_put_byte(cable, data[i]);
		qic02_set_line(cable, QIC02_XFR, true);
		event = await_ack(cable, true);
		qic02_set_line(cable, QIC02_XFR, false);
		if (!(cable->lines & QIC02_ACK))
			break;
		/* Always check after the first and last bytes, to detect a stuck ACK. */
		if (!slow_port || !i || i == count - 1)
			event = await_ack(cable, false);
	}
	*done = i;
	return event;
}

/*
 * Read a block (QIC-02 3.6.6); READY and *done are as for qic02_put_data().
 * Each byte is read before XFR is raised, because the drive may remove it after
 * that.
 */
enum qst_event qic02_get_data(struct qic02_cable *cable, u8 *data, unsigned int *done)
{
	enum qst_event event = QST_OK;
	unsigned int i;

	*done = 0;
	if (!(cable->lines & QIC02_DIR))
		return qic02_fail_handshake(cable, QIC02_NO_DIR);
	for (i = 0; i < QIC02_BLOCK_BYTES && !event; i++) {
		event = await_ack(cable, true);
		if (!(cable->lines & QIC02_ACK))
			break;
		data[i] = qic02_get_byte(cable);
		qic02_set_line(cable, QIC02_XFR, true);
		event = await_ack(cable, false);
		qic02_set_line(cable, QIC02_XFR, false);
	}
	*done = i;
	return event;
}
