// SPDX-License-Identifier: GPL-2.0-only
/* Record the steps on the cable for qstctl trace. Of a data block, only its length is recorded. */
#include <linux/ktime.h>

#include "trace.h"

#define CREATE_TRACE_POINTS
#include "events.h"

/* The time, or 0 if nothing is being traced. */
u64 qic02_trace_clock(void)
{
	return trace_qst_qic02_step_enabled() ? ktime_get_ns() : 0;
}

static const char *outcome(const struct qic02_link *link, enum qst_event event)
{
	switch (event) {
	case QST_OK:
		return link->lines & QIC02_EXC ? "exception" : "done";
	case QST_BUSY:
	case QST_REFUSED:
		return "not-taken";
	case QST_INTERRUPTED:
		return "interrupted";
	case QST_TIMEOUT:
		return "timeout";
	default:
		return "failed";
	}
}

/* Record a @step of @len bytes that has ended with @event. @bytes is NULL to leave them out. */
void qic02_trace(const struct qic02_link *link, const char *step, u64 start_ns,
		 enum qst_event event, const u8 *bytes, u32 len)
{
	if (start_ns && link->caller)
		trace_qst_qic02_step(qst_name(link->caller), step, outcome(link, event), start_ns,
				     len, bytes, bytes ? len : 0);
}
