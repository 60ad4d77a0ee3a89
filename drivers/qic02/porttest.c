// SPDX-License-Identifier: GPL-2.0-only
/*
 * Checking the adapter without moving tape.
 *
 * The lines are exercised by a reset and READ STATUS, the one command that a
 * drive takes after it. If that fails, it is tried with each two lines in each
 * other's place. Data lines are never tried so, since that would send other
 * commands: they show as crossed only where they spoil the status. XFR, ONL and a
 * missing ACK show only in a transfer.
 */
#include <linux/string.h>

#include "qic02.h"

/* A block passes in this time at 90 ips, less the gap (Sidewinder 4.9, 4.4.18). */
#define BYTE_NS_AT_90_IPS	((5910000 - 100000) / QIC02_BLOCK_BYTES)
#define ACCESSES_A_BYTE		5
#define SLOWEST_ANSWER_NS	(4470 + 1120)	/* Sidewinder 4.4.13, 4.4.16 */

struct wire {
	u8 line;
	u8 pin;
	const char *name;
};

static const struct wire control_wires[] = {
	{ QIC02_XFR, 1, "XFR" }, { QIC02_REQ, 14, "REQ" }, { QIC02_RST, 16, "RST" },
	{ QIC02_ONL, 17, "ONL" }, {}
};

static const struct wire status_wires[] = {
	{ QIC02_ACK, 10, "ACK" }, { QIC02_RDY, 11, "RDY" }, { QIC02_DIR, 12, "DIR" },
	{ QIC02_ADAPTER, 13, "adapter present" }, { QIC02_EXC, 15, "EXC" }, {}
};

static u32 high_pins(const struct wire *wire, u8 lines)
{
	u32 pins = 0;

	for (; wire->line; wire++)
		if (!(lines & wire->line))
			pins |= BIT(wire->pin);
	return pins;
}

static u32 speed_flags(u32 access_ns)
{
	u32 byte_ns = ACCESSES_A_BYTE * access_ns;

	return (byte_ns <= 3 * BYTE_NS_AT_90_IPS ? QST_PORT_STREAMS_30 : 0) |
	       (byte_ns <= BYTE_NS_AT_90_IPS ? QST_PORT_STREAMS_90 : 0) |
	       (byte_ns + SLOWEST_ANSWER_NS <= BYTE_NS_AT_90_IPS ?
		QST_PORT_STREAMS_90_SLOW_DRIVE : 0);
}

static bool answers(struct qic02_cable *cable)
{
	cable->state = QIC02_CONFUSED;
	return !qic02_meet(cable);
}

static bool find_crossed(struct qic02_cable *cable, const struct wire *wires, u8 *swapped,
			 struct qst_port *port)
{
	const struct wire *a, *b;

	for (a = wires; a->line; a++) {
		for (b = a + 1; b->line; b++) {
			bool found;

			*swapped = a->line | b->line;
			/* The first answer may show a reset that was left over. */
			answers(cable);
			found = answers(cable);
			*swapped = 0;
			if (!found)
				continue;
			port->crossed = BIT(a->pin) | BIT(b->pin);
			snprintf(port->text, sizeof(port->text),
				 "%s, pin %u, and %s, pin %u, are crossed",
				 a->name, a->pin, b->name, b->pin);
			return true;
		}
	}
	return false;
}

/* Look for two bits whose exchange makes sense of the status after a reset. */
static bool find_crossed_data(struct qic02_cable *cable, struct qst_port *port)
{
	const u8 *status = cable->selected->status;
	unsigned int a, b;

	if (qic02_fits_reset(get_unaligned_be16(status)))
		return false;
	for (a = 0; a < BITS_PER_BYTE; a++) {
		for (b = a + 1; b < BITS_PER_BYTE; b++) {
			u8 pair = BIT(a) | BIT(b);

			if (!qic02_fits_reset(qic02_swap_pair(status[0], pair) << 8 |
					      qic02_swap_pair(status[1], pair)))
				continue;
			port->crossed = pair << QIC02_FIRST_DATA_PIN;
			snprintf(port->text, sizeof(port->text),
				 "HB%u, pin %u, and HB%u, pin %u, are crossed",
				 a, QIC02_FIRST_DATA_PIN + a, b, QIC02_FIRST_DATA_PIN + b);
			return true;
		}
	}
	return false;
}

