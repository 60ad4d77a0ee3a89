/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM qst

#if !defined(QST_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define QST_TRACE_H

#include <linux/tracepoint.h>

TRACE_EVENT(qst_command,
	    TP_PROTO(u32 drive, const char *name, const char *outcome, u32 bytes, u64 ns),
	    TP_ARGS(drive, name, outcome, bytes, ns),
	    TP_STRUCT__entry(__field(u32, drive)
			     __array(char, name, 20)
			     __array(char, outcome, 32)
			     __field(u32, bytes)
			     __field(u64, ns)),
	    TP_fast_assign(__entry->drive = drive;
			   strscpy(__entry->name, name, sizeof(__entry->name));
			   strscpy(__entry->outcome, outcome, sizeof(__entry->outcome));
			   __entry->bytes = bytes;
			   __entry->ns = ns;),
	    TP_printk("drive=%u %s bytes=%u ns=%llu: %s", __entry->drive, __entry->name,
		      __entry->bytes, __entry->ns, __entry->outcome));

TRACE_EVENT(qst_ring,
	    TP_PROTO(u32 drive, bool running, size_t fill, size_t limit),
	    TP_ARGS(drive, running, fill, limit),
	    TP_STRUCT__entry(__field(u32, drive)
			     __field(bool, running)
			     __field(size_t, fill)
			     __field(size_t, limit)),
	    TP_fast_assign(__entry->drive = drive;
			   __entry->running = running;
			   __entry->fill = fill;
			   __entry->limit = limit;),
	    TP_printk("drive=%u %s fill=%zu limit=%zu", __entry->drive,
		      __entry->running ? "running" : "stopped", __entry->fill, __entry->limit));

TRACE_EVENT(qst_use,
	    TP_PROTO(u32 drive, const char *use),
	    TP_ARGS(drive, use),
	    TP_STRUCT__entry(__field(u32, drive)
			     __array(char, use, 8)),
	    TP_fast_assign(__entry->drive = drive;
			   strscpy(__entry->use, use, sizeof(__entry->use));),
	    TP_printk("drive=%u use=%s", __entry->drive, __entry->use));

TRACE_EVENT(qst_underrun,
	    TP_PROTO(u32 drive, u64 count),
	    TP_ARGS(drive, count),
	    TP_STRUCT__entry(__field(u32, drive)
			     __field(u64, count)),
	    TP_fast_assign(__entry->drive = drive;
			   __entry->count = count;),
	    TP_printk("drive=%u count=%llu", __entry->drive, __entry->count));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH drive
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
