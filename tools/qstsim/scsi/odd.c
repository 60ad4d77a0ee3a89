// SPDX-License-Identifier: GPL-2.0-only
/*
 * A drive whose deviations from SCSI-2 are chosen by settings. With none it
 * behaves as ssc.
 *
 * This file handles what surrounds a command: the UNIT ATTENTION before it,
 * what stops the tape during it, and the sense data and residue after it. The
 * host adapter's deviations are simulated here too, so that they work on any
 * bus.
 */
#include <string.h>

#include <tools/lib/output.h>

#include "commands.h"
#include "odd.h"

enum condition odd_obstacle(struct deck *deck)
{
	struct odd *odd = (struct odd *)((char *)deck - offsetof(struct odd, ssc.unit.deck));
	uint64_t object = cart_tell(deck->cart).objects;
	const uint8_t *cdb = odd->cmd->cdb;
	bool stops = false;
	size_t len;

	if (odd_fails_at(odd, object, object + 1))
		return COND_SET_FAILURE;
	if (cdb[0] == OP_READ)
		stops = odd_is(odd, ODD_BAD_READ, "stops");
	else if (cdb[0] == OP_SPACE && cdb[1] == SPACE_FILEMARKS)
		stops = odd_is(odd, ODD_BAD_SPACE, "stops");
	return stops && cart_peek(deck->cart, &len) == CART_BAD ? COND_STOPPED_AT_BAD : COND_NONE;
}

static void replace_sense(struct outcome *result, const struct odd_sense *sense)
{
	if (!sense->given)
		return;
	result->code = sense->code;
	result->flags = sense->flags;
	result->deferred = sense->deferred;
}

static void apply_rule(struct outcome *result, const struct odd_rule *rule)
{
	uint8_t flags = result->flags;

	replace_sense(result, &rule->sense);
	result->flags |= flags;
	if (rule->info != ODD_ANY) {
		result->valid = true;
		result->info = rule->info;
	}
}

static void choose_sense(struct odd *odd, struct outcome *result)
{
	switch (result->what) {
	case COND_BAD_OPCODE:
		if (odd_fails_before(odd) || odd_fails_after(odd, 0, 0))
			apply_rule(result, odd->fired);
		break;
	case COND_SET_FAILURE:
		apply_rule(result, odd->fired);
		break;
	case COND_END_OF_DATA:
		replace_sense(result, &odd->blank_sense);
		break;
	case COND_BEGINNING:
		replace_sense(result, &odd->bot_sense);
		break;
	case COND_BAD_BLOCK:
	case COND_STOPPED_AT_BAD:
		result->code = standard_codes[COND_BAD_BLOCK];
		replace_sense(result, &odd->bad_sense);
		break;
	default:
		break;
	}
}

void odd_finished(struct unit *unit, struct target_cmd *cmd)
{
	struct outcome *result = &unit->result;
	struct odd *odd = to_odd(unit);

	choose_sense(odd, result);
	if (result->flags & SENSE_ILI && result->info < 0 && odd_is(odd, ODD_OVERLONG, "zero"))
		result->info = 0;
	if (odd_is(odd, ODD_VALID_BIT, "clear") ||
	    (odd_is(odd, ODD_VALID_BIT, "clear-in-space") && cmd->cdb[0] == OP_SPACE)) {
		result->valid = false;
		result->info = 0;
	}
}

static bool raises(const struct odd *odd, enum condition attention)
{
	if (attention != COND_WAS_RESET && attention != COND_WAS_CHANGED)
		return true;
	return !odd_is(odd, ODD_ATTENTIONS, "none") &&
	       !odd_is(odd, ODD_ATTENTIONS,
		       attention == COND_WAS_RESET ? "no-reset" : "no-cartridge");
}

/* An injected UNIT ATTENTION is set for one command only, so that it hides no real one. */
static void execute_with_attention(struct odd *odd, struct target_cmd *cmd)
{
	struct unit *unit = &odd->ssc.unit;

	unit->attention = COND_SET_ATTENTION;
	unit->codes[COND_SET_ATTENTION] = odd->attentions[0];
	unit_execute(&unit->target, cmd);
	if (unit->attention == COND_SET_ATTENTION)
		unit->attention = COND_NONE;
	else
		memmove(odd->attentions, odd->attentions + 1,
			--odd->nr_attentions * sizeof(*odd->attentions));
}

static void simulate_adapter(const struct odd *odd, struct target_cmd *cmd)
{
	bool data_in = cmd->direction == TARGET_DATA_IN;

	if (data_in && cmd->status == TARGET_CHECK_CONDITION &&
	    odd_is(odd, ODD_CHECK_DATA, "dropped"))
		cmd->done = 0;
	if (!odd_is(odd, ODD_HOST_RESIDUE, "zero") || cmd->cdb[0] == OP_REQUEST_SENSE)
		return;
	if (data_in && cmd->done < cmd->len)
		memset(cmd->data + cmd->done, 0, cmd->len - cmd->done);
	cmd->done = cmd->len;
}

void odd_execute(struct target *target, struct target_cmd *cmd)
{
	struct unit *unit = (struct unit *)target;
	struct odd *odd = to_odd(unit);

	odd->cmd = cmd;
	odd->fired = NULL;
	if (!raises(odd, unit->attention))
		unit->attention = COND_NONE;
	if (!unit->attention && odd->nr_attentions)
		execute_with_attention(odd, cmd);
	else
		unit_execute(target, cmd);
	simulate_adapter(odd, cmd);
}

void odd_set_defaults(struct unit *unit)
{
	ssc_set_defaults(unit);
	unit->block_bytes = to_odd(unit)->block_bytes;
}

void *odd_power_on(const struct ssc_design *design, size_t size, struct sim_drive *drive)
{
	static struct unit_spec spec;
	struct unit *unit;

	spec = ssc_spec;
	spec.set_defaults = odd_set_defaults;
	spec.intercept = odd_intercept;
	spec.finished = odd_finished;
	unit = ssc_power_on(&spec, design, size, drive);
	if (unit)
		unit->deck.obstacle = odd_obstacle;
	return unit;
}

struct target *odd_take_settings(struct target *target)
{
	for (unsigned int i = 0; i < target->drive->nr_settings; i++) {
		const char *setting = target->drive->settings[i];
		const char *error = odd_owns_setting(setting) ? odd_set(target, setting) : NULL;

		if (error) {
			print_message("--set %s: %s", setting, error);
			unit_destroy(target);
			return NULL;
		}
	}
	return target;
}

static struct target *odd_create(const struct target_model *model, struct sim_drive *drive)
{
	struct ssc_design design = ssc_plain;
	struct target *target;

	design.product = "ODD TAPE";
	target = odd_power_on(&design, sizeof(struct odd), drive);
	return target ? odd_take_settings(target) : NULL;
}

const struct target_model odd_model = {
	.name = "odd",
	.create = odd_create,
	.destroy = unit_destroy,
	.execute = odd_execute,
	.data_phase = unit_data_phase,
	.abort = unit_abort,
	.reset = unit_reset,
	.set = odd_set,
};
