/* SPDX-License-Identifier: GPL-2.0-only */
/* Where qst may do worse than st, because another of its promises rules out doing better. */
#ifndef STRESS_ODD_ALLOWANCE_H
#define STRESS_ODD_ALLOWANCE_H

#include "run.h"

enum allowance {
	ALLOW_NOTHING,
	ALLOW_LIKE_RESET,
	ALLOW_UNSEEN_CHANGE,
	NR_ALLOWANCES
};

/* Lower @reference, which is the verdict on @st, by what @qst is allowed. */
enum allowance allow_for(const struct job *job, const struct run *st, const struct run *qst,
			 struct verdict *reference);

#endif
