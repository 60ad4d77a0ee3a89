// SPDX-License-Identifier: GPL-2.0-only
/*
 * The drive's side of the command, status, write and read handshakes (QIC-02
 * 3.6; Sidewinder 4.1 to 4.8).
 *
 * READY, ACK and EXCEPTION follow from the state, except that a slow drive
 * leaves those of the last state true for a while: they are stale. Steps follow
 * the levels of the host's lines and not their edges, so a host that breaks a
 * rule gets what a real drive might give it, and a pulse that ends before the
 * drive has reacted is missed. A block or status that has begun is finished
 * before any exception is shown.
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
	const struct sim_link *link = &sim->link;
	u8 lines = lines_in_state[link->state];

	if (link->state == LINK_RESET && link->due_ns <= sim->now_ns &&
	    !sim_quirk(sim, QST_SIM_SLOW_RESET))
		lines = LINE_EXCEPTION;
	if (link_is_stale(sim))
		lines |= link->stale;
	return lines | (link_direction(sim) ? LINE_DIRECTION : 0);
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

/* Those of @lines that are true now stay so for @delay_ns, whatever the state. */
static void drop_late(struct sim *sim, u8 lines, u32 delay_ns)
{
	sim->link.stale = delay_ns ? link_lines(sim) & lines : 0;
	sim->link.stale_ns = sim->link.stale ? sim->now_ns + delay_ns : 0;
}

static u64 time_until(const struct sim *sim, u64 due_ns)
{
	return max(due_ns, sim->now_ns) - sim->now_ns;
}

static u32 ready_low_ns(const struct sim *sim)
{
	return sim->ext.steps.ready_low_ns ?: SIM_PULSE_NS;
}

static void take_bus(struct sim *sim)
{
	if (!sim->link.direction && sim->link.in.driven)
		rule_broken(sim, QST_SIM_RULE_CONTENTION);
	sim->link.direction = true;
}

