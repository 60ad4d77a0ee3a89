// SPDX-License-Identifier: GPL-2.0-only
/* The targets on the bus, and autosense; see target.h. */
#include <scsi/scsi.h>
#include <sys/param.h>

#include "target.h"

#define CDB6_BYTES	6
#define CDB_LUN_SHIFT	5

static struct target *targets[SIM_MAX_DRIVES];

struct target *target_create(const struct target_model *model, struct sim_drive *drive)
{
	struct target *target = model->create(model, drive);

	if (target) {
		target->model = model;
		target->drive = drive;
	}
	targets[drive->index] = target;
	return target;
}

void target_destroy(struct target *target)
{
	targets[target->drive->index] = NULL;
	target->model->destroy(target);
}

struct target *target_by_id(unsigned int id)
{
	return id < SIM_MAX_DRIVES ? targets[id] : NULL;
}

void target_execute(struct target *target, struct target_cmd *cmd)
{
	struct target_cmd request = {
		.cdb = { REQUEST_SENSE, cmd->lun << CDB_LUN_SHIFT, 0, 0, sizeof(cmd->sense) },
		.cdb_len = target->model->atapi ? cmd->cdb_len : CDB6_BYTES,
		.lun = cmd->lun,
		.direction = TARGET_DATA_IN,
		.data = cmd->sense,
		.len = sizeof(cmd->sense),
	};

	target->model->execute(target, cmd);
	if (cmd->status != TARGET_CHECK_CONDITION || cmd->overrun || cmd->dropped ||
	    cmd->end_ns == TARGET_NEVER)
		return;

	target->model->execute(target, &request);
	if (request.status == TARGET_GOOD)
		cmd->sense_len = request.done;
	cmd->end_ns = MAX(cmd->end_ns, request.end_ns);
}
