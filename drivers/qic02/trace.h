/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_QIC02_TRACE_H
#define QST_QIC02_TRACE_H

#include "link.h"

u64 qic02_trace_clock(void);
void qic02_trace(const struct qic02_link *link, const char *step, u64 start_ns,
		 enum qst_event event, const u8 *bytes, u32 len);

#endif
