/* SPDX-License-Identifier: GPL-2.0-only */
/* One job under one driver. */
#ifndef STRESS_ODD_RUN_H
#define STRESS_ODD_RUN_H

#include "drives.h"
#include "judge.h"

#define RUN_MAX_CALLS	4096

/**
 * struct run - what a job did
 * @driver: its name in /sys/bus/scsi/drivers
 * @stays_bound: see drive_attach()
 * @verdict: the judge's
 * @calls: the first of them; @trace counts them all
 * @trace: the commands that the drive got
 * @tapes: the true ones
 */
struct run {
	const char *driver;
	bool stays_bound;
	struct verdict verdict;
	struct job_call calls[RUN_MAX_CALLS];
	struct trace trace;
	struct tape tapes[JOB_NR_TAPES];
};

void run_job(struct run *run, const struct job *job);

#endif
