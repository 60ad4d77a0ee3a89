/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QSTSIM_OPTIONS_H
#define QSTSIM_OPTIONS_H

#include "bay.h"
#include "family.h"

/**
 * struct options - the command line
 * @change_node: for --change, the drive that gets @requests[0]; otherwise NULL
 * @family: that of all the drives
 * @nr_drives: entries in @drives and @requests
 * @drives: the drives, without their cartridges
 * @requests: the cartridge for each drive; the paths are absolute
 * @report_path: --report, or NULL
 * @command: COMMAND and its arguments, or NULL
 */
struct options {
	const char *change_node;
	const struct sim_family *family;
	unsigned int nr_drives;
	struct sim_drive drives[SIM_MAX_DRIVES];
	struct bay_request requests[SIM_MAX_DRIVES];
	const char *report_path;
	char **command;
};

/* Exits after --help, --version or a usage error. @opts starts as zeros. */
void options_parse(struct options *opts, int argc, char **argv);

/* From family.c. A usage error exits. */
const struct sim_family *family_of(const char *model);
void family_check_setting(const struct sim_drive *drive, const struct sim_drive *first,
			  const char *setting);
void family_print_help(void);

#endif
