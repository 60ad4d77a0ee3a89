// SPDX-License-Identifier: GPL-2.0-only
/*
 * A PC's parallel port, the adapter and the cable.
 *
 * Registers become pin levels as in the hardware, which inverts nStrobe,
 * nAutoFd, nSelectIn and Busy. The adapter inverts nothing, and every QIC-02
 * line is true when low. The cable's faults act on the pins.
 *
 * A burst is the middle of a block on an untimed drive. While the host does
 * nothing but the byte handshake, each edge is answered at once, without taking
 * the lock or reading the clock. That is safe because parport lets one owner
 * use the port at a time, and nobody else touches a link in LINK_BURST. Any
 * other access ends the burst, and is checked against all the rules.
 */
#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/parport.h>

#include "sim.h"

#define PIN_XFER	BIT(1)		/* nStrobe */
#define PINS_DATA	GENMASK(9, 2)
#define PIN_ACK		BIT(10)		/* nAck */
#define PIN_READY	BIT(11)		/* Busy */
#define PIN_DIRECTION	BIT(12)		/* PaperOut */
#define PIN_ADAPTER	BIT(13)		/* Select */
#define PIN_REQUEST	BIT(14)		/* nAutoFd */
#define PIN_EXCEPTION	BIT(15)		/* nError */
#define PIN_RESET	BIT(16)		/* nInit */
#define PIN_ONLINE	BIT(17)		/* nSelectIn */
#define PINS_CONTROL	(PIN_XFER | PIN_REQUEST | PIN_RESET | PIN_ONLINE)
#define PINS_STATUS	(PIN_ACK | PIN_READY | PIN_DIRECTION | PIN_ADAPTER | PIN_EXCEPTION)
#define PINS_ALL	(PINS_DATA | PINS_CONTROL | PINS_STATUS)

#define CONTROL_LINES	(PARPORT_CONTROL_STROBE | PARPORT_CONTROL_AUTOFD | \
			 PARPORT_CONTROL_INIT | PARPORT_CONTROL_SELECT)
#define CONTROL_REVERSE	BIT(5)
/* What parport_pc gives each new owner. It leaves ONLINE true. */
#define CONTROL_INITIAL	(PARPORT_CONTROL_INIT | PARPORT_CONTROL_SELECT)
#define STATUS_UNUSED	GENMASK(2, 0)

#define CALIBRATION_NS		5000
#define CALIBRATION_ROUNDS	64
#define CALIBRATION_LOOPS	4096

bool port_cable_valid(const struct qst_sim_cable *cable)
{
	u32 crossed = cable->crossed;

	if (cable->flags & ~(QST_SIM_NO_ADAPTER | QST_SIM_NO_DRIVE) ||
	    (cable->stuck_low | cable->stuck_high) & ~PINS_ALL ||
	    cable->stuck_low & cable->stuck_high)
		return false;
	return !crossed || (hweight32(crossed) == 2 &&
			    (!(crossed & ~PINS_DATA) || !(crossed & ~PINS_CONTROL) ||
			     !(crossed & ~PINS_STATUS)));
}

/* Here and below, pins are a mask of those that are low. */
static u32 apply_stuck_pins(const struct sim *sim, u32 low)
{
	return (low | sim->config.cable.stuck_low) & ~sim->config.cable.stuck_high;
}

static u32 apply_crossed_pins(const struct sim *sim, u32 low)
{
	u32 pair = sim->config.cable.crossed;

	return (low & pair) && (low & pair) != pair ? low ^ pair : low;
}

static u32 pins_from_host(const struct sim *sim)
{
	u8 control = sim->port.control;
	u32 low = 0;

	if (!(control & CONTROL_REVERSE))
		low |= FIELD_PREP(PINS_DATA, sim->port.data ^ 0xff);
	if (control & PARPORT_CONTROL_STROBE)
		low |= PIN_XFER;
	if (control & PARPORT_CONTROL_AUTOFD)
		low |= PIN_REQUEST;
	if (!(control & PARPORT_CONTROL_INIT))
		low |= PIN_RESET;
	if (control & PARPORT_CONTROL_SELECT)
		low |= PIN_ONLINE;
	return apply_stuck_pins(sim, low);
}

static struct sim_inputs drive_inputs(const struct sim *sim)
{
	u32 low = apply_crossed_pins(sim, pins_from_host(sim));

	return (struct sim_inputs) {
		.lines = (low & PIN_XFER ? LINE_XFER : 0) |
			 (low & PIN_REQUEST ? LINE_REQUEST : 0) |
			 (low & PIN_RESET ? LINE_RESET : 0) |
			 (low & PIN_ONLINE ? LINE_ONLINE : 0),
		.data = FIELD_GET(PINS_DATA, low),
		.driven = !(sim->port.control & CONTROL_REVERSE),
	};
}

static bool drive_connected(const struct sim *sim)
{
	return sim->plugged && !sim->config.cable.flags;
}

