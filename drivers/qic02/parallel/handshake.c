// SPDX-License-Identifier: GPL-2.0-only
/*
 * The handshakes of QIC-02 3.6.
 *
 * The host's timing has only minimums, and each step waits for a level that the
 * drive holds until the host responds, so preemption is safe anywhere. The
 * exceptions are the two short drops of READY in a command, which pins.c deals
 * with. The host releases the bus before anything that can make the drive raise
 * DIR, and sends no command while DIR is true.
 *
 * The message of a failed handshake names the line that did not respond, and that
 * line's pin on the DB-25. A mere sign of wrong wiring is only a warning, except
 * in the port test.
 */
#include <linux/delay.h>
#include <linux/irqflags.h>
#include <linux/minmax.h>

#include "port.h"

#define RESET_US		40	/* RST must be true for over 25 us */
#define COMMAND_SETUP_US	1
#define STATUS_HOLD_US		30	/* REQ must be true for over 20 us */
/* How long READY may bounce after ONL has been raised. */
#define BOUNCE_US		1000
#define DATA_PINS		GENMASK(9, 2)

const struct qic02_symptom qic02_symptoms[] = {
	[QIC02_NO_ADAPTER]	= { QST_NO_DRIVE,
				    "no adapter: pin 13 is high; is its RUN light on?" },
	[QIC02_BUS_NOT_RELEASED] = { QST_FAULT,
				    "the port does not release its data lines; it must be in PS/2 mode",
				    .suspect = DATA_PINS },
	[QIC02_NO_READBACK]	= { QST_FAULT, "no data line reads back what the port drives",
				    .suspect = DATA_PINS },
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

enum qst_event qic02_handshake_fail(struct qic02_port *port, enum qic02_fault fault)
{
	qic02_link_explain(&port->link, "%s", qic02_symptoms[fault].text);
	qic02_pins_set(port, QIC02_REQ | QIC02_XFR, false);
	qic02_pins_drive(port, false);
	port->fault = fault;
	return qic02_symptoms[fault].event;
}

/* Report something that @fault would explain, but that an unusual drive or port might do too. */
enum qst_event qic02_handshake_suspect(struct qic02_port *port, enum qic02_fault fault)
{
	if (port->testing)
		return qic02_handshake_fail(port, fault);
	if (!(port->warned & BIT(fault)))
		dev_warn(port->link.dev, "the wiring may be wrong (%s); run 'qstctl diag port'\n",
			 qic02_symptoms[fault].text);
	port->warned |= BIT(fault);
	return QST_OK;
}

/*
 * Pulse RST, which also ends any handshake, and return the drive's lines during the
 * pulse. Preemption could make it so long that the adapter switches to SAFE.
 */
static u8 pulse_reset(struct qic02_port *port)
{
	unsigned long flags;
	u8 lines;

	local_irq_save(flags);
	qic02_pins_set(port, QIC02_RST, true);
	/* A PCI write may be posted, so the pulse is timed from a read. */
	qic02_pins_sample(port);
	if (port->control & QIC02_REQ)
		qic02_pins_set(port, QIC02_REQ, false);
	qic02_pins_drive(port, false);
	qic02_delay_us(RESET_US);
	lines = qic02_pins_sample(port);
	qic02_pins_set(port, QIC02_RST, false);
	local_irq_restore(flags);
	qic02_pins_set(port, QIC02_ONL, true);
	return lines;
}

/* QIC-02 3.6.2. The drive is then waiting for READ STATUS. */
enum qst_event qic02_handshake_reset(struct qic02_port *port)
{
	u8 during = pulse_reset(port);
	enum qst_event event = QST_OK;

	if (qic02_pins_await(port, QIC02_EXC, 0, QIC02_WAIT_STEP)) {
		if (!(port->link.lines & QIC02_RDY))
			return qic02_handshake_fail(port, QIC02_NO_ANSWER);
		return qic02_handshake_suspect(port, during & QIC02_RDY ? QIC02_RESET_IGNORED :
									  QIC02_REQ_STUCK);
	}
	if (qic02_pins_await(port, 0, QIC02_ACK, QIC02_WAIT_STEP))
		event = qic02_handshake_suspect(port, QIC02_ACK_STUCK);
	if (!event && qic02_pins_await(port, 0, QIC02_RDY, QIC02_WAIT_STEP))
		event = qic02_handshake_suspect(port, port->link.lines & QIC02_DIR ?
						      QIC02_REQ_STUCK : QIC02_RDY_STUCK);
	return event;
}

u8 qic02_handshake_sample(struct qic02_link *link)
{
	return qic02_pins_sample(to_port(link));
}

enum qst_event qic02_handshake_wait(struct qic02_link *link, enum qic02_wait wait)
{
	enum qst_event event = qic02_pins_await(to_port(link), QIC02_RDY | QIC02_EXC, 0, wait);

	if (event == QST_TIMEOUT)
		qic02_link_explain(link,
				   "no RDY or EXC from the drive; if that always happens, XFR, pin 1, may be stuck");
	return event;
}

void qic02_handshake_set_online(struct qic02_link *link, bool online, bool rewinds)
{
	struct qic02_port *port = to_port(link);

	if (online == !!(port->control & QIC02_ONL))
		return;
	if (online) {
		qic02_pins_set(port, QIC02_ONL, true);
		usleep_range(BOUNCE_US, 2 * BOUNCE_US);
		return;
	}
	qic02_pins_sample(port);
	if (rewinds)
		qic02_pins_release(port, QIC02_ONL, false);
	else
		qic02_pins_set(port, QIC02_ONL, false);
	qic02_pins_await(port, 0, QIC02_DIR, QIC02_WAIT_STEP);
}

/*
 * Wait for a step before which the drive may rewind or retension the tape. The
 * handshake cannot be left half done, so a caller that is killed resets the drive.
 */
static enum qst_event await_answer(struct qic02_port *port, u8 any_true)
{
	enum qst_event event = qic02_pins_await(port, any_true, 0, QIC02_WAIT_ANSWER);

	if (event != QST_INTERRUPTED)
		return event;
	pulse_reset(port);
	qic02_link_explain(&port->link, "to abort the command of an interrupted program");
	return QST_RESET;
}

/* QIC-02 3.6.3 */
enum qst_event qic02_handshake_send(struct qic02_link *link, u8 byte, unsigned int flags)
{
	struct qic02_port *port = to_port(link);
	bool commits = flags & QIC02_COMMITS, had_exception;
	enum qic02_edge taken, begun;
	enum qst_event event;

	if (qic02_pins_await(port, 0, QIC02_DIR, QIC02_WAIT_STEP)) {
		/* A drive that offers a status byte has dropped its exception. */
		bool both = link->lines & QIC02_EXC && link->lines & QIC02_RDY;

		return qic02_handshake_fail(port, both ? QIC02_EXC_STUCK : QIC02_DIR_STUCK);
	}
	qic02_pins_drive(port, true);
	qic02_pins_put(port, byte);
	qic02_delay_us(COMMAND_SETUP_US);
	taken = qic02_pins_request(port, flags & QIC02_ANSWERS_EXCEPTION, &had_exception);
	if (had_exception && !(flags & QIC02_ANSWERS_EXCEPTION)) {
		qic02_pins_drive(port, false);
		return QST_BUSY;
	}

	event = await_answer(port, QIC02_RDY | (had_exception ? 0 : QIC02_EXC));
	if (event == QST_TIMEOUT)
		return qic02_handshake_fail(port, link->lines & QIC02_EXC ? QIC02_REQ_IGNORED :
									    QIC02_NO_RDY);
	if (event)
		return event;
	qic02_pins_drive(port, false);
	if (!(link->lines & QIC02_RDY)) {
		qic02_pins_set(port, QIC02_REQ, false);
		port->fault = QIC02_STATUS_REFUSED;
		return QST_REFUSED;
	}

	had_exception &= !!(link->lines & QIC02_EXC);
	/* Patience costs nothing if DIR will show a missed drop, or if READY stays false long. */
	begun = qic02_pins_release(port, QIC02_REQ, commits || flags & QIC02_ANSWERS_EXCEPTION);
	/* If READY was never seen to move, the drive may not have seen the command at all. */
	if (min(taken, begun) >= (commits ? QIC02_EDGE_MISSED : QIC02_EDGE_UNKNOWN))
		return qic02_handshake_fail(port, QIC02_REQ_STUCK);
	/* The exception that was answered must not be taken for a new one. */
	if (had_exception)
		qic02_pins_await(port, 0, QIC02_EXC, QIC02_WAIT_STEP);
	return QST_OK;
}

/* Wait until the drive has turned the bus and offers a status byte, or raises EXC. */
static enum qst_event await_status_byte(struct qic02_port *port)
{
	enum qst_event event = await_answer(port, QIC02_DIR | QIC02_EXC);

	if (event == QST_TIMEOUT && port->link.lines & QIC02_RDY)
		return qic02_handshake_fail(port, QIC02_NO_DIR);
	if (!event)
		event = await_answer(port, QIC02_RDY | QIC02_EXC);
	if (event == QST_TIMEOUT)
		return qic02_handshake_fail(port, QIC02_NO_RDY);
	if (event)
		return event;
	if (port->link.lines & QIC02_EXC)
		return QST_BUSY;
	return port->link.lines & QIC02_DIR ? QST_OK : qic02_handshake_fail(port, QIC02_NO_DIR);
}

/* QIC-02 3.6.1 */
enum qst_event qic02_handshake_receive(struct qic02_link *link, u8 *bytes, unsigned int count)
{
	struct qic02_port *port = to_port(link);
	unsigned int i;

	for (i = 0; i < count; i++) {
		enum qst_event event = await_status_byte(port);

		/* The port test reports this if every attempt ends so. */
		if (event == QST_BUSY)
			port->fault = QIC02_STATUS_REFUSED;
		if (event)
			return event;
		bytes[i] = qic02_pins_get(port);
		qic02_pins_set(port, QIC02_REQ, true);
		if (qic02_pins_await(port, 0, QIC02_RDY, QIC02_WAIT_STEP))
			return qic02_handshake_fail(port, QIC02_REQ_STUCK);
		qic02_delay_us(STATUS_HOLD_US);
		qic02_pins_set(port, QIC02_REQ, false);
	}
	if (qic02_pins_await(port, 0, QIC02_DIR, QIC02_WAIT_STEP))
		return qic02_handshake_fail(port, QIC02_DIR_STUCK);
	link->has_answered = true;
	return QST_OK;
}

/* Wait for ACK to reach @level. An exception also ends the wait, and shows in the lines. */
static enum qst_event await_ack(struct qic02_port *port, bool level)
{
	if (!qic02_pins_await(port, QIC02_EXC | (level ? QIC02_ACK : 0), level ? 0 : QIC02_ACK,
			      QIC02_WAIT_STEP))
		return QST_OK;
	return qic02_handshake_fail(port, level ? QIC02_NO_ACK : QIC02_ACK_NOT_RELEASED);
}

/* Do two writes to the port outlast the manual's time for releasing ACK, by 10%? */
static bool port_suits_fast_write(const struct qic02_port *port)
{
	return READ_ONCE(*port->allows_fast_write) && !port->slow_ack &&
	       2 * port->write_ns * 9 / 10 > port->link.ack_release_ns;
}

/*
 * QIC-02 3.6.5. A byte takes five port accesses: the data, XFR, ACK, XFR off and
 * ACK off. The fast write leaves out the last, because ACK has dropped by the time
 * that the next byte's XFR reaches the drive. The first block of a transfer tests
 * that, by reading ACK at the very moment when the fast write would raise XFR.
 */
enum qst_event qic02_handshake_put_block(struct qic02_link *link, const u8 *data,
					 unsigned int count, bool first, unsigned int *done)
{
	struct qic02_port *port = to_port(link);
	bool fast = !first && port->fast_write, late = false;
	enum qst_event event = QST_OK;
	unsigned int i;

	qic02_pins_drive(port, true);
	qic02_pins_put(port, data[0]);
	for (i = 0; i < count && !event; i++) {
		bool last = i == count - 1;

		qic02_pins_set(port, QIC02_XFR, true);
		event = await_ack(port, true);
		qic02_pins_set(port, QIC02_XFR, false);
		if (!(link->lines & QIC02_ACK))
			break;
		if (!last)
			qic02_pins_put(port, data[i + 1]);
		/* Always check after the first and last bytes, to detect a stuck ACK. */
		if ((fast && i && !last) || !(qic02_pins_sample(port) & QIC02_ACK))
			continue;
		late |= !last;
		event = await_ack(port, false);
	}
	qic02_pins_drive(port, false);
	*done = i;

	if (late && !event && port_suits_fast_write(port)) {
		dev_info(link->dev, "the drive releases ACK late, so the fast write is not used\n");
		port->slow_ack = true;
	}
	port->fast_write = (fast || count == QIC02_BLOCK_BYTES) && port_suits_fast_write(port);
	return event;
}

/* QIC-02 3.6.6. Each byte is read before XFR is raised, because the drive may then remove it. */
enum qst_event qic02_handshake_get_block(struct qic02_link *link, u8 *data, unsigned int *done)
{
	struct qic02_port *port = to_port(link);
	enum qst_event event = QST_OK;
	unsigned int i;

	*done = 0;
	if (!(link->lines & QIC02_DIR) &&
	    qic02_pins_await(port, QIC02_DIR | QIC02_EXC, 0, QIC02_WAIT_STEP))
		return qic02_handshake_fail(port, QIC02_NO_DIR);
	for (i = 0; i < QIC02_BLOCK_BYTES && !event; i++) {
		event = await_ack(port, true);
		if (!(link->lines & QIC02_ACK))
			break;
		data[i] = qic02_pins_get(port);
		qic02_pins_set(port, QIC02_XFR, true);
		event = await_ack(port, false);
		qic02_pins_set(port, QIC02_XFR, false);
	}
	*done = i;
	return event;
}
