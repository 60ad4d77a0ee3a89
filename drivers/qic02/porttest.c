// SPDX-License-Identifier: GPL-2.0-only
/*
 * Checking the adapter without moving tape.
 *
 * The test resets the drive and sends READ STATUS, the only command that a
 * drive accepts after a reset. If that fails, it is repeated with each pair of
 * control or status lines exchanged, to find crossed wires. Data lines are
 * never exchanged, because that would send other commands; crossed data lines
 * are found only if they corrupt the status. Faults in XFR and ONL, and a
 * missing ACK, show only during a transfer.
 */
#include <linux/string.h>

#include "qic02.h"

/* The time for one byte at 90 ips: a block's time less the gap (Sidewinder 4.9, 4.4.18). */
#define BYTE_NS_AT_90_IPS	((5910000 - 100000) / QIC02_BLOCK_BYTES)
#define ACCESSES_PER_BYTE	5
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
	u32 byte_ns = ACCESSES_PER_BYTE * access_ns;

	return (byte_ns <= 3 * BYTE_NS_AT_90_IPS ? QST_PORT_STREAMS_30 : 0) |
	       (byte_ns <= BYTE_NS_AT_90_IPS ? QST_PORT_STREAMS_90 : 0) |
	       (byte_ns + SLOWEST_ANSWER_NS <= BYTE_NS_AT_90_IPS ?
		QST_PORT_STREAMS_90_SLOW_DRIVE : 0);
}

static bool probe_after_reset(struct qic02_cable *cable)
{
	cable->state = QIC02_NEEDS_RESET;
	return !qic02_probe(cable);
}

static bool find_crossed(struct qic02_cable *cable, const struct wire *wires, u8 *swapped,
			 struct qst_port *port)
{
	const struct wire *a, *b;

	for (a = wires; a->line; a++) {
		for (b = a + 1; b->line; b++) {
			bool found;

			*swapped = a->line | b->line;
			/* The first probe may see a reset left over from the previous attempt. */
			probe_after_reset(cable);
			found = probe_after_reset(cable);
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

	if (qic02_is_reset_status(get_unaligned_be16(status)))
		return false;
	for (a = 0; a < BITS_PER_BYTE; a++) {
		for (b = a + 1; b < BITS_PER_BYTE; b++) {
			u8 pair = BIT(a) | BIT(b);

			if (!qic02_is_reset_status(qic02_swap_pair(status[0], pair) << 8 |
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

static void diagnose(struct qic02_cable *cable, struct qst_port *port)
{
	enum qic02_fault fault = cable->fault;
	u8 stuck_true, stuck_false;

	strscpy(port->text, cable->explanation, sizeof(port->text));
	if (fault == QIC02_NO_FAULT) {
		qic02_test_bus(cable, &stuck_true, &stuck_false);
		port->stuck_low = stuck_true << QIC02_FIRST_DATA_PIN;
		port->stuck_high = stuck_false << QIC02_FIRST_DATA_PIN;
		return;
	}
	if (fault == QIC02_RESET_NOT_SHOWN && find_crossed_data(cable, port))
		return;

	cable->short_timeouts = true;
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
	qic02_fail_handshake(cable, fault);
	cable->short_timeouts = false;
}

/* At BOT, the test's reset loses only the drive's settings. */
static void exercise(struct qic02_cable *cable, struct qst_port *port)
{
	bool report_reset[QIC02_NR_UNITS];
	int i;

	for (i = 0; i < QIC02_NR_UNITS; i++)
		report_reset[i] = cable->units[i].was_reset || cable->units[i].density ||
				  cable->units[i].auto_retension || cable->state != QIC02_IDLE;
	port->flags |= QST_PORT_EXERCISED;
	if (!probe_after_reset(cable)) {
		diagnose(cable, port);
		return;
	}
	if (!find_crossed_data(cable, port))
		port->flags |= QST_PORT_DRIVE;
	for (i = 0; i < QIC02_NR_UNITS; i++)
		cable->units[i].was_reset = report_reset[i];
}

enum qst_event qic02_test_port(struct qst_drive *drive, struct qst_port *port)
{
	struct qic02_cable *cable = to_cable(drive);
	enum qst_event event = qic02_lock_cable(drive);
	bool keep_position;

	if (event)
		return event;
	port->high = high_pins(status_wires, qic02_sample(cable)) |
		     high_pins(control_wires, cable->control) |
		     (u8)~qic02_get_byte(cable) << QIC02_FIRST_DATA_PIN;
	if (cable->lines & QIC02_ADAPTER)
		port->flags |= QST_PORT_ADAPTER;
	qic02_time_access(cable);
	port->access_ns = cable->access_ns;
	port->flags |= speed_flags(port->access_ns);

	keep_position = cable->past_bot && !(cable->selected == drive->priv && drive->head->lost);
	if (cable->state == QIC02_NEEDS_RESET || (cable->state == QIC02_IDLE && !keep_position))
		exercise(cable, port);
	else
		port->flags |= QST_PORT_DRIVE;
	mutex_unlock(&cable->lock);
	return QST_OK;
}