static void release_bus(struct sim *sim, u32 delay_ns)
{
	if (sim->link.direction)
		sim->link.direction_off_ns = sim->now_ns + delay_ns;
	sim->link.direction = false;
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

/* Likewise, but EXCEPTION too. It returns when the tape is at rest. */
void link_withdraw_exception(struct sim *sim)
{
	if (sim->link.state != LINK_EXCEPTION && !offers_ready(&sim->link))
		return;
	sim->link.drop_unseen = true;
	enter(sim, LINK_BUSY, 0);
}

/* The host has read the status lines. */
void link_observed(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	link->drop_unseen = false;
	link->direction_seen = sim->now_ns < link->direction_off_ns;
	if (link->state == LINK_IDLE && !link->stick_ns && sim_quirk(sim, QST_SIM_READY_STICKS)) {
		link->stick_ns = sim->now_ns + STICK_NS;
		link->due_ns = link->stick_ns;
	}
}

static void online_fell(struct sim *sim)
{
	u32 offline_ns = sim->ext.steps.offline_ns;
	bool quiet = sim_quirk(sim, QST_SIM_QUIET_OFFLINE), moves;

	if (offline_ns && offers_ready(&sim->link) && (!quiet || controller_minds_offline(sim))) {
		drop_late(sim, LINE_READY | LINE_ACK, offline_ns);
		enter(sim, LINK_OFFLINE, offline_ns);
		return;
	}
	moves = controller_offline(sim);
	if (link_in_block(&sim->link) || (offers_ready(&sim->link) && (moves || !quiet)))
		enter(sim, LINK_BUSY, ready_low_ns(sim));
}

/* The drive goes on as if ONLINE had never dropped. */
static void miss_offline(struct sim *sim)
{
	drop_late(sim, 0, 0);
	enter(sim, LINK_BUSY, 0);
}

static void reset_rose(struct sim *sim)
{
	const struct qst_sim_steps *steps = &sim->ext.steps;
	/* A host cannot tell an EXCEPTION that was true already from the new one. */
	u32 delay_ns = link_lines(sim) & LINE_EXCEPTION ? 0 : steps->reset_exception_ns;

	drop_late(sim, LINE_READY | LINE_ACK, steps->reset_release_ns);
	release_bus(sim, steps->reset_exception_ns);
	sim->link.reset_ns = sim->now_ns;
	sim->link.bounce = false;
	sim->stats.resets++;
	controller_reset(sim);
	enter(sim, LINK_RESET, delay_ns);
}

static void reset_fell(struct sim *sim)
{
	enter(sim, LINK_BUSY, sim_quirk(sim, QST_SIM_SLOW_RESET) ? SLOW_RESET_NS :
			      time_until(sim, sim->link.due_ns));
}

void link_input(struct sim *sim, struct sim_inputs in)
{
	struct sim_link *link = &sim->link;
	u8 rose = in.lines & ~link->in.lines;
	u8 fell = link->in.lines & ~in.lines;

	rules_check_input(sim, in);
	link->in = in;
	if (link->state == LINK_OFFLINE &&
	    (rose & LINE_ONLINE || (rose & LINE_REQUEST && !controller_minds_offline(sim))))
		miss_offline(sim);
	if (rose & LINE_REQUEST) {
		if (offers_ready(link))
			command_requested(sim);
		link->request_ns = sim->now_ns;
		link->status_only = link->state == LINK_STUCK && !link->drop_unseen;
		link->exception = link->state == LINK_EXCEPTION && !link->drop_unseen;
	}

	if (rose & LINE_RESET)
		reset_rose(sim);
	else if (fell & LINE_RESET)
		reset_fell(sim);
	else if (fell & LINE_ONLINE && link->state != LINK_RESET)
		online_fell(sim);
}

static bool step_busy(struct sim *sim)
{
	struct sim_link *link = &sim->link;
	enum controller_mode mode = sim->ctl.mode;
	enum controller_offer offer = controller_offer(sim, link->buf, &link->len);

	if (offer == OFFER_STATUS || sim->ctl.mode == MODE_READ)
		take_bus(sim);
	else
		release_bus(sim, sim->ext.steps.direction_ns);
	link->index = 0;
	switch (offer) {
	case OFFER_READY:
		/* READY waits for DIRECTION (Sidewinder 4.1.1.16), unlike EXCEPTION. */
		if (link_direction(sim))
			return enter(sim, LINK_BUSY, time_until(sim, link->direction_off_ns));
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
	u64 request_ns = sim->ext.steps.request_ns;
	struct sim_link *link = &sim->link;

	drop_late(sim, LINE_READY | LINE_EXCEPTION, request_ns);
	link->bus_turned = link_direction(sim) || link->direction_seen;
	if (link->bus_turned)
		return enter(sim, LINK_COMMAND_TURN, request_ns + sim->config.timing.turn_ns);
	return enter(sim, LINK_COMMAND_TAKE, request_ns + sim->config.timing.command_ns);
}

static bool take_command(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	/* A rewind comes first, however long it takes (Sidewinder, sheet 15). */
	if (sim->motion.state != MOTION_NONE && !sim_quirk(sim, QST_SIM_ACCEPTS_IN_REWIND))
		return false;
	if (sim->ctl.mode == MODE_HUNG)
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

static bool has_reply(const struct sim *sim)
{
	return sim->ctl.reply_len || sim->ctl.mode == MODE_READ;
}

static bool run_command(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	if (sim->motion.state != MOTION_NONE || sim->ctl.mode == MODE_HUNG)
		return false;
	enter(sim, LINK_BUSY, ready_low_ns(sim));
	command_run(sim, link->command);
	link->bounce = sim_quirk(sim, QST_SIM_READY_BOUNCES) && !(link->in.lines & LINE_ONLINE);
	if (has_reply(sim))
		enter(sim, LINK_COMMAND_REPLY, sim->ext.steps.direction_ns);
	return true;
}

static bool step_status_taken(struct sim *sim)
{
	if (!link_is_stale(sim))
		return enter(sim, LINK_STATUS_GAP, sim->ext.steps.status_gap_ns ?: SIM_PULSE_NS);
	/* The drive has missed the pulse, and still offers the same byte. */
	drop_late(sim, 0, 0);
	return enter(sim, LINK_STATUS_OFFER, 0);
}

static bool step_status_gap(struct sim *sim)
{
	struct sim_link *link = &sim->link;

	if (++link->index < link->len)
		return enter(sim, LINK_STATUS_OFFER, 0);
	release_bus(sim, sim->ext.steps.direction_ns);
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
		if (!request)
			return false;
		drop_late(sim, LINE_READY, sim->ext.steps.request_ns);
		return enter(sim, LINK_STATUS_TAKEN, 0);
	case LINK_STATUS_TAKEN:
		return !request && step_status_taken(sim);
	case LINK_WRITE_READY:
	case LINK_WRITE_NEXT:
		if (!xfer)
			return false;
		if (!link->index)
			drop_late(sim, LINE_READY, sim->ext.steps.xfer_ns);
		return enter(sim, LINK_WRITE_TAKE, timing->write_ack_ns);
	case LINK_WRITE_ACKED:
		return !xfer && enter(sim, LINK_WRITE_RELEASE, timing->write_release_ns);
	case LINK_READ_READY:
	case LINK_READ_NEXT:
		if (!xfer)
			return false;
		if (!link->index++)
			drop_late(sim, LINE_READY, sim->ext.steps.xfer_ns);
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
	case LINK_OFFLINE:
		controller_offline(sim);
		return enter(sim, LINK_BUSY, ready_low_ns(sim));
	case LINK_COMMAND_TURN:
		release_bus(sim, 0);
		return enter(sim, LINK_COMMAND_TAKE, timing->command_ns);
	case LINK_COMMAND_TAKE:
		return take_command(sim);
	case LINK_COMMAND_LINGER:
		return enter(sim, LINK_COMMAND_RUN, 0);
	case LINK_COMMAND_RUN:
		return run_command(sim);
	case LINK_COMMAND_REPLY:
		if (has_reply(sim))
			take_bus(sim);
		return enter(sim, LINK_BUSY, ready_low_ns(sim));
	case LINK_STATUS_GAP:
		return step_status_gap(sim);
	case LINK_WRITE_TAKE:
		return take_byte(sim);
	case LINK_WRITE_RELEASE:
		if (link->index < link->len)
			return enter(sim, LINK_WRITE_NEXT, 0);
		return enter(sim, LINK_BUSY, sim->ext.steps.block_gap_ns ?: SIM_BLOCK_GAP_NS);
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

/* Hand the middle of a block to port.c. */
enum port_burst link_begin_burst(struct sim *sim)
{
	struct sim_link *link = &sim->link;
	enum port_burst burst;

	if (link->index < BURST_FIRST_BYTE || link_is_stale(sim))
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
