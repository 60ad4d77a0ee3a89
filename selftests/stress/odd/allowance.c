// SPDX-License-Identifier: GPL-2.0-only
/* Documentation/odd-drives.rst describes both allowances. Neither covers lost data. */
#include <string.h>
#include <sys/mtio.h>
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

static int nr_calls(const struct run *run)
{
	return MIN(run->trace.nr_calls, RUN_MAX_CALLS);
}

/* The last call of @run to open the drive before call @end, or -1. */
static int open_before(const struct run *run, int end)
{
	while (--end >= 0 && !is_open(&run->calls[end]))
		continue;
	return end;
}

/* Was the cartridge changed before call @open, with nothing but failed queries besides? */
static bool opened_as_after_a_reset(const struct run *run, int open)
{
	bool changed = false, queried = false;

	for (int i = open - 1; i >= 0 && run->calls[i].action != DO_CLOSE; i--) {
		const struct job_call *call = &run->calls[i];

		if (call->action != DO_CHANGE && call->ret >= 0)
			return false;
		changed |= call->action == DO_CHANGE;
		queried |= call->action != DO_CHANGE;
	}
	return changed && queried;
}

static bool finds_position(const struct job_call *call)
{
	return !call->ret && call->action == DO_MT && (call->op == MTREW || call->op == MTEOM);
}

/*
 * A kernel that counts no unit attentions shows such a change just as it shows a reset. qst
 * is to lose the position then, until a program finds it again.
 */
static bool stopped_as_after_a_reset(const struct run *run)
{
	for (int i = nr_calls(run) - 1; i >= 0 && !finds_position(&run->calls[i]); i--)
		if (is_open(&run->calls[i]) && opened_as_after_a_reset(run, i))
			return !kernel_counts_attentions();
	return false;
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
	for (int i = open_before(run, nr_calls(run)) + 1; i < nr_calls(run); i++)
		if (run->calls[i].action >= DO_READ && run->calls[i].action <= DO_RESCUE)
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
