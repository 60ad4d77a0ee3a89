/* SPDX-License-Identifier: GPL-2.0-only */
/* Things that a user does with a tape, each judged by what then happens. */
#ifndef BENCH_COMPARISON_TRIALS_H
#define BENCH_COMPARISON_TRIALS_H

#include <selftests/lib/oracle/oracle.h>

/* How a trial can end, if no call fails. */
enum verdict { YES, NO, UNKNOWN, WRONG };

/**
 * struct trial - one row of the table
 * @title: in reStructuredText
 * @run: returns a verdict or -errno. It has the drive open at the beginning of the tape.
 * @bad_block: the tape needs one
 */
struct trial {
	const char *title;
	int (*run)(struct player *player);
	bool bad_block;
};

extern const struct trial trials[];

void trial_make_tape(const struct trial *trial, struct records *records);
int trial_run(const struct trial *trial, struct player *player, const char *image);

#endif
