// SPDX-License-Identifier: GPL-2.0-only
/*
 * The drive's side of the command, status, write and read handshakes (QIC-02
 * 3.6; Sidewinder 4.1 to 4.8).
 *
 * READY, ACK and EXCEPTION follow from the state alone. Steps follow the
 * levels of the host's lines and not their edges, so a host that breaks a rule
 * gets what a real drive might give it. A block or status that has begun is
 * finished before any exception is shown.
 */
#include "sim.h"

/* An early Archive controller with ONLINE false, seen on a logic analyser. */
#define BOUNCE_DELAY_NS		(310 * NSEC_PER_USEC)
#define BOUNCE_UP_NS		(180 * NSEC_PER_USEC)
#define BOUNCE_DOWN_NS		(90 * NSEC_PER_USEC)
#define STICK_NS		(2ULL * NSEC_PER_SEC)
/* The self test of Archive's SC-499. */
#define SLOW_RESET_NS		(5ULL * NSEC_PER_SEC)
/* Bytes of each block whose timing is always checked. */
#define BURST_FIRST_BYTE	2

static const u8 lines_in_state[LINK_NR_STATES] = {
	[LINK_RESET]		= LINE_EXCEPTION,
	[LINK_EXCEPTION]	= LINE_EXCEPTION,
	[LINK_IDLE]		= LINE_READY,
	[LINK_BOUNCE_UP]	= LINE_READY,
	[LINK_COMMAND_TAKEN]	= LINE_READY,
	[LINK_COMMAND_LINGER]	= LINE_READY,
	[LINK_STATUS_OFFER]	= LINE_READY,
	[LINK_WRITE_READY]	= LINE_READY,
	[LINK_WRITE_ACKED]	= LINE_ACK,
	[LINK_WRITE_RELEASE]	= LINE_ACK,
	[LINK_READ_READY]	= LINE_ACK | LINE_READY,
	[LINK_READ_NEXT]	= LINE_ACK,
	[LINK_READ_TAKEN]	= LINE_ACK,
};

u8 link_lines(const struct sim *sim)
{
	if (sim->link.state == LINK_RESET && sim_quirk(sim, QST_SIM_SLOW_RESET))
		return 0;
	return lines_in_state[sim->link.state] | (sim->link.direction ? LINE_DIRECTION : 0);
}

/* A byte leaves the bus as soon as the host acknowledges it (Sidewinder 4.6.16). */
u8 link_data(const struct sim *sim)
{
	switch (sim->link.state) {
	case LINK_STATUS_OFFER:
	case LINK_READ_READY:
	case LINK_READ_NEXT:
		return sim->link.buf[sim->link.index];
	default:
		return 0;
	}
}

static bool enter(struct sim *sim, enum link_state state, u64 delay_ns)
{
	sim->link.state = state;
	sim->link.due_ns = sim->now_ns + delay_ns;
	sim->link.stick_ns = 0;
	return true;
}

static void set_direction(struct sim *sim, bool to_host)
{
	if (to_host && !sim->link.direction && sim->link.in.driven)
		rule_broken(sim, QST_SIM_RULE_CONTENTION);
	sim->link.direction = to_host;
}

static bool offers_ready(const struct sim_link *link)
{
	switch (link->state) {
	case LINK_IDLE:
	case LINK_BOUNCE_UP:
	case LINK_BOUNCE_DOWN:
	case LINK_STUCK:
	case LINK_WRITE_READY:
	case LINK_READ_READY:
		return true;
	default:
		return false;
	}
}

/* Drop READY for a reason of the controller's own, not caused by the host. */
void link_withdraw(struct sim *sim)
{
	if (!offers_ready(&sim->link))
		return;
	sim->link.drop_unseen = true;
	enter(sim, LINK_BUSY, 0);
}

/* The host has read the status lines. */
void link_observed(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	link->drop_unseen = false;
	if (link->state == LINK_IDLE && !link->stick_ns && sim_quirk(sim, QST_SIM_READY_STICKS)) {
		link->stick_ns = sim->now_ns + STICK_NS;
		link->due_ns = link->stick_ns;
	}
}

static void online_fell(struct sim *sim)
{
	bool moves = controller_offline(sim);

	if (link_in_block(&sim->link) ||
	    (offers_ready(&sim->link) && (moves || !sim_quirk(sim, QST_SIM_QUIET_OFFLINE))))
		enter(sim, LINK_BUSY, SIM_PULSE_NS);
}

