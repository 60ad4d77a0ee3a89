/* SPDX-License-Identifier: GPL-2.0-only */
/* A program that makes every kind of call to a drive's nodes, at random. */
#ifndef STRESS_FUZZ_DRIVES_CALLER_H
#define STRESS_FUZZ_DRIVES_CALLER_H

#include <stdatomic.h>
#include <stdbool.h>

/**
 * struct caller - in memory that a fork() leaves shared
 * @name: the drive's rewinding node, such as "st0"
 * @wild: mangle the arguments
 * @nr_calls: made so far
 * @nr_good: how many of them succeeded
 * @call: the one that is under way, in words
 * @wrong: the promise that it broke, or empty
 */
struct caller {
	char name[32];
	bool wild;
	atomic_long nr_calls;
	long nr_good;
	char call[64];
	char wrong[128];
};

/* Make calls until there have been @nr_calls, or one has gone wrong. */
void caller_run(struct caller *caller, long nr_calls);

#endif
