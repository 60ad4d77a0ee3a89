/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated drive under the driver that a test asks for. */
#ifndef LIBRARY_BENCH_H
#define LIBRARY_BENCH_H

#include <stdbool.h>
#include <sys/types.h>

#define BLOCK_BYTES	512
#define NODE_BYTES	48

/**
 * struct bench - a running qstsim
 * @pid: its process, or 0 once it has been stopped
 * @rewinding: the rewinding node of mode 0
 * @no_rewind: the no-rewind node of mode 0
 */
struct bench {
	pid_t pid;
	char rewinding[NODE_BYTES];
	char no_rewind[NODE_BYTES];
};

/* The cartridge is made by mkblocks from @items. */
void bench_start(struct bench *bench, const char *model, bool under_st, const char *items);

/* Remove the drive. Returns false if qstsim failed, or saw its protocol broken. */
bool bench_stop(struct bench *bench);

/* Run "qstsim --change". Returns its status. */
int bench_change(const struct bench *bench, const char *arguments);

#endif
