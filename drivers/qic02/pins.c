// SPDX-License-Identifier: GPL-2.0-only
/*
 * The parallel port as QIC-02 lines, and waiting for them.
 *
 * Every line is true when low, data included; the rest of the module sees a set
 * bit for true. Each control line changes in an access of its own. A wait is
 * limited in time and never in turns, and gives up only on a sample that was
 * taken after its limit, so being preempted cannot make it fail.
 */
#include <linux/delay.h>
#include <linux/ktime.h>
#include <linux/minmax.h>
#include <linux/sched.h>

#include "qic02.h"

/* The port's hardware already inverts the other control lines, and Busy. */
#define CONTROL_TRUE_WHEN_CLEAR	QIC02_RST
#define STATUS_TRUE_WHEN_CLEAR	(QIC02_ACK | QIC02_DIR | QIC02_EXC | QIC02_ADAPTER)

/* Longer than the standard lets any step within a byte or a block gap take. */
#define SPIN_US			120
#define MIN_NAP_US		50
#define HURRIED_US		100000
#define TIMING_ROUNDS		16
#define TIMING_ACCESSES		32

static const struct {
	u32 limit_s;
	u32 max_nap_us;
} waits[] = {
	[QIC02_WAIT_EDGE]	= { 1, 1000 },
	/* Over 500 ms at a track turn (Sidewinder 4.6), and seconds in a self test. */
	[QIC02_WAIT_COMMAND]	= { 8, 1000 },
	/* The nap is short, since the drive's three buffers last only 18 ms. */
	[QIC02_WAIT_BLOCK]	= { 60, 1000 },
	[QIC02_WAIT_WIND]	= { 8 * 60, 50000 },
	[QIC02_WAIT_SEARCH]	= { 2 * 60 * 60, 50000 },
};

u8 qic02_swap_pair(u8 lines, u8 pair)
{
	return (lines & pair) && (lines & pair) != pair ? lines ^ pair : lines;
}

void qic02_set(struct qic02_cable *cable, u8 line, bool on)
{
	cable->control = on ? cable->control | line : cable->control & ~line;
	parport_write_control(cable->port, qic02_swap_pair(cable->control, cable->swapped_control) ^
					   CONTROL_TRUE_WHEN_CLEAR);
}

u8 qic02_sample(struct qic02_cable *cable)
{
	cable->lines = qic02_swap_pair(parport_read_status(cable->port) ^ STATUS_TRUE_WHEN_CLEAR,
				       cable->swapped_status);
	return cable->lines;
}

void qic02_drive_bus(struct qic02_cable *cable, bool on)
{
	if (on == cable->driving)
		return;
	cable->driving = on;
	if (on)
		parport_data_forward(cable->port);
	else
		parport_data_reverse(cable->port);
}

void qic02_put(struct qic02_cable *cable, u8 byte)
{
	parport_write_data(cable->port, ~byte);
}

u8 qic02_get(struct qic02_cable *cable)
{
	return ~parport_read_data(cable->port);
}

/* udelay() alone may be short where its loop was calibrated at another speed. */
void qic02_hold(u32 us)
{
	ktime_t until = ktime_add_us(ktime_get(), us);

	udelay(us);
	while (ktime_before(ktime_get(), until))
		cpu_relax();
}

void qic02_why(struct qic02_cable *cable, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vscnprintf(cable->why, sizeof(cable->why), fmt, args);
	va_end(args);
}

static s64 limit_us(struct qic02_cable *cable, enum qic02_wait wait)
{
	u32 chosen = 0;

	if (cable->caller && wait >= QIC02_WAIT_BLOCK)
		chosen = wait == QIC02_WAIT_BLOCK ? cable->caller->config.timeout_s :
						    cable->caller->config.long_timeout_s;
	return cable->hurried ? HURRIED_US : (s64)(chosen ?: waits[wait].limit_s) * USEC_PER_SEC;
}

/* Wait until one of the lines @any_true is true, or one of @any_false is false. */
enum qst_event qic02_await(struct qic02_cable *cable, u8 any_true, u8 any_false,
			   enum qic02_wait wait)
{
	ktime_t start;
	s64 waited_us = 0;

	if ((qic02_sample(cable) ^ any_false) & (any_true | any_false))
		return QST_OK;
	start = ktime_get();
	while (!((qic02_sample(cable) ^ any_false) & (any_true | any_false))) {
		if (waited_us > limit_us(cable, wait))
			return QST_TIMEOUT;
		if (waited_us > SPIN_US) {
			u32 nap_us = clamp_t(s64, waited_us >> 3, MIN_NAP_US,
					     waits[wait].max_nap_us);

			if (wait >= QIC02_WAIT_BLOCK && cable->caller &&
			    qst_interrupted(cable->caller))
				return QST_INTERRUPTED;
			usleep_range_state(nap_us, nap_us + nap_us / 4, TASK_IDLE);
		}
		waited_us = ktime_us_delta(ktime_get(), start);
	}
	return QST_OK;
}

/* Watch for @line to be false, for @limit_us and a sample more. */
bool qic02_sees_false(struct qic02_cable *cable, u8 line, u32 limit_us)
{
	ktime_t deadline = ktime_add_us(ktime_get(), limit_us);
	bool late = false;

	while (qic02_sample(cable) & line) {
		if (late)
			return false;
		if (limit_us > SPIN_US)
			usleep_range(MIN_NAP_US, 2 * MIN_NAP_US);
		late = ktime_after(ktime_get(), deadline);
	}
	return true;
}

/* The best of several rounds, so that an interrupt cannot make the port seem slow. */
void qic02_time_access(struct qic02_cable *cable)
{
	u64 best_ns = U32_MAX;
	int round, i;

	for (round = 0; round < TIMING_ROUNDS; round++) {
		u64 start_ns = ktime_get_ns();

		for (i = 0; i < TIMING_ACCESSES; i++)
			qic02_put(cable, 0);
		best_ns = min(best_ns, ktime_get_ns() - start_ns);
	}
	cable->access_ns = (u32)best_ns / TIMING_ACCESSES;
}

/*
 * ONL stays true, as a PC's port leaves it: dropping it would rewind a tape that
 * stands in the middle, and early Archive drives bounce READY while it is false.
 */
void qic02_take_port(struct qic02_cable *cable)
{
	cable->driving = true;
	qic02_drive_bus(cable, false);
	qic02_set(cable, QIC02_ONL, true);
	qic02_time_access(cable);
}

/* Find the data lines that do not follow the port. DIR must be false. */
void qic02_test_bus(struct qic02_cable *cable, u8 *stuck_true, u8 *stuck_false)
{
	int bit;

	*stuck_true = 0;
	*stuck_false = 0;
	qic02_drive_bus(cable, true);
	for (bit = 0; bit < BITS_PER_BYTE; bit++) {
		u8 seen;

		qic02_put(cable, BIT(bit));
		qic02_hold(1);
		seen = qic02_get(cable);
		*stuck_true |= seen & ~BIT(bit);
		*stuck_false |= ~seen & BIT(bit);
	}
	qic02_drive_bus(cable, false);
}
