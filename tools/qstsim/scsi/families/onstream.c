// SPDX-License-Identifier: GPL-2.0-only
/*
 * An OnStream drive of the first generation (ADR-1). It says that it is a tape
 * drive, but leaves the format to its host, so an ordinary driver must not use
 * it. Only its identity is simulated: any other command of ssc is a violation.
 */
#include "../../report.h"
#include "rows.h"

static void onstream_intercept(struct unit *unit, const struct command *command,
			       struct target_cmd *cmd)
{
	if (command->flags & CMD_ALWAYS || command->opcode == OP_TEST_UNIT_READY)
		command->run(unit, cmd);
	else
		unit_fail(unit, COND_BAD_OPCODE);
}

/* This also sees a command that met a unit attention, and so never ran. */
static void onstream_finished(struct unit *unit, struct target_cmd *cmd)
{
	const struct command *command = command_in(unit->spec->commands, cmd->cdb[0]);

	if (command->run && !(command->flags & CMD_ALWAYS) && command->opcode != OP_TEST_UNIT_READY)
		report_violation("adr-1", "command %02Xh went to a drive that needs its own driver",
				 command->opcode);
}

static struct target *onstream_create(const struct target_model *model, struct sim_drive *drive)
{
	struct ssc_design design = ssc_plain;
	static struct unit_spec spec;

	design.vendor = "OnStream";
	design.product = "SC-30";
	spec = ssc_spec;
	spec.intercept = onstream_intercept;
	spec.finished = onstream_finished;
	return ssc_power_on(&spec, &design, sizeof(struct ssc), drive);
}

const struct target_model onstream_model = {
	.name = "onstream",
	.no_node = true,
	.create = onstream_create,
	.destroy = unit_destroy,
	.execute = unit_execute,
	.data_phase = unit_data_phase,
	.abort = unit_abort,
	.reset = unit_reset,
};
