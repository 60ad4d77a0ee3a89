// SPDX-License-Identifier: GPL-2.0-only
/*
 * The family of SCSI and ATAPI models: targets behind one adapter, which the
 * first drive chooses. They are left to whichever tape driver is loaded.
 */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "adapter.h"
#include "target.h"

#define MIN_TRANSFER_BYTES	4096
#define SECTOR_BYTES		512

static const struct adapter *const adapters[] = {
	&adapter_bridge,
	&adapter_ata,
};

static const struct sim_setting bus_settings[] = {
	{ "adapter", "scsi|ata", "the host adapter (ata for an ATAPI drive, else scsi)" },
	{ "max-transfer", "N", "the most bytes that it moves in one command" },
	{}
};

static const struct adapter *adapter;

static const char *model_name(unsigned int i)
{
	return target_models[i] ? target_models[i]->name : NULL;
}

static const struct target_model *model_of(const struct sim_drive *drive)
{
	unsigned int i = 0;

	while (strcmp(target_models[i]->name, drive->model))
		i++;
	return target_models[i];
}

static const struct adapter *adapter_of(const struct sim_drive *drive)
{
	const char *name = drive_setting(drive, "adapter", "");

	for (size_t i = 0; i < ARRAY_SIZE(adapters); i++)
		if (!strcmp(adapters[i]->name, name))
			return adapters[i];
	return model_of(drive)->atapi ? &adapter_ata : &adapter_bridge;
}

static int load_tape_driver(void)
{
	return module_loaded("st") ? 0 : module_load("qst_scsi", NULL);
}

static void destroy_targets(void)
{
	for (unsigned int id = 0; id < SIM_MAX_DRIVES; id++)
		if (target_by_id(id))
			target_destroy(target_by_id(id));
}

static int create_targets(struct sim_drive *drives, unsigned int nr_drives)
{
	for (unsigned int i = 0; i < nr_drives; i++)
		if (!target_create(model_of(&drives[i]), &drives[i]))
			return -1;
	return 0;
}

static int start(struct sim_drive *drives, unsigned int nr_drives)
{
	int host_no = -1;
	uint64_t limit;

	adapter = adapter_of(&drives[0]);
	limit = drive_setting_number(&drives[0], "max-transfer", adapter->max_transfer_bytes);
	if (limit < MIN_TRANSFER_BYTES || limit > adapter->max_transfer_bytes ||
	    limit % SECTOR_BYTES) {
		warnx("max-transfer must be a multiple of %d from %d to %u",
		      SECTOR_BYTES, MIN_TRANSFER_BYTES, adapter->max_transfer_bytes);
		return -1;
	}

	if (!create_targets(drives, nr_drives) && !load_tape_driver())
		host_no = adapter->start(nr_drives, limit);
	if (host_no < 0) {
		destroy_targets();
		return -1;
	}
	for (unsigned int i = 0; i < nr_drives; i++)
		snprintf(drives[i].sysfs, sizeof(drives[i].sysfs),
			 "/sys/class/scsi_device/%d:0:%u:0/device", host_no, i);
	return 0;
}

static void stop(void)
{
	adapter->stop();
	destroy_targets();
}

const struct sim_family scsi_family = {
	.model		= model_name,
	.settings	= target_settings,
	.cable_settings	= bus_settings,
	.max_drives	= SIM_MAX_DRIVES,
	.start		= start,
	.stop		= stop,
};