static void reset_rose(struct sim *sim)
{
	sim->link.reset_ns = sim->now_ns;
	sim->link.direction = false;
	sim->link.bounce = false;
	sim->stats.resets++;
	controller_reset(sim);
	enter(sim, LINK_RESET, 0);
}

void link_input(struct sim *sim, struct sim_inputs in)
{
	struct sim_link *link = &sim->link;
	u8 rose = in.lines & ~link->in.lines;
	u8 fell = link->in.lines & ~in.lines;

	rules_check_input(sim, in);
	link->in = in;
	if (rose & LINE_REQUEST) {
		link->request_ns = sim->now_ns;
		link->status_only = link->state == LINK_STUCK && !link->drop_unseen;
		link->exception = link->state == LINK_EXCEPTION && !link->drop_unseen;
	}

	if (rose & LINE_RESET)
		reset_rose(sim);
	else if (fell & LINE_RESET)
		enter(sim, LINK_BUSY, sim_quirk(sim, QST_SIM_SLOW_RESET) ? SLOW_RESET_NS : 0);
	else if (fell & LINE_ONLINE && link->state != LINK_RESET)
		online_fell(sim);
}

static bool step_busy(struct sim *sim)
{
	struct sim_link *link = &sim->link;
	enum controller_mode mode = sim->ctl.mode;
	enum controller_offer offer = controller_offer(sim, link->buf, &link->len);

	set_direction(sim, offer == OFFER_STATUS || sim->ctl.mode == MODE_READ);
	link->index = 0;
	switch (offer) {
	case OFFER_READY:
		if (!link->bounce)
			return enter(sim, LINK_IDLE, 0);
		link->bounce = false;
		return enter(sim, LINK_BOUNCE_UP, BOUNCE_UP_NS);
	case OFFER_EXCEPTION:
		return enter(sim, LINK_EXCEPTION, 0);
	case OFFER_STATUS:
		return enter(sim, LINK_STATUS_OFFER, 0);
	case OFFER_WRITE:
		return enter(sim, LINK_WRITE_READY, 0);
	case OFFER_READ:
		return enter(sim, LINK_READ_READY, 0);
	default:
		/* A transfer that has just ended may leave the tape work to do. */
		return sim->ctl.mode != mode;
	}
}

static bool begin_command(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	link->bus_turned = link->direction;
	if (link->bus_turned)
		return enter(sim, LINK_COMMAND_TURN, sim->config.timing.turn_ns);
	return enter(sim, LINK_COMMAND_TAKE, sim->config.timing.command_ns);
}

static bool take_command(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	/* A rewind comes first, however long it takes (Sidewinder, sheet 15). */
	if (sim->motion.state != MOTION_NONE || sim->ctl.mode == MODE_HUNG)
		return false;
	if (link->bus_turned && !link->in.driven) {
		/* No manual times this case, so only a timed drive enforces a limit. */
		if (!sim_timed(sim) && link->in.lines & LINE_REQUEST)
			return false;
		rule_broken(sim, QST_SIM_RULE_COMMAND_SETUP);
	}
	link->command = link->in.data;
	return enter(sim, LINK_COMMAND_TAKEN, 0);
}

static bool run_command(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	if (sim->motion.state != MOTION_NONE || sim->ctl.mode == MODE_HUNG)
		return false;
	enter(sim, LINK_BUSY, SIM_PULSE_NS);
	command_run(sim, link->command);
	link->bounce = sim_quirk(sim, QST_SIM_READY_BOUNCES) && !(link->in.lines & LINE_ONLINE);
	set_direction(sim, sim->ctl.reply_len || sim->ctl.mode == MODE_READ);
	return true;
}

static bool step_status_gap(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	if (++link->index < link->len)
		return enter(sim, LINK_STATUS_OFFER, 0);
	set_direction(sim, false);
	return enter(sim, LINK_BUSY, link->bounce ? BOUNCE_DELAY_NS - SIM_PULSE_NS : 0);
}

static bool take_byte(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	link->buf[link->index++] = link->in.data;
	enter(sim, LINK_WRITE_ACKED, 0);
	if (link->index == link->len)
		controller_received(sim, link->buf, link->len);
	return true;
}

static bool step_read_released(struct sim *sim)
{
	if (sim->link.index < sim->link.len)
		return enter(sim, LINK_READ_FETCH, sim->config.timing.read_ack_ns);
	return enter(sim, LINK_BUSY, controller_sent(sim));
}

