// SPDX-License-Identifier: GPL-2.0-only
/* st is loaded first and gets each new SCSI drive, so qst has its own names here. */
#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <selftests/lib/oracle/rig.h>

#include "bench.h"

#define COMMAND_BYTES	(PATH_MAX + 128)

static char mkblocks[PATH_MAX];

static void __attribute__((constructor)) prepare(void)
{
	if (!realpath("build/selftests/lib/programs/mkblocks", mkblocks))
		err(1, "mkblocks");
	rig_prepare();
	rig_load_both_drivers();
	if (system("modprobe -a qst_bridge qst_sim_qic02"))
		errx(1, "cannot load the simulators' modules");
}

void bench_start(struct bench *bench, const char *model, bool under_st, const char *items)
{
	const char *argv[5] = { "qstsim", "--drive", model, "first.tap", NULL };
	char command[COMMAND_BYTES];
	struct player player = {};

	rig_remove_images();
	snprintf(command, sizeof(command), "exec %s %s >first.tap", mkblocks, items);
	if (system(command))
		errx(1, "mkblocks failed");
	bench->pid = rig_spawn(argv, &player, 1);
	if (!under_st && !strncmp(player.name, "st", 2))
		rig_move_to_qst(&player);
	snprintf(bench->rewinding, NODE_BYTES, "/dev/%s", player.name);
	snprintf(bench->no_rewind, NODE_BYTES, "/dev/n%s", player.name);

	/* In newer kernels, st does not know the position of a new drive until it rewinds. */
	snprintf(command, sizeof(command), "exec mt -f %s rewind", bench->no_rewind);
	if (under_st && system(command))
		errx(1, "cannot rewind under st");
}

bool bench_stop(struct bench *bench)
{
	pid_t pid = bench->pid;

	bench->pid = 0;
	return !pid || !rig_stop(pid);
}

int bench_change(const struct bench *bench, const char *arguments)
{
	char command[COMMAND_BYTES];

	snprintf(command, sizeof(command), "exec qstsim --change -f %s %s", bench->no_rewind,
		 arguments);
	return system(command);
}
