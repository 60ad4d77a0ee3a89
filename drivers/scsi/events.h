/* SPDX-License-Identifier: GPL-2.0-only */
/* The tracepoints of the SCSI back end. qstctl trace parses their text. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM qst_scsi

#if !defined(QST_SCSI_EVENTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define QST_SCSI_EVENTS_H

#include <linux/tracepoint.h>

#include <drivers/scsi/trace.h>

DECLARE_EVENT_CLASS(qst_scsi_record,
		    TP_PROTO(const char *drive, const struct qst_scsi_record *record),
		    TP_ARGS(drive, record),
		    TP_STRUCT__entry(__array(char, drive, 16)
				     __field(u64, start_ns)
				     __field(u64, ns)
				     __field(u32, len)
				     __field(u32, resid)
				     __field(u8, status)
				     __field(u8, host)
				     __field(bool, sg_io)
				     __dynamic_array(u8, cdb, record->cdb_len)
				     __dynamic_array(u8, sense, record->sense_len)
				     __dynamic_array(u8, parameters, record->parameters_len)),
		    TP_fast_assign(strscpy(__entry->drive, drive, sizeof(__entry->drive));
				   __entry->start_ns = record->start_ns;
				   __entry->ns = record->ns;
				   __entry->len = record->len;
				   __entry->resid = record->resid;
				   __entry->status = record->status;
				   __entry->host = record->host;
				   __entry->sg_io = record->sg_io;
				   memcpy(__get_dynamic_array(cdb), record->cdb, record->cdb_len);
				   memcpy(__get_dynamic_array(sense), record->sense,
					  record->sense_len);
				   memcpy(__get_dynamic_array(parameters), record->parameters,
					  record->parameters_len);),
		    TP_printk("drive=%s start_ns=%llu ns=%llu len=%u resid=%u status=%u host=%u sg_io=%d cdb=%s sense=%s parameters=%s",
			      __entry->drive, __entry->start_ns, __entry->ns, __entry->len,
			      __entry->resid, __entry->status, __entry->host, __entry->sg_io,
			      __print_hex_str(__get_dynamic_array(cdb),
					      __get_dynamic_array_len(cdb)),
			      __print_hex_str(__get_dynamic_array(sense),
					      __get_dynamic_array_len(sense)),
			      __print_hex_str(__get_dynamic_array(parameters),
					      __get_dynamic_array_len(parameters))));

DEFINE_EVENT(qst_scsi_record, qst_scsi_start,
	     TP_PROTO(const char *drive, const struct qst_scsi_record *record),
	     TP_ARGS(drive, record));

DEFINE_EVENT(qst_scsi_record, qst_scsi_done,
	     TP_PROTO(const char *drive, const struct qst_scsi_record *record),
	     TP_ARGS(drive, record));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE events
#include <trace/define_trace.h>
