/* SPDX-License-Identifier: GPL-2.0-only */
/* Child processes and signals, as events of the loop. */
#ifndef QSTSIM_PROCESS_H
#define QSTSIM_PROCESS_H

#include <sys/types.h>

/* From here on a signal that would end qstsim only asks it to stop. */
void process_catch_signals(void);

/* The last such signal, or 0. */
int process_stop_signal(void);

/* Run the loop while COMMAND runs, and return its status as a shell would. */
int process_run_command(char *const argv[]);

/* Start a program from $PATH, and leave it running. Returns its id, or -1. */
pid_t process_start(const char *const argv[]);

#endif
