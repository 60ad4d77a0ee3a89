/* SPDX-License-Identifier: GPL-2.0-only */
/* The differences that Documentation/st-differences.rst lists, under the same names. */
#ifndef STRESS_DIFFERENTIAL_DIFFERENCES_H
#define STRESS_DIFFERENTIAL_DIFFERENCES_H

#include <selftests/lib/oracle/oracle.h>

/**
 * struct duel - both drives, before a step
 * @oracle: where qst's is, and st's too while they agree
 * @st_buffers: a read has split a block, so st has given up direct I/O until it is reopened
 * @st_ahead: st has read past the program's position
 * @st_guesses: st has set a number that it could not know, and may be right by luck
 * @st_full: a write has met the end of the tape since st last went back
 * @opened_empty: there was no cartridge at open()
 * @has_setmarks: one has been written
 * @unbuffered: the drives have been told, at some time, not to buffer
 */
struct duel {
	struct oracle oracle;
	bool st_buffers;
	bool st_ahead;
	bool st_guesses;
	bool st_full;
	bool opened_empty;
	bool has_setmarks;
	bool unbuffered;
};

/**
 * struct difference - a step after which the two drives may go separate ways
 * @name: in the documentation
 * @applies: can it happen at this step?
 * @explains: is this how it shows? The oracle has by then accepted qst's outcome.
 * @on_tape: the two tapes may differ afterwards
 * @latent: it may show only later, so the sequence ends at this step
 * @rare: it seldom happens where it can, so the step need not be avoided
 * @nr_seen: in this run
 */
struct difference {
	const char *name;
	bool (*applies)(const struct duel *duel, const struct step *step);
	bool (*explains)(const struct duel *before, const struct step *step,
			 const struct outcome *st, const struct outcome *qst);
	bool on_tape;
	bool latent;
	bool rare;
	long nr_seen;
};

/* Only some versions of st have the fault "stale-after-load"; set this where it was seen. */
extern bool st_is_stale_after_load;

/* The first difference after @previous, or of all, that can happen at @step. */
struct difference *next_difference(struct difference *previous, const struct duel *duel,
				   const struct step *step);

/* Are the outcomes the same, but for the listed faults in st's reports? */
bool outcomes_agree(const struct duel *after, const struct outcome *st, const struct outcome *qst);

void follow_st(struct duel *duel, const struct step *step, long ret);
void print_differences(void);

#endif
