// SPDX-License-Identifier: GPL-2.0-only
/*
 * Access to the QIC-02 lines through the parallel port, and waits for them.
 *
 * Every line is active low, data included; the rest of the module sees a set
 * bit for true. Each control line changes in a port access of its own. A wait
 * is limited by time, not by a number of polls, and times out only on a sample
 * taken after its deadline, so preemption cannot make it fail.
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
#define MIN_SLEEP_US		50
#define SHORT_TIMEOUT_US	100000
#define TIMING_ROUNDS		16
#define TIMING_ACCESSES		32

static const struct {
	u32 limit_s;
	u32 max_sleep_us;
} waits[] = {
	[QIC02_WAIT_EDGE]	= { 1, 1000 },
	/* Over 500 ms at a track turn (Sidewinder 4.6), and seconds in a self test. */
	[QIC02_WAIT_COMMAND]	= { 8, 1000 },
	/* Poll often, because the drive's three buffers last only 18 ms. */
	[QIC02_WAIT_BLOCK]	= { 60, 1000 },
	[QIC02_WAIT_WIND]	= { 8 * 60, 50000 },
	[QIC02_WAIT_SEARCH]	= { 2 * 60 * 60, 50000 },
};

u8 qic02_swap_pair(u8 lines, u8 pair)
{
	return (lines & pair) && (lines & pair) != pair ? lines ^ pair : lines;
}

void qic02_set_line(struct qic02_cable *cable, u8 line, bool on)
{
	u8 wires;

	cable->control = on ? cable->control | line : cable->control & ~line;
	wires = qic02_swap_pair(cable->control, cable->swapped_control);
	parport_write_control(cable->port, wires ^ CONTROL_TRUE_WHEN_CLEAR);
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

void qic02_put_byte(struct qic02_cable *cable, u8 byte)
{
	parport_write_data(cable->port, ~byte);
}

u8 qic02_get_byte(struct qic02_cable *cable)
{
	return ~parport_read_data(cable->port);
}

/* udelay() alone can return early if its loop was calibrated at another CPU speed. */
void qic02_delay_us(u32 us)
{
	ktime_t until = ktime_add_us(ktime_get(), us);

	udelay(us);
	while (ktime_before(ktime_get(), until))
		cpu_relax();
}

void qic02_explain(struct qic02_cable *cable, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vscnprintf(cable->explanation, sizeof(cable->explanation), fmt, args);
	va_end(args);
}

static s64 limit_us(struct qic02_cable *cable, enum qic02_wait wait)
{
	u32 configured_s = 0;

	if (cable->caller && wait >= QIC02_WAIT_BLOCK)
		configured_s = wait == QIC02_WAIT_BLOCK ? cable->caller->config.timeout_s :
							  cable->caller->config.long_timeout_s;
	if (cable->short_timeouts)
		return SHORT_TIMEOUT_US;
	return (s64)(configured_s ?: waits[wait].limit_s) * USEC_PER_SEC;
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
			u32 sleep_us = clamp_t(s64, waited_us >> 3, MIN_SLEEP_US,
					       waits[wait].max_sleep_us);

			if (wait >= QIC02_WAIT_BLOCK && cable->caller &&
			    qst_interrupted(cable->caller))
				return QST_INTERRUPTED;
			usleep_range_state(sleep_us, sleep_us + sleep_us / 4, TASK_IDLE);
		}
		waited_us = ktime_us_delta(ktime_get(), start);
	}
	return QST_OK;
}

/* Poll until @line is false. Give up on the first sample after @limit_us. */
bool qic02_poll_false(struct qic02_cable *cable, u8 line, u32 limit_us)
{
	ktime_t deadline = ktime_add_us(ktime_get(), limit_us);
	bool late = false;

	while (qic02_sample(cable) & line) {
		if (late)
			return false;
		if (limit_us > SPIN_US)
			usleep_range(MIN_SLEEP_US, 2 * MIN_SLEEP_US);
		late = ktime_after(ktime_get(), deadline);
	}
	return true;
}

/* Measure a port access. Take the fastest round, in case an interrupt slowed the others. */
void qic02_time_access(struct qic02_cable *cable)
{
	u64 best_ns = U32_MAX;
	int round, i;

	for (round = 0; round < TIMING_ROUNDS; round++) {
		u64 start_ns = ktime_get_ns();

		for (i = 0; i < TIMING_ACCESSES; i++)
			qic02_put_byte(cable, 0);
		best_ns = min(best_ns, ktime_get_ns() - start_ns);
	}
	cable->access_ns = (u32)best_ns / TIMING_ACCESSES;
}

/*
 * ONL stays true, as a PC's port leaves it: dropping it would rewind a tape
 * that is past BOT, and early Archive drives bounce READY while it is false.
 */
void qic02_init_port(struct qic02_cable *cable)
{
	cable->driving = true;
	qic02_drive_bus(cable, false);
	qic02_set_line(cable, QIC02_ONL, true);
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

		qic02_put_byte(cable, BIT(bit));
		qic02_delay_us(1);
		seen = qic02_get_byte(cable);
		*stuck_true |= seen & ~BIT(bit);
		*stuck_false |= ~seen & BIT(bit);
	}
	qic02_drive_bus(cable, false);
}
