/* SPDX-License-Identifier: GPL-2.0-only */
/* The tracepoint of the QIC-02 back end. qstctl trace parses its text. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM qst_qic02

#if !defined(QST_QIC02_EVENTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define QST_QIC02_EVENTS_H

#include <linux/tracepoint.h>

TRACE_EVENT(qst_qic02_step,
	    TP_PROTO(const char *drive, const char *step, const char *outcome, u64 start_ns,
		     u32 len, const u8 *bytes, u32 nr_bytes),
	    TP_ARGS(drive, step, outcome, start_ns, len, bytes, nr_bytes),
	    TP_STRUCT__entry(__array(char, drive, 16)
			     __array(char, step, 8)
			     __array(char, outcome, 12)
			     __field(u32, len)
			     __field(u64, start_ns)
			     __field(u64, ns)
			     __dynamic_array(u8, bytes, nr_bytes)),
	    TP_fast_assign(strscpy(__entry->drive, drive, sizeof(__entry->drive));
			   strscpy(__entry->step, step, sizeof(__entry->step));
			   strscpy(__entry->outcome, outcome, sizeof(__entry->outcome));
			   __entry->len = len;
			   __entry->start_ns = start_ns;
			   __entry->ns = ktime_get_ns() - start_ns;
			   memcpy(__get_dynamic_array(bytes), bytes, nr_bytes);),
	    TP_printk("drive=%s step=%s outcome=%s start_ns=%llu ns=%llu len=%u bytes=%s",
		      __entry->drive, __entry->step, __entry->outcome, __entry->start_ns,
		      __entry->ns, __entry->len,
		      __print_hex_str(__get_dynamic_array(bytes), __get_dynamic_array_len(bytes))));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE events
#include <trace/define_trace.h>
