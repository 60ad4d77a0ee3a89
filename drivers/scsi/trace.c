// SPDX-License-Identifier: GPL-2.0-only
/*
 * Record commands for qstctl trace. A record never holds data from or for the tape. Only the
 * commands in parameters_len() have their data recorded, and only as far as it is defined,
 * because a USB bridge may pad it with whatever its buffer held before.
 */
#include <linux/ktime.h>
#include <linux/uaccess.h>
#include <scsi/scsi.h>
#include <scsi/scsi_ioctl.h>
#include <scsi/sg.h>

#include "trace.h"

#define CREATE_TRACE_POINTS
#include "events.h"

#define SENSE_CLASS_EXTENDED	0x70
#define SHORT_SENSE_BYTES	4
#define SENSE_HEADER_BYTES	8

/* The time, or 0 if nothing is being traced. */
u64 qst_scsi_trace_clock(void)
{
	return trace_qst_scsi_done_enabled() ? ktime_get_ns() : 0;
}

static noinline void record_start(struct qst_drive *drive, const u8 *cdb, u8 cdb_len, u32 len)
{
	struct qst_scsi_record record = { .start_ns = ktime_get_ns(), .len = len };

	record.cdb_len = min_t(u8, cdb_len, sizeof(record.cdb));
	memcpy(record.cdb, cdb, record.cdb_len);
	trace_qst_scsi_start(qst_name(drive), &record);
}

/* Record that a command is being sent, in case it never ends. Returns qst_scsi_trace_clock(). */
u64 qst_scsi_trace_start(struct qst_drive *drive, const u8 *cdb, u8 cdb_len, u32 len)
{
	if (trace_qst_scsi_start_enabled())
		record_start(drive, cdb, cdb_len, len);
	return qst_scsi_trace_clock();
}

/* How many of the @len bytes at @sense are sense data. */
static u8 sense_len(const u8 *sense, u32 len)
{
	if (!len || !sense[0])
		return 0;
	if ((sense[0] & SENSE_CLASS_EXTENDED) != SENSE_CLASS_EXTENDED || len < SENSE_HEADER_BYTES)
		return min_t(u32, len, SHORT_SENSE_BYTES);
	return min3(len, (u32)SENSE_HEADER_BYTES + sense[SENSE_HEADER_BYTES - 1],
		    (u32)SCSI_SENSE_BUFFERSIZE);
}

static u32 parameters_len(const struct qst_scsi_command *command, u32 nr_received)
{
	const u8 *data = command->data;

	switch (command->cdb[0]) {
	case MODE_SELECT:
		return command->len;
	case MODE_SENSE:
		return nr_received ? min(nr_received, data[0] + 1U) : 0;
	case READ_BLOCK_LIMITS:
	case READ_POSITION:
	case SSC_REQUEST_BLOCK:
		return nr_received;
	default:
		return 0;
	}
}

/* Record the end of one of the back end's commands, with the mid-layer's @result. */
void qst_scsi_trace_own(struct qst_drive *drive, const struct qst_scsi_command *command,
			const struct scsi_cmnd *scmd, int result, u32 resid, u64 start_ns)
{
	u32 nr_received = result ? 0 : command->len - resid;
	struct qst_scsi_record record = {
		.start_ns = start_ns,
		.ns = ktime_get_ns() - start_ns,
		.len = command->len,
		.resid = resid,
		.status = result,
		.host = host_byte(result),
		.cdb_len = min_t(u8, scmd->cmd_len, sizeof(record.cdb)),
		.parameters_len = min_t(u32, parameters_len(command, nr_received),
					sizeof(record.parameters)),
	};
	const u8 *sense = scmd->sense_buffer;

	if (command->cdb[0] == REQUEST_SENSE && nr_received) {
		sense = command->data;
		record.sense_len = sense_len(sense, nr_received);
	} else if (scmd->sense_len) {
		record.sense_len = sense_len(sense, SCSI_SENSE_BUFFERSIZE);
	}
	memcpy(record.cdb, command->cdb, record.cdb_len);
	memcpy(record.sense, sense, record.sense_len);
	if (record.parameters_len)
		memcpy(record.parameters, command->data, record.parameters_len);
	trace_qst_scsi_done(qst_name(drive), &record);
}

/* Record an SG_IO that has ended, from its header at @arg. */
void qst_scsi_trace_sg_io(struct qst_drive *drive, void __user *arg, u64 start_ns)
{
	struct qst_scsi_record record = {
		.start_ns = start_ns,
		.ns = ktime_get_ns() - start_ns,
		.sg_io = true,
	};
	struct sg_io_hdr header;
	u8 nr_sense_bytes;

	if (get_sg_io_hdr(&header, arg))
		return;
	record.len = header.dxfer_len;
	record.resid = header.resid;
	record.status = header.status;
	record.host = header.host_status;
	record.cdb_len = min_t(u8, header.cmd_len, sizeof(record.cdb));
	nr_sense_bytes = min_t(u8, header.sb_len_wr, sizeof(record.sense));
	if (copy_from_user(record.cdb, header.cmdp, record.cdb_len) ||
	    copy_from_user(record.sense, header.sbp, nr_sense_bytes))
		return;
	record.sense_len = sense_len(record.sense, nr_sense_bytes);
	trace_qst_scsi_done(qst_name(drive), &record);
}