/* A line that nobody drives is pulled high. */
static u32 pins_from_drive(const struct sim *sim)
{
	u32 low = PIN_ADAPTER;
	u8 lines;

	if (!sim->plugged || sim->config.cable.flags & QST_SIM_NO_ADAPTER)
		return 0;
	if (drive_connected(sim)) {
		lines = link_lines(sim);
		low |= (lines & LINE_ACK ? PIN_ACK : 0) |
		       (lines & LINE_READY ? PIN_READY : 0) |
		       (lines & LINE_DIRECTION ? PIN_DIRECTION : 0) |
		       (lines & LINE_EXCEPTION ? PIN_EXCEPTION : 0) |
		       FIELD_PREP(PINS_DATA, link_data(sim));
	}
	return apply_stuck_pins(sim, apply_crossed_pins(sim, low));
}

static u8 status_register(const struct sim *sim)
{
	u32 low = pins_from_drive(sim);

	return STATUS_UNUSED |
	       (low & PIN_ACK ? 0 : PARPORT_STATUS_ACK) |
	       (low & PIN_READY ? PARPORT_STATUS_BUSY : 0) |
	       (low & PIN_DIRECTION ? 0 : PARPORT_STATUS_PAPEROUT) |
	       (low & PIN_ADAPTER ? 0 : PARPORT_STATUS_SELECT) |
	       (low & PIN_EXCEPTION ? 0 : PARPORT_STATUS_ERROR);
}

static unsigned long access_begin(struct sim *sim)
	__acquires(&sim->lock)
{
	unsigned long flags = sim_enter(sim);

	if (sim->port.burst) {
		link_end_burst(sim, drive_inputs(sim));
		sim->port.burst = BURST_NONE;
	}
	return flags;
}

static noinline void idle_loops(u32 count)
{
	while (count--)
		barrier();
}

/* In an emulator, reading the clock is far slower than an empty loop, so read it seldom. */
static void spin_until(struct sim *sim, u64 end_ns)
{
	s64 left_ns;

	while ((left_ns = end_ns - ktime_get_ns()) > 0)
		if (left_ns > sim->port.clock_ns)
			idle_loops(div_u64((left_ns - sim->port.clock_ns) * sim->port.loops_per_us,
					   NSEC_PER_USEC));
}

/* An access acts at its start, and the simulator's own work is part of its cost. */
static void access_end(struct sim *sim, unsigned long flags)
	__releases(&sim->lock)
{
	u64 end_ns = sim->now_ns + sim->port.spin_ns;

	sim_leave(sim, flags);
	if (sim->port.spin_ns)
		spin_until(sim, end_ns);
}

static void registers_changed(struct sim *sim)
{
	if (!drive_connected(sim))
		return;
	link_input(sim, drive_inputs(sim));
	sim_advance_link(sim);
}

static void port_write_data(struct parport *port, unsigned char data)
{
	struct sim *sim = port->private_data;
	unsigned long flags;

	if (sim->port.burst) {
		sim->port.data = data;
		return;
	}
	flags = access_begin(sim);
	sim->port.data = data;
	registers_changed(sim);
	access_end(sim, flags);
}

/* As in the hardware, this reads the pins and not the register. */
static unsigned char port_read_data(struct parport *port)
{
	struct sim *sim = port->private_data;
	unsigned long flags;
	u32 low;

	if (sim->port.burst == BURST_READ && !(sim->port.control & PARPORT_CONTROL_STROBE))
		return ~sim->link.buf[sim->link.index];

	flags = access_begin(sim);
	low = pins_from_host(sim) | pins_from_drive(sim);
	access_end(sim, flags);
	return ~FIELD_GET(PINS_DATA, low);
}

static unsigned char port_read_status(struct parport *port)
{
	struct sim *sim = port->private_data;
	unsigned long flags;
	u8 status;

	if (sim->port.burst)
		return sim->port.burst_status;

	flags = access_begin(sim);
	status = status_register(sim);
	if (drive_connected(sim)) {
		link_observed(sim);
		sim->port.burst = link_begin_burst(sim);
		sim->port.burst_status = status;
	}
	access_end(sim, flags);
	return status;
}

static bool burst_edge(struct sim *sim, u8 control)
{
	struct sim_link *link = &sim->link;

	if (!sim->port.burst || (control ^ sim->port.control) != PARPORT_CONTROL_STROBE)
		return false;
	if (control & PARPORT_CONTROL_STROBE) {
		/* The last byte completes the block, so it takes the slow path. */
		if (link->index + 1 >= link->len)
			return false;
		if (sim->port.burst == BURST_WRITE)
			link->buf[link->index] = ~sim->port.data;
		link->index++;
	}
	sim->port.control = control;
	sim->port.burst_status ^= PARPORT_STATUS_ACK;
	return true;
}

static u8 change_control(struct sim *sim, u8 mask, u8 value)
{
	u8 control = (sim->port.control & ~mask) ^ value;
	unsigned long flags;

	if (burst_edge(sim, control))
		return control;
	flags = access_begin(sim);
	sim->port.control = control;
	registers_changed(sim);
	access_end(sim, flags);
	return control;
}

static void port_data_forward(struct parport *port)
{
	change_control(port->private_data, CONTROL_REVERSE, 0);
}

