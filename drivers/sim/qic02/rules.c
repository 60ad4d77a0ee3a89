// SPDX-License-Identifier: GPL-2.0-only
/*
 * The rules for the host's lines (QIC-02 3.5 and 3.6). command.c checks which
 * commands it may send.
 *
 * No rule sets the host a deadline, except the one for a command during a timed
 * read, so a host may be preempted anywhere. No violation is recorded for what
 * the host cannot know: a faulty cable, a hung drive, or a READY that was true
 * when the host last read it.
 */
#include <linux/bitops.h>

#include "sim.h"

static void record(struct sim *sim, enum qst_sim_rule rule, u32 detail)
{
	if (sim_cable_faulty(sim))
		return;
	sim->violations.pending |= BIT(rule);
	sim->violations.count[rule]++;
	sim->violations.detail[rule] = detail;
}

void rule_broken(struct sim *sim, enum qst_sim_rule rule)
{
	record(sim, rule, sim->link.command);
}

bool rules_next(struct sim *sim, struct qst_sim_message *message)
{
	struct sim_violations *violations = &sim->violations;
	unsigned int rule;

	if (!violations->pending)
		return false;
	rule = __ffs(violations->pending);
	message->type = QST_SIM_VIOLATION;
	message->result = rule;
	message->count = violations->count[rule];
	message->block = violations->detail[rule];
	violations->pending &= ~BIT(rule);
	violations->count[rule] = 0;
	return true;
}

static void check_width(struct sim *sim, enum qst_sim_rule rule, u64 since_ns, u32 least_ns)
{
	if (sim->now_ns - since_ns < least_ns)
		record(sim, rule, sim->now_ns - since_ns);
}

static void request_rose(struct sim *sim, struct sim_inputs in, u8 rose)
{
	switch (sim->link.state) {
	case LINK_STATUS_OFFER:
		return;
	case LINK_OFFLINE:
		if (controller_minds_offline(sim))
			rule_broken(sim, QST_SIM_RULE_REQUEST_NOT_READY);
		return;
	case LINK_IDLE:
	case LINK_EXCEPTION:
	case LINK_BOUNCE_UP:
	case LINK_BOUNCE_DOWN:
	case LINK_STUCK:
	case LINK_WRITE_READY:
		if (!in.driven && !link_direction(sim) && !sim->link.direction_seen)
			rule_broken(sim, QST_SIM_RULE_COMMAND_SETUP);
		fallthrough;
	case LINK_READ_READY:
		if (rose & LINE_ONLINE)
			rule_broken(sim, QST_SIM_RULE_ONLINE_SETUP);
		return;
	default:
		rule_broken(sim, QST_SIM_RULE_REQUEST_NOT_READY);
	}
}

static void request_fell(struct sim *sim)
{
	switch (sim->link.state) {
	case LINK_COMMAND_TURN:
	case LINK_COMMAND_TAKE:
		rule_broken(sim, QST_SIM_RULE_REQUEST_RELEASE);
		break;
	case LINK_STATUS_TAKEN:
		if (link_is_stale(sim))
			rule_broken(sim, QST_SIM_RULE_REQUEST_RELEASE);
		check_width(sim, QST_SIM_RULE_STATUS_WIDTH, sim->link.request_ns, SIM_PULSE_NS);
		break;
	default:
		break;
	}
}

static void xfer_rose(struct sim *sim, struct sim_inputs in)
{
	switch (sim->link.state) {
	case LINK_WRITE_READY:
	case LINK_WRITE_NEXT:
		if (!in.driven)
			rule_broken(sim, QST_SIM_RULE_DATA_SETUP);
		break;
	case LINK_READ_READY:
	case LINK_READ_NEXT:
		break;
	default:
		rule_broken(sim, link_in_block(&sim->link) ? QST_SIM_RULE_XFER_EARLY :
							     QST_SIM_RULE_XFER_NOT_READY);
	}
}

static void bus_changed(struct sim *sim)
{
	if (sim->link.state == LINK_COMMAND_TAKE && !sim->link.bus_turned)
		rule_broken(sim, QST_SIM_RULE_COMMAND_HOLD);
	if (sim->link.state == LINK_WRITE_TAKE)
		rule_broken(sim, QST_SIM_RULE_DATA_HOLD);
}

/* Check the change from link->in to @in, before the link sees it. */
void rules_check_input(struct sim *sim, struct sim_inputs in)
{
	const struct sim_link *link = &sim->link;
	u8 rose = in.lines & ~link->in.lines;
	u8 fell = link->in.lines & ~in.lines;

	if (in.driven && !link->in.driven && link_direction(sim))
		rule_broken(sim, QST_SIM_RULE_CONTENTION);
	if (fell & LINE_RESET)
		check_width(sim, QST_SIM_RULE_RESET_WIDTH, link->reset_ns,
			    sim->config.timing.reset_width_ns);
	if ((in.lines | fell) & LINE_RESET || link->drop_unseen || sim->ctl.mode == MODE_HUNG)
		return;

	if (rose & LINE_REQUEST)
		request_rose(sim, in, rose);
	if (fell & LINE_REQUEST)
		request_fell(sim);
	if (rose & LINE_XFER)
		xfer_rose(sim, in);
	if (fell & LINE_XFER && (link->state == LINK_WRITE_TAKE || link->state == LINK_READ_TAKEN))
		rule_broken(sim, QST_SIM_RULE_XFER_RELEASE);
	if (fell & LINE_ONLINE && link_in_block(link))
		rule_broken(sim, QST_SIM_RULE_ONLINE_IN_BLOCK);
	if (rose & LINE_ONLINE && link->state == LINK_OFFLINE && controller_minds_offline(sim))
		rule_broken(sim, QST_SIM_RULE_ONLINE_WIDTH);
	if (in.data != link->in.data || in.driven != link->in.driven)
		bus_changed(sim);
}
