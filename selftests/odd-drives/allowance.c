// SPDX-License-Identifier: GPL-2.0-only
/* Documentation/odd-drives.rst describes both allowances. Neither covers lost data. */
#include <string.h>
#include <sys/param.h>
#include <sys/utsname.h>

#include "allowance.h"

static bool kernel_counts_attentions(void)
{
	struct utsname kernel;

	return !uname(&kernel) && strverscmp(kernel.release, "6.15") > 0;
}

static bool is_open(const struct job_call *call)
{
	return call->action == DO_OPEN || call->action == DO_OPEN_REWINDING;
}

static int last_open(const struct run *run)
{
	int i = MIN(run->trace.nr_calls, RUN_MAX_CALLS) - 1;

	while (i >= 0 && !is_open(&run->calls[i]))
		i--;
	return i;
}

/*
 * Did @run stop in the first program after a change of cartridge, with nothing but failed
 * queries since the program before? A kernel that counts no unit attentions shows a reset in
 * just the same way, and qst is to lose the position then.
 */
static bool stopped_as_after_a_reset(const struct run *run)
{
	bool changed = false, queried = false;

	for (int i = last_open(run) - 1; i >= 0 && run->calls[i].action != DO_CLOSE; i--) {
		const struct job_call *call = &run->calls[i];

		if (call->action != DO_CHANGE && call->ret >= 0)
			return false;
		changed |= call->action == DO_CHANGE;
		queried |= call->action != DO_CHANGE;
	}
	return changed && queried && !kernel_counts_attentions();
}

static bool follows_a_change(const struct job *job, int step)
{
	while (step >= 0 && job->steps[step].action != DO_CHANGE)
		step--;
	return step >= 0;
}

/* Was the last program's first read the one that gave a false end? */
static bool began_with_a_filemark(const struct run *run)
{
	for (int i = last_open(run) + 1; i < MIN(run->trace.nr_calls, RUN_MAX_CALLS); i++)
		if (run->calls[i].action == DO_READ)
			return !run->calls[i].ret && run->calls[i].step == run->verdict.step;
	return false;
}

static bool misled_by_an_unseen_change(const struct job *job, const struct run *st,
				       const struct run *qst)
{
	if (!job_has(job, ODDITY_NO_ADDRESSES) || !job_has(job, ODDITY_MISSING_ATTENTION) ||
	    !follows_a_change(job, qst->verdict.step))
		return false;
	if (st->verdict.undone)
		return job->steps[st->verdict.step].action == DO_TELL;
	return job->level == 1 && began_with_a_filemark(qst);
}

enum allowance allow_for(const struct job *job, const struct run *st, const struct run *qst,
			 struct verdict *reference)
{
	if (!qst->verdict.undone)
		return ALLOW_NOTHING;
	if (!st->verdict.undone && stopped_as_after_a_reset(qst)) {
		reference->undone = qst->verdict.undone;
		return ALLOW_LIKE_RESET;
	}
	if (misled_by_an_unseen_change(job, st, qst)) {
		reference->undone = qst->verdict.undone;
		reference->nr_invented++;
		return ALLOW_UNSEEN_CHANGE;
	}
	return ALLOW_NOTHING;
}