static void port_data_reverse(struct parport *port)
{
	change_control(port->private_data, CONTROL_REVERSE, CONTROL_REVERSE);
}

/* Like parport_pc, these two turn the bus first if the direction bit is given. */
static void port_write_control(struct parport *port, unsigned char control)
{
	if (control & CONTROL_REVERSE)
		port_data_reverse(port);
	change_control(port->private_data, CONTROL_LINES, control & CONTROL_LINES);
}

static unsigned char port_frob_control(struct parport *port, unsigned char mask,
				       unsigned char value)
{
	if (mask & CONTROL_REVERSE)
		change_control(port->private_data, CONTROL_REVERSE, value & CONTROL_REVERSE);
	return change_control(port->private_data, mask & CONTROL_LINES, value & CONTROL_LINES);
}

/* This costs nothing, since parport_pc answers from its own copy. */
static unsigned char port_read_control(struct parport *port)
{
	struct sim *sim = port->private_data;

	return sim->port.control & CONTROL_LINES;
}

static void port_no_irq(struct parport *port)
{
}

static void port_init_state(struct pardevice *dev, struct parport_state *state)
{
	state->u.pc.ctr = CONTROL_INITIAL;
}

static void port_save_state(struct parport *port, struct parport_state *state)
{
	struct sim *sim = port->private_data;

	state->u.pc.ctr = sim->port.control;
}

static void port_restore_state(struct parport *port, struct parport_state *state)
{
	change_control(port->private_data, U8_MAX, state->u.pc.ctr);
}

struct parport_operations port_ops = {
	.owner			= THIS_MODULE,
	.write_data		= port_write_data,
	.read_data		= port_read_data,
	.write_control		= port_write_control,
	.read_control		= port_read_control,
	.frob_control		= port_frob_control,
	.read_status		= port_read_status,
	.enable_irq		= port_no_irq,
	.disable_irq		= port_no_irq,
	.data_forward		= port_data_forward,
	.data_reverse		= port_data_reverse,
	.init_state		= port_init_state,
	.save_state		= port_save_state,
	.restore_state		= port_restore_state,
	.epp_write_data		= parport_ieee1284_epp_write_data,
	.epp_read_data		= parport_ieee1284_epp_read_data,
	.epp_write_addr		= parport_ieee1284_epp_write_addr,
	.epp_read_addr		= parport_ieee1284_epp_read_addr,
	.ecp_write_data		= parport_ieee1284_ecp_write_data,
	.ecp_read_data		= parport_ieee1284_ecp_read_data,
	.ecp_write_addr		= parport_ieee1284_ecp_write_addr,
	.compat_write_data	= parport_ieee1284_write_compat,
	.nibble_read_data	= parport_ieee1284_read_nibble,
	.byte_read_data		= parport_ieee1284_read_byte,
};

static void time_loops(struct sim *sim)
{
	u64 loops_ns = U32_MAX, clock_ns = U32_MAX;
	u64 start_ns, middle_ns;
	int i;

	for (i = 0; i < CALIBRATION_ROUNDS; i++) {
		start_ns = ktime_get_ns();
		middle_ns = ktime_get_ns();
		idle_loops(CALIBRATION_LOOPS);
		loops_ns = min(loops_ns, ktime_get_ns() - middle_ns);
		clock_ns = min(clock_ns, middle_ns - start_ns);
	}
	sim->port.clock_ns = clock_ns;
	sim->port.loops_per_us = div64_u64(CALIBRATION_LOOPS * NSEC_PER_USEC, loops_ns ?: U32_MAX);
}

/* The minimum overhead of an access beyond its spin. Varying the spin finds the best case. */
static u32 call_cost_ns(struct sim *sim)
{
	s64 access_ns = S64_MAX, clock_ns = S64_MAX;
	u64 start_ns, middle_ns;
	int i;

	for (i = 0; i < CALIBRATION_ROUNDS; i++) {
		sim->port.spin_ns = CALIBRATION_NS + 2 * i;
		start_ns = ktime_get_ns();
		middle_ns = ktime_get_ns();
		port_read_status(sim->parport);
		access_ns = min_t(s64, access_ns, ktime_get_ns() - middle_ns - sim->port.spin_ns);
		clock_ns = min_t(s64, clock_ns, middle_ns - start_ns);
	}
	return clamp_t(s64, access_ns - clock_ns, 0, CALIBRATION_NS);
}

/* Plug the adapter in and switch the drives on. */
void port_plug(struct sim *sim)
{
	u32 access_ns = sim->config.timing.access_ns;
	unsigned long flags;

	if (access_ns) {
		time_loops(sim);
		sim->port.spin_ns = access_ns - min(access_ns, call_cost_ns(sim));
	}

	flags = sim_enter(sim);
	sim->port.control = CONTROL_INITIAL;
	sim->plugged = true;
	controller_reset(sim);
	sim->link.state = LINK_EXCEPTION;
	sim->link.in = drive_inputs(sim);
	if (sim->link.in.lines & LINE_RESET)
		sim->link.state = LINK_RESET;
	sim_advance(sim);
	sim_leave(sim, flags);
}
