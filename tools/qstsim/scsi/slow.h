/* SPDX-License-Identifier: GPL-2.0-only */
/* --set slow=: commands that take as long as a drive's worst case, to test timeouts. */
#ifndef QSTSIM_SCSI_SLOW_H
#define QSTSIM_SCSI_SLOW_H

#include <stdint.h>

#define SLOW_MAX_RULES	8

/**
 * struct slow_rule - one slow command
 * @opcode: which
 * @seconds: what it takes beyond its usual time
 * @nth: the only time that it is slow, from 1; 0 for every time
 * @nr_runs: how often it has run
 */
struct slow_rule {
	uint8_t opcode;
	uint32_t seconds;
	uint32_t nth;
	uint64_t nr_runs;
};

struct slow {
	struct slow_rule rules[SLOW_MAX_RULES];
	unsigned int nr_rules;
};

/* @value may be NULL. Returns 0, or -1 after printing an error. */
int slow_parse(struct slow *slow, const char *value);

/* Count a run of @opcode, and return the time that it loses. */
uint64_t slow_delay_ns(struct slow *slow, uint8_t opcode);

#endif