/* A drive whose EXC is cut still acknowledges READ STATUS. */
static bool acknowledges(struct qic02_cable *cable)
{
	qic02_reset(cable);
	return !qic02_send(cable, QIC02_READ_STATUS);
}

static void name_fault(struct qic02_cable *cable, struct qst_port *port)
{
	enum qic02_fault fault = cable->fault;
	u8 stuck_true, stuck_false;

	strscpy(port->text, cable->why, sizeof(port->text));
	if (fault == QIC02_NO_FAULT) {
		qic02_test_bus(cable, &stuck_true, &stuck_false);
		port->stuck_low = stuck_true << QIC02_FIRST_DATA_PIN;
		port->stuck_high = stuck_false << QIC02_FIRST_DATA_PIN;
		return;
	}
	if (fault == QIC02_RESET_NOT_SHOWN && find_crossed_data(cable, port))
		return;

	cable->hurried = true;
	if (find_crossed(cable, status_wires, &cable->swapped_status, port) ||
	    find_crossed(cable, control_wires, &cable->swapped_control, port)) {
		port->flags |= QST_PORT_ADAPTER;
	} else if (fault == QIC02_NO_ANSWER && acknowledges(cable)) {
		port->stuck_high = BIT(15);
		strscpy(port->text, "EXC, pin 15, is stuck false", sizeof(port->text));
	} else {
		port->stuck_low = qic02_symptoms[fault].stuck_low;
		port->stuck_high = qic02_symptoms[fault].stuck_high;
		port->suspect = qic02_symptoms[fault].suspect;
	}
	qic02_break_off(cable, fault);
	cable->hurried = false;
}

/* The test's reset costs a drive at its beginning nothing but its settings. */
static void exercise(struct qic02_cable *cable, struct qst_port *port)
{
	bool owed[QIC02_NR_UNITS];
	int i;

	for (i = 0; i < QIC02_NR_UNITS; i++)
		owed[i] = cable->units[i].was_reset || cable->units[i].density ||
			  cable->units[i].auto_retension || cable->state != QIC02_IDLE;
	port->flags |= QST_PORT_EXERCISED;
	if (!answers(cable)) {
		name_fault(cable, port);
		return;
	}
	if (!find_crossed_data(cable, port))
		port->flags |= QST_PORT_DRIVE;
	for (i = 0; i < QIC02_NR_UNITS; i++)
		cable->units[i].was_reset = owed[i];
}

enum qst_event qic02_test_port(struct qst_drive *drive, struct qst_port *port)
{
	struct qic02_cable *cable = to_cable(drive);
	enum qst_event event = qic02_lock_cable(drive);
	bool has_place;

	if (event)
		return event;
	port->high = high_pins(status_wires, qic02_sample(cable)) |
		     high_pins(control_wires, cable->control) |
		     (u8)~qic02_get(cable) << QIC02_FIRST_DATA_PIN;
	if (cable->lines & QIC02_ADAPTER)
		port->flags |= QST_PORT_ADAPTER;
	qic02_time_access(cable);
	port->access_ns = cable->access_ns;
	port->flags |= speed_flags(port->access_ns);

	has_place = cable->away && !(cable->selected == drive->priv && drive->head->lost);
	if (cable->state == QIC02_CONFUSED || (cable->state == QIC02_IDLE && !has_place))
		exercise(cable, port);
	else
		port->flags |= QST_PORT_DRIVE;
	mutex_unlock(&cable->lock);
	return QST_OK;
}
