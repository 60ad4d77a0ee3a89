/* SPDX-License-Identifier: GPL-2.0-only */
/* Jobs and runs as TAP comments. */
#ifndef STRESS_ODD_PRINT_H
#define STRESS_ODD_PRINT_H

#include "run.h"

extern const char *const oddity_names[NR_ODDITIES];
extern const char *const task_names[NR_TASKS];

/* The names of the job's oddities, with no newline. */
void print_oddities(const struct job *job);
void print_job(const struct job *job);

/* With @with_commands, each call is followed by those that the drive got until it returned. */
void print_run(const struct run *run, const struct job *job, bool with_commands);

#endif