/* The steps that the host's lines cause. */
static bool step_on_input(struct sim *sim)
{
	const struct qst_sim_timing *timing = &sim->config.timing;
	struct sim_link *link = &sim->link;
	bool request = link->in.lines & LINE_REQUEST;
	bool xfer = link->in.lines & LINE_XFER;

	if (request && (offers_ready(link) || link->state == LINK_EXCEPTION))
		return begin_command(sim);

	switch (link->state) {
	case LINK_COMMAND_TAKEN:
		return !request && enter(sim, LINK_COMMAND_LINGER, timing->linger_ns);
	case LINK_STATUS_OFFER:
		return request && enter(sim, LINK_STATUS_TAKEN, 0);
	case LINK_STATUS_TAKEN:
		return !request && enter(sim, LINK_STATUS_GAP, SIM_PULSE_NS);
	case LINK_WRITE_READY:
	case LINK_WRITE_NEXT:
		return xfer && enter(sim, LINK_WRITE_TAKE, timing->write_ack_ns);
	case LINK_WRITE_ACKED:
		return !xfer && enter(sim, LINK_WRITE_RELEASE, timing->write_release_ns);
	case LINK_READ_READY:
	case LINK_READ_NEXT:
		if (!xfer)
			return false;
		link->index++;
		return enter(sim, LINK_READ_TAKEN, timing->read_release_ns);
	case LINK_READ_RELEASED:
		return !xfer && step_read_released(sim);
	default:
		return false;
	}
}

/* The steps that the drive takes once their time has come. */
static bool step_on_timer(struct sim *sim)
{
	const struct qst_sim_timing *timing = &sim->config.timing;
	struct sim_link *link = &sim->link;

	switch (link->state) {
	case LINK_BUSY:
		return step_busy(sim);
	case LINK_IDLE:
		if (!link->stick_ns)
			return false;
		link->drop_unseen = true;
		return enter(sim, LINK_STUCK, 0);
	case LINK_BOUNCE_UP:
		return enter(sim, LINK_BOUNCE_DOWN, BOUNCE_DOWN_NS);
	case LINK_BOUNCE_DOWN:
		return enter(sim, LINK_IDLE, 0);
	case LINK_COMMAND_TURN:
		set_direction(sim, false);
		return enter(sim, LINK_COMMAND_TAKE, timing->command_ns);
	case LINK_COMMAND_TAKE:
		return take_command(sim);
	case LINK_COMMAND_LINGER:
		return enter(sim, LINK_COMMAND_RUN, 0);
	case LINK_COMMAND_RUN:
		return run_command(sim);
	case LINK_STATUS_GAP:
		return step_status_gap(sim);
	case LINK_WRITE_TAKE:
		return take_byte(sim);
	case LINK_WRITE_RELEASE:
		if (link->index < link->len)
			return enter(sim, LINK_WRITE_NEXT, 0);
		return enter(sim, LINK_BUSY, SIM_BLOCK_GAP_NS);
	case LINK_READ_TAKEN:
		return enter(sim, LINK_READ_RELEASED, 0);
	case LINK_READ_FETCH:
		return enter(sim, LINK_READ_NEXT, 0);
	default:
		return false;
	}
}

bool link_step(struct sim *sim)
{
	return step_on_input(sim) || (sim->link.due_ns <= sim->now_ns && step_on_timer(sim));
}

/* Hand the middle of a block to port.c, if the drive is meant to be instant. */
enum port_burst link_begin_burst(struct sim *sim)
{
	const struct qst_sim_timing *timing = &sim->config.timing;
	struct sim_link *link = &sim->link;
	enum port_burst burst;

	if (timing->block_ns || timing->access_ns || timing->read_ack_ns ||
	    timing->write_release_ns || sim_cable_faulty(sim) || link->index < BURST_FIRST_BYTE)
		return BURST_NONE;

	if ((link->state == LINK_WRITE_NEXT || link->state == LINK_WRITE_ACKED) && link->in.driven)
		burst = BURST_WRITE;
	else if (link->state == LINK_READ_NEXT && !link->in.driven)
		burst = BURST_READ;
	else
		return BURST_NONE;
	if (link->index + 1 >= link->len)
		return BURST_NONE;
	link->state = LINK_BURST;
	return burst;
}

void link_end_burst(struct sim *sim, struct sim_inputs in)
{
	bool xfer = in.lines & LINE_XFER;

	sim->link.in = in;
	if (sim->port.burst == BURST_WRITE)
		enter(sim, xfer ? LINK_WRITE_ACKED : LINK_WRITE_NEXT, 0);
	else
		enter(sim, xfer ? LINK_READ_RELEASED : LINK_READ_NEXT, 0);
}
